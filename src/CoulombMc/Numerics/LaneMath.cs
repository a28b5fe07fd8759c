using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace CoulombMc.Numerics;

/// <summary>What can be written once for every lane type.</summary>
internal static unsafe class LaneMath
{
    public const double SingleRoundingShift = 1.5 * (1L << 23) + 127,
        DoubleRoundingShift = 1.5 * (1L << 52) + 1023;

    private const double Ln2 = 0.6931471805599453;

    /// <summary>From degree 13 on, which only doubles need.</summary>
    private static ReadOnlySpan<double> SineSeries =>
        [1 / 6227020800.0, -1 / 1307674368000.0, 1 / 355687428096000.0, -1 / 121645100408832000.0, 1 / 51090942171709440000.0];

    /// <summary>From degree 12 on.</summary>
    private static ReadOnlySpan<double> CosineSeries =>
        [1 / 479001600.0, -1 / 87178291200.0, 1 / 20922789888000.0, -1 / 6402373705728000.0, 1 / 2432902008176640000.0];

    /// <summary>Adding this rounds to a whole number and leaves it, with the exponent's bias, in the low bits.</summary>
    [MethodImpl(Jit.Inline)]
    public static TLanes RoundingShift<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes> =>
        TLanes.IsSingle ? TLanes.Of(SingleRoundingShift) : TLanes.Of(DoubleRoundingShift);

