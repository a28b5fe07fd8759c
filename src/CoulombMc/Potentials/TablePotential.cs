using System.Runtime.CompilerServices;
using CoulombMc.Model;
using CoulombMc.Simd;

namespace CoulombMc.Potentials;

/// <summary>A cubic spline whose end intervals are parabolas, so that a steep wall keeps its curvature.</summary>
internal sealed class TablePotential : PairPotential
{
    private readonly double[] _distances,
        _energies,
        _curvatures;
    private readonly int[] _intervalOfBucket;
    private readonly double _bucketsPerLength;

    public TablePotential(PairTable table)
    {
        _distances = [.. table.Distances];
        _energies = [.. table.Energies];
        _curvatures = SolveCurvatures(_distances, _energies);
        _intervalOfBucket = new int[2 * _distances.Length + 1];
        _bucketsPerLength = (_intervalOfBucket.Length - 1) / (_distances[^1] - _distances[0]);
        for (int bucket = 0, interval = 0; bucket < _intervalOfBucket.Length; bucket++)
            _intervalOfBucket[bucket] = interval = Advance(interval, _distances[0] + bucket / _bucketsPerLength);
    }

    public override double Energy(double r)
    {
        (int i, double width, double right) = Find(r);
        double left = 1 - right;
        return left * _energies[i]
            + right * _energies[i + 1]
            - left * right * width * width / 6 * ((1 + left) * _curvatures[i] + (1 + right) * _curvatures[i + 1]);
    }

    public double Slope(double r)
    {
        (int i, double width, double right) = Find(r);
        double left = 1 - right;
        return (_energies[i + 1] - _energies[i]) / width
            + width / 6 * ((3 * right * right - 1) * _curvatures[i + 1] - (3 * left * left - 1) * _curvatures[i]);
    }

    public override double? Core(double coulomb, double cutoff) => _distances[0];

    public override void WriteParameters(Span<double> row, double unit) => row[(int)PairParameter.TableScale] = unit;

    private (int Interval, double Width, double Fraction) Find(double r)
    {
        int i = Advance(
            _intervalOfBucket[Math.Clamp((int)((r - _distances[0]) * _bucketsPerLength), 0, _intervalOfBucket.Length - 1)],
            r
        );
        double width = _distances[i + 1] - _distances[i];
        return (i, width, (r - _distances[i]) / width);
    }

    private int Advance(int interval, double r)
    {
        while (interval < _distances.Length - 2 && _distances[interval + 1] <= r)
            interval++;
        return interval;
    }

    private static double[] SolveCurvatures(double[] x, double[] y)
    {
        // Elimination down the tridiagonal system leaves curvature[i] = value[i] − ratio[i] × curvature[i + 1].
        double[] ratio = new double[x.Length],
            value = new double[x.Length];
        ratio[0] = -1;
        for (int i = 1; i < x.Length - 1; i++)
        {
            double before = x[i] - x[i - 1],
                after = x[i + 1] - x[i],
                pivot = 2 * (before + after) - before * ratio[i - 1];
            ratio[i] = after / pivot;
            value[i] = (6 * ((y[i + 1] - y[i]) / after - (y[i] - y[i - 1]) / before) - before * value[i - 1]) / pivot;
        }
        value[^1] = value[^2] / (1 + ratio[^2]);
        for (int i = x.Length - 2; i >= 0; i--)
            value[i] -= ratio[i] * value[i + 1];
        return value;
    }
}

/// <summary>Reads the tables lane by lane: each neighbour needs its own interval.</summary>
internal readonly unsafe struct TableKernel<TLanes>(ForceField field) : IPairKernel<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(Jit.Inline)]
    public TLanes Energy<TLookup>(TLanes* row, TLanes species, TLanes squared, TLanes inverse, TLanes plus)
        where TLookup : struct, IParameterLookup<TLanes> =>
        Read(
            TLookup.Get(row, PairParameter.TableNumber, species),
            squared * inverse * TLookup.Get(row, PairParameter.TableScale, species),
            virial: false
        ) + plus;

    [MethodImpl(Jit.Inline)]
    public TLanes Virial<TLookup>(TLanes* row, TLanes species, TLanes squared, TLanes inverse)
        where TLookup : struct, IParameterLookup<TLanes> =>
        Read(
            TLookup.Get(row, PairParameter.TableNumber, species),
            squared * inverse * TLookup.Get(row, PairParameter.TableScale, species),
            virial: true
        );

    [MethodImpl(Jit.Kernel)]
    private TLanes Read(TLanes numbers, TLanes distances, bool virial)
    {
        TLanes values = default;
        double beyondCutoff = field.Cutoff * (1 + 1e-5);
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            double r = LaneMath.Read(&distances, lane);
            if (r is > 0 && r < beyondCutoff && field.Table((int)LaneMath.Read(&numbers, lane)) is { } table)
                LaneMath.Write(&values, lane, virial ? -r * table.Slope(r) : table.Energy(r));
        }
        return values;
    }
}
