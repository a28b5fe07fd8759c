namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// Foresees the exponent of a swap's acceptance from its <see cref="Surroundings"/>, by a linear fit to the swaps of equilibration.
/// A swap that looks bad is seldom worth its relaxation. The way back is screened alike, so a poor fit costs time and biases nothing.
/// </summary>
internal sealed class Forecast
{
    /// <summary>Of the foreseen exponent. Noise lets some bad swaps through, and those are the ones that leave a trap.</summary>
    private const double Trust = 0.6;

    /// <summary>Of a weight before any swap is seen, over that of one exponent; and the correlation of neighbouring shells.</summary>
    private const double PriorVariance = 0.5,
        PriorCorrelation = 0.8;

    /// <summary>A hopeless swap must not bend the fit.</summary>
    private const double LargestExponent = 45;

    /// <summary>The last weights are the mean losses at each level of effort, which a swap shares with its reverse.</summary>
    private readonly double[] _weights,
        _covariance;

    public Forecast(int features)
    {
        _weights = new double[features + EffortTuner.LevelCount];
        _covariance = new double[_weights.Length * _weights.Length];
        for (int i = 0; i < features; i++)
            for (int j = i - i % Surroundings.Shells; j / Surroundings.Shells == i / Surroundings.Shells; j++)
                _covariance[i * _weights.Length + j] = PriorVariance * Math.Pow(PriorCorrelation, Math.Abs(i - j));
        for (int i = features; i < _weights.Length; i++)
            _covariance[i * _weights.Length + i] = LargestExponent * LargestExponent;
    }

    /// <summary>The logarithm of the chance that a swap goes on to its relaxation.</summary>
    public double LogChance(ReadOnlySpan<double> features) => Math.Min(0, Trust * Dot(features, _weights));

    /// <summary>Recursive least squares.</summary>
    public void Learn(ReadOnlySpan<double> features, int level, double exponent)
    {
        if (!(Math.Abs(exponent) < LargestExponent))
            return;
        double[] row = [.. features, .. Enumerable.Range(0, EffortTuner.LevelCount).Select(one => one == level ? 1 : 0)],
            gain = [.. Enumerable.Range(0, row.Length).Select(index => Dot(row, _covariance.AsSpan(index * row.Length)))];
        double variance = 1 + Dot(row, gain),
            miss = exponent - Dot(row, _weights);
        for (int i = 0; i < row.Length; i++)
        {
            _weights[i] += gain[i] * miss / variance;
            for (int j = 0; j < row.Length; j++)
                _covariance[i * row.Length + j] -= gain[i] * gain[j] / variance;
        }
    }

    public void Save(Snapshot snapshot, string name) => snapshot.Add(name, [.. _weights, .. _covariance], _weights.Length);

    public void Restore(Snapshot saved, string name)
    {
        saved.Doubles(name).AsSpan(0, _weights.Length).CopyTo(_weights);
        saved.Doubles(name).AsSpan(_weights.Length).CopyTo(_covariance);
    }

    private static double Dot(ReadOnlySpan<double> shorter, ReadOnlySpan<double> other)
    {
        double sum = 0;
        for (int index = 0; index < shorter.Length; index++)
            sum += shorter[index] * other[index];
        return sum;
    }
}
