using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The waves of a <see cref="RoughWaves"/>, in families that share three orders up to their signs. A family has a number for each
/// product of cosines and sines; the bits of its index say which are sines: 2 along the first edge, 1 the second and 4 the third.
/// </summary>
internal sealed class WaveSet
{
    public const int Products = 8;

    private readonly List<Row> _rows = [];

    /// <summary>For each family and <see cref="Couplings">coupling</see>, what each amplitude takes from its coupled moment.</summary>
    private readonly List<float> _weights = [];
    private (Box? Cell, double Range) _listedFor;
    private float[] _held = [];

    public Box Cell => _listedFor.Cell!;

    public int HighestOrder { get; private set; }

    public ReadOnlySpan<Row> Rows => CollectionsMarshal.AsSpan(_rows);

    /// <summary>To be filled with the sums of charge times product.</summary>
    public float[] Moments { get; private set; } = [];

    /// <summary>The potential is the sum of these times their products.</summary>
    public float[] Amplitudes { get; private set; } = [];

    /// <summary>Products whose indices differ by these bits belong to the same part, real or imaginary, of a wave.</summary>
    private static int[] Couplings { get; } = [0, 3, 5, 6];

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
        int count = _weights.Count / Couplings.Length;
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
        ReadOnlySpan<Vector256<float>> weights = MemoryMarshal.Cast<float, Vector256<float>>(CollectionsMarshal.AsSpan(_weights));
        Vector256<int> products = Vector256<int>.Indices;
        double energy = 0;
        for (int first = 0; first < Moments.Length; first += Products, weights = weights[4..])
        {
            Vector256<float> sums = Vector256.Create(Moments, first) + Vector256.Create(_held, first),
                amplitudes =
                    weights[0] * sums
                    + weights[1] * Vector256.Shuffle(sums, products ^ Vector256.Create(3))
                    + weights[2] * Vector256.Shuffle(sums, products ^ Vector256.Create(5))
                    + weights[3] * Vector256.Shuffle(sums, products ^ Vector256.Create(6));
            amplitudes.CopyTo(Amplitudes, first);
            energy += Vector256.Dot(amplitudes, sums);
        }
        return energy / 2;
    }

    private void AddRow(int first, int second, int mostThird)
    {
        double[][] families = [.. Enumerable.Range(0, mostThird + 1).Select(third => WeightsOf(first, second, third))];
        int thirds = Array.FindLastIndex(families, weights => weights.Any(weight => weight != 0)) + 1;
        if (thirds > 0)
            _rows.Add(new Row(first, second, thirds));
        _weights.AddRange(
            from weights in families.Take(thirds)
            from bits in Couplings
            from product in Enumerable.Range(0, Products)
            select (float)weights.Select((weight, wave) => 2 * weight * Sign(product, wave) * Sign(product ^ bits, wave)).Sum()
        );
    }

    /// <summary>Of a product in a wave, whose number has the bit 1 for a negative second order, and 2 for a negative third.</summary>
    private static int Sign(int product, int wave) =>
        (int.PopCount(product) / 2 + (product & wave & 1) + (product >> 2 & wave >> 1)) % 2 == 0 ? 1 : -1;

    /// <summary>By wave: energy over squared structure factor. An order of zero has one sign, so its waves are met twice.</summary>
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
    public readonly record struct Row(int First, int Second, int Thirds)
    {
        public readonly float FirstAsSingle = First,
            SecondAsSingle = Second;
    }
}
