using CoulombMc.Numerics.Statistics;

namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The whole rough near force between two species, pair potential and screened Coulomb law together, as one polynomial. It gives
/// the force over r in powers of w = (range² − r²)/(r² + offset), so it needs no root and is exactly zero from the range on.
/// </summary>
internal sealed class PairCurves
{
    /// <summary>In ceria, this many give the energy of 752 ions to 0.1 kT.</summary>
    public const int Terms = 9;

    private const int Samples = 64;

    /// <summary>In spacings. Closer than this, the force over r stays as it is.</summary>
    private const double Nearest = 0.55;

    /// <summary>In kT for each spacing. Larger forces are fitted to a relative error, so that a wall does not bend the rest.</summary>
    private const double UsualForce = 70;

    /// <summary>Of the forces with those weights: the largest rms error of a faithful curve.</summary>
    private const double LargestMiss = 2e-3;

    private readonly ForceField _field;
    private readonly double[] _charges;
    private readonly double[][] _bySpecies;
    private readonly double _nearest,
        _screening,
        _usualForce;

    /// <param name="field">Has the pair potentials.</param>
    /// <param name="charges">By species; zero without electrostatics.</param>
    /// <param name="ranges">Of the forces.</param>
    /// <param name="spacing">Of the ions, in Å.</param>
    /// <param name="thermalEnergy">In eV. Only its order of magnitude matters.</param>
    public PairCurves(ForceField field, double[] charges, RoughRanges ranges, double spacing, double thermalEnergy)
    {
        _field = field;
        _charges = charges;
        _screening = ranges.Screening;
        _usualForce = UsualForce * thermalEnergy / spacing;
        _nearest = Nearest * spacing;
        Range = Math.Max(ranges.Longest, spacing);
        Offset = 0.35 * _nearest * Range;
        Largest = VariableAt(_nearest);
        // Beyond the range of its lists, a relaxation must have no force at all.
        AreFaithful = Range == ranges.Longest;
        _bySpecies = [.. charges.Select(_ => new double[charges.Length * Terms])];
        int[] real = [.. Enumerable.Range(0, charges.Length).Where(species => !field.IsInert[species])];
        foreach (int first in real)
        {
            foreach (int second in real.Where(other => other <= first))
            {
                double[] curve = Fit(first, second, out double miss);
                curve.CopyTo(_bySpecies[first], second * Terms);
                curve.CopyTo(_bySpecies[second], first * Terms);
                AreFaithful &= miss < LargestMiss && Force(first, second, _nearest) > _usualForce;
            }
        }
    }

    /// <summary>Whether all fit well, and keep the ions from coming closer than they reach. So it is in most crystals.</summary>
    public bool AreFaithful { get; }

    /// <summary>In Å.</summary>
    public double Range { get; }

    /// <summary>In Å².</summary>
    public double Offset { get; }

    /// <summary>Of w.</summary>
    public double Largest { get; }

    public int SpeciesCount => _charges.Length;

    /// <summary>In eV/Å², by the partner's species, from the first power on.</summary>
    public ReadOnlySpan<double> Of(int species) => _bySpecies[species];

    private double Force(int first, int second, double distance) =>
        _field.CoulombFactor * _charges[first] * _charges[second] * RoughSplit.NearForce(distance, _screening)
        - _field.PairSlope(first, second, distance);

    private double VariableAt(double distance) => (Range * Range - distance * distance) / (distance * distance + Offset);

    /// <summary>By least squares, in powers about the middle of w's range, whose equations are far better conditioned.</summary>
    private double[] Fit(int first, int second, out double miss)
    {
        double[,] products = new double[Terms, Terms];
        double[] moments = new double[Terms],
            basis = new double[Terms];
        double squares = 0;
        for (int sample = 0; sample < Samples; sample++)
        {
            double distance = double.Lerp(_nearest, Range, (double)sample / Samples),
                force = Force(first, second, distance),
                weight = 1 / (Math.Abs(force) + _usualForce),
                w = VariableAt(distance);
            if (!(weight > 0))
                continue;
            squares += Math.Pow(weight * force, 2);
            for (int i = 0; i < Terms; i++)
            {
                basis[i] = i == 0 ? weight * distance * w : basis[i - 1] * (2 * w / Largest - 1);
                moments[i] += basis[i] * weight * force;
                for (int j = 0; j <= i; j++)
                    products[i, j] += basis[i] * basis[j];
            }
        }
        // A steep wall leaves few samples with any weight, and rounding must not make the equations singular.
        for (int i = 0; i < Terms; i++)
            products[i, i] *= 1 + 1e-13;

        double[] centred = new Cholesky(products).Solve(moments),
            powers = new double[Terms];
        miss = Math.Sqrt(Math.Abs(squares - centred.Zip(moments, (one, other) => one * other).Sum()) / Samples);
        foreach (double coefficient in Enumerable.Reverse(centred))
            for (int i = Terms - 1; i >= 0; i--)
                powers[i] = (i > 0 ? 2 / Largest * powers[i - 1] : coefficient) - powers[i];
        return powers;
    }
}
