using System.Runtime.InteropServices;

namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The waves of a <see cref="RoughWaves"/>, in families that share three orders up to their signs. A family has a number for each
/// product of cosines and sines; the bits of its index say which are sines: 2 along the first edge, 1 the second and 4 the third.
/// </summary>
internal sealed class WaveSet
{
    public const int Products = 8;

    private readonly List<Row> _rows = [];

    /// <summary>Four for each family, by the signs of the second and third order: energy over squared structure factor.</summary>
    private readonly List<double> _weights = [];
    private (Box? Cell, double Range) _listedFor;
    private float[] _held = [];

    public Box Cell => _listedFor.Cell!;

    public int HighestOrder { get; private set; }

    public ReadOnlySpan<Row> Rows => CollectionsMarshal.AsSpan(_rows);

    /// <summary>To be filled with the sums of charge times product.</summary>
    public float[] Moments { get; private set; } = [];

    /// <summary>The potential is the sum of these times their products.</summary>
    public float[] Amplitudes { get; private set; } = [];

    /// <summary>Drops the moments that were held.</summary>
    public void Begin(Box cell, double range)
    {
        _held.AsSpan().Clear();
        if (_listedFor == (cell, range))
            return;
        _listedFor = (cell, range);
        Int3 most = Int3.Floor(RoughSplit.LastWave / (2 * Math.PI * range) * cell.Lengths);
        HighestOrder = Math.Max(most.X, Math.Max(most.Y, most.Z));
        _rows.Clear();
        _weights.Clear();
        for (int first = 0; first <= most.X; first++)
            for (int second = 0; second <= most.Y; second++)
                AddRow(first, second, most.Z);
        int count = _weights.Count / 4 * Products;
        (_held, Moments, Amplitudes) = (new float[count], new float[count], new float[count]);
    }

    /// <summary>The present moments count in every later <see cref="Solve"/>.</summary>
    public void HoldMoments()
    {
        for (int index = 0; index < _held.Length; index++)
            _held[index] += Moments[index];
    }

    /// <summary>Finds the amplitudes, and returns the energy in e²/Å.</summary>
    [MethodImpl(Jit.Kernel)]
    public double Solve()
    {
        ReadOnlySpan<double> weights = CollectionsMarshal.AsSpan(_weights);
        Span<double> sums = stackalloc double[Products];
        double energy = 0;
        for (int family = 0; family < weights.Length / 4; family++)
        {
            Span<float> amplitudes = Amplitudes.AsSpan(family * Products, Products);
            for (int product = 0; product < Products; product++)
                sums[product] = Moments[family * Products + product] + _held[family * Products + product];
            amplitudes.Clear();
            for (int signs = 0; signs < 4; signs++)
            {
                double second = 1 - 2 * (signs & 1),
                    third = 1 - (signs & 2),
                    weight = weights[4 * family + signs],
                    real = sums[0] - second * sums[3] - third * (sums[6] + second * sums[5]),
                    imaginary = sums[2] + second * sums[1] + third * (sums[4] - second * sums[7]);
                energy += weight * (real * real + imaginary * imaginary);
                (real, imaginary) = (2 * weight * real, 2 * weight * imaginary);
                amplitudes[0] += (float)real;
                amplitudes[3] -= (float)(second * real);
                amplitudes[6] -= (float)(third * real);
                amplitudes[5] -= (float)(second * third * real);
                amplitudes[2] += (float)imaginary;
                amplitudes[1] += (float)(second * imaginary);
                amplitudes[4] += (float)(third * imaginary);
                amplitudes[7] -= (float)(second * third * imaginary);
            }
        }
        return energy;
    }

    private void AddRow(int first, int second, int mostThird)
    {
        double[][] families = [.. Enumerable.Range(0, mostThird + 1).Select(third => WeightsOf(first, second, third))];
        int thirds = Array.FindLastIndex(families, weights => weights.Any(weight => weight != 0)) + 1;
        if (thirds > 0)
            _rows.Add(new Row(first, second, thirds));
        _weights.AddRange(families.Take(thirds).SelectMany(weights => weights));
    }

    /// <summary>An order of zero has one sign, so its waves are met twice.</summary>
    private double[] WeightsOf(int first, int second, int third)
    {
        double share = (first == 0 ? 0.5 : 1) * (second == 0 ? 0.5 : 1) * (third == 0 ? 0.5 : 1);
        return [Weight(second, third), Weight(-second, third), Weight(second, -third), Weight(-second, -third)];

        double Weight(int b, int c)
        {
            Vec3 wave = 2 * Math.PI * (first * Cell.Reciprocal(0) + b * Cell.Reciprocal(1) + c * Cell.Reciprocal(2));
            double x = wave.Length * _listedFor.Range;
            return x is > 0 and < RoughSplit.LastWave
                ? share * 4 * Math.PI * RoughSplit.Transform(x * x) / (Cell.Volume * wave.LengthSquared)
                : 0;
        }
    }

    /// <summary>The families with these first two orders, and with so many third ones from 0 on.</summary>
    public readonly record struct Row(int First, int Second, int Thirds);
}