    /// <summary>Of 2π times so many turns, by Taylor's series of half the angle.</summary>
    [MethodImpl(Jit.Inline)]
    public static void SinCosOfTurns<TLanes>(TLanes turns, out TLanes sine, out TLanes cosine)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes shift = RoundingShift<TLanes>(),
            half = (turns - (turns + shift - shift)) * TLanes.Of(Math.PI),
            square = half * half,
            odd = default,
            even = default;
        for (int order = 10; !TLanes.IsSingle && order > 5; order--)
        {
            odd = TLanes.Fma(odd, square, TLanes.Of(SineSeries[order - 6]));
            even = TLanes.Fma(even, square, TLanes.Of(CosineSeries[order - 6]));
        }
        odd = TLanes.Fma(TLanes.Fma(TLanes.Fma(odd, square, TLanes.Of(-1 / 39916800.0)), square, TLanes.Of(1 / 362880.0)),
            square, TLanes.Of(-1 / 5040.0));
        odd = half
            * TLanes.Fma(TLanes.Fma(TLanes.Fma(odd, square, TLanes.Of(1 / 120.0)), square, TLanes.Of(-1 / 6.0)), square, TLanes.Of(1));
        even = TLanes.Fma(TLanes.Fma(TLanes.Fma(even, square, TLanes.Of(-1 / 3628800.0)), square, TLanes.Of(1 / 40320.0)),
            square, TLanes.Of(-1 / 720.0));
        even = TLanes.Fma(TLanes.Fma(TLanes.Fma(even, square, TLanes.Of(1 / 24.0)), square, TLanes.Of(-0.5)), square, TLanes.Of(1));
        sine = (odd + odd) * even;
        cosine = TLanes.Of(1) - (odd + odd) * odd;
    }

    /// <summary>2ˣ, with x clamped to ±100.</summary>
    [MethodImpl(Jit.Inline)]
    public static TLanes Exp2<TLanes>(TLanes x)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        x = TLanes.Min(TLanes.Max(x, TLanes.Of(-100)), TLanes.Of(100));
        TLanes shift = RoundingShift<TLanes>(),
            one = TLanes.Of(1);
        TLanes shifted = x + shift;
        TLanes y = (x - (shifted - shift)) * TLanes.Of(Ln2);

        // Taylor's series of exp(y) for |y| ≤ ½ ln 2: 6e-15 at degree 11, and 1e-7 at degree 6.
        TLanes series = TLanes.Of(1.0 / 720);
        if (!TLanes.IsSingle)
        {
            // A loop, because the JIT stops inlining when a kernel has too many temporaries.
            TLanes high = default;
            foreach (double coefficient in (ReadOnlySpan<double>)[1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040])
                high = TLanes.Fma(y, high, TLanes.Of(coefficient));
            series = TLanes.Fma(y, high, series);
        }
        series = TLanes.Fma(y, series, TLanes.Of(1.0 / 120));
        series = TLanes.Fma(y, series, TLanes.Of(1.0 / 24));
        series = TLanes.Fma(y, series, TLanes.Of(1.0 / 6));
        series = TLanes.Fma(y, series, TLanes.Of(0.5));
        series = TLanes.Fma(y, series, one);
        return TLanes.Fma(y, series, one) * TLanes.PowerOfTwo(shifted);
    }

    [MethodImpl(Jit.Inline)]
    public static TLanes LengthSquared<TLanes>(TLanes x, TLanes y, TLanes z)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.Fma(x, x, TLanes.Fma(y, y, z * z));

    [MethodImpl(Jit.Inline)]
    public static double Read<TLanes>(TLanes* lanes, int lane)
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.IsSingle ? ((float*)lanes)[lane] : ((double*)lanes)[lane];

    [MethodImpl(Jit.Inline)]
    public static void Write<TLanes>(TLanes* lanes, int lane, double value)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (TLanes.IsSingle)
            ((float*)lanes)[lane] = (float)value;
        else
            ((double*)lanes)[lane] = value;
    }

    [MethodImpl(Jit.Inline)]
    public static TLanes Load<TLanes>(ReadOnlySpan<float> values, int first)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (TLanes.IsSingle)
            return MemoryMarshal.Read<TLanes>(MemoryMarshal.AsBytes(values[first..]));
        fixed (float* start = values.Slice(first, TLanes.Count))
            return TLanes.Widen(start);
    }

    [MethodImpl(Jit.Inline)]
    public static void Store<TLanes>(TLanes lanes, Span<float> values, int first)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (TLanes.IsSingle)
            MemoryMarshal.Write(MemoryMarshal.AsBytes(values[first..]), lanes);
        for (int lane = 0; !TLanes.IsSingle && lane < TLanes.Count; lane++)
            values[first + lane] = (float)Read(&lanes, lane);
    }

    /// <summary>
    /// Stores an index for <see cref="ILanes{TSelf}.Lookup"/>: the 32-bit words to fetch, which every width can permute.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static void WriteIndex<TLanes>(TLanes* lanes, int lane, int index)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (TLanes.IsSingle)
            ((int*)lanes)[lane] = index;
        else
            ((long*)lanes)[lane] = 2L * index + ((2L * index + 1) << 32);
    }

    /// <summary>Index 0 in every lane, which for doubles is not all zero bits.</summary>
    [MethodImpl(Jit.Inline)]
    public static TLanes FirstIndex<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes> => TLanes.IsSingle ? default : TLanes.Of(BitConverter.Int64BitsToDouble(1L << 32));

    [MethodImpl(Jit.Inline)]
    public static void CopyLane<TLanes>(TLanes* from, int fromLane, TLanes* to, int toLane)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (TLanes.IsSingle)
            ((int*)to)[toLane] = ((int*)from)[fromLane];
        else
            ((long*)to)[toLane] = ((long*)from)[fromLane];
    }

    /// <summary><see cref="ILanes{TSelf}.StoreChosen"/> for processors that cannot compress a register.</summary>
    [MethodImpl(Jit.Inline)]
    public static void StoreOneByOne<TLanes>(void* target, TLanes value, uint lanes)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int stored = 0; lanes != 0; lanes &= lanes - 1)
            CopyLane(&value, BitOperations.TrailingZeroCount(lanes), (TLanes*)target, stored++);
    }

    /// <summary><see cref="ILanes{TSelf}.GatherFours"/> for narrow registers.</summary>
    [MethodImpl(Jit.Inline)]
    public static void GatherOneByOne<TLanes>(byte* origin, uint* offsets, out TLanes a, out TLanes b, out TLanes c, out TLanes d)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes first = default,
            second = default,
            third = default,
            fourth = default;
        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            var four = (TLanes*)(origin + offsets[TLanes.IsSingle ? lane : 2 * lane]);
            CopyLane(four, 0, &first, lane);
            CopyLane(four, 1, &second, lane);
            CopyLane(four, 2, &third, lane);
            CopyLane(four, 3, &fourth, lane);
        }
        a = first;
        b = second;
        c = third;
        d = fourth;
    }

    /// <summary>How many registers hold this many numbers.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Registers<TLanes>(int numbers)
        where TLanes : unmanaged, ILanes<TLanes> => (int)((uint)(numbers + TLanes.Count - 1) / (uint)TLanes.Count);

    [MethodImpl(Jit.Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }
}
