using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CoulombMc.Numerics;

/// <summary>
/// 256 bits of doubles or floats. The framework's vector types share no public interface, hence one thin wrapper a width.
/// </summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes256<T>(Vector256<T> value) : ILanes<Lanes256<T>>
    where T : unmanaged
{
    private readonly Vector256<T> _value = value;

    public static int Count => Vector256<T>.Count;

    public static bool IsSingle
    {
        [MethodImpl(Jit.Inline)]
        get => typeof(T) == typeof(float);
    }

    /// <summary>For each choice among four doubles: the numbers of their 32-bit words, from the lowest digit on.</summary>
    private static ReadOnlySpan<uint> ChosenWords =>
    [
        0, 0x10, 0x32, 0x3210, 0x54, 0x5410, 0x5432, 0x543210,
        0x76, 0x7610, 0x7632, 0x763210, 0x7654, 0x765410, 0x765432, 0x76543210,
    ];

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator +(Lanes256<T> a, Lanes256<T> b) => new(a._value + b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator -(Lanes256<T> a, Lanes256<T> b) => new(a._value - b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator *(Lanes256<T> a, Lanes256<T> b) => new(a._value * b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> operator /(Lanes256<T> a, Lanes256<T> b) => new(a._value / b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Of(double value) =>
        new(typeof(T) == typeof(float) ? Vector256.Create((float)value).As<float, T>() : Vector256.Create(value).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static unsafe Lanes256<T> Widen(float* values) =>
        new(Vector256.WidenLower(Vector128.Load(values).ToVector256Unsafe()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> OfSingle(float value) =>
        typeof(T) == typeof(float) ? new(Vector256.Create(value).As<float, T>()) : Of(value);

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Fma(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? Vector256.MultiplyAddEstimate(a._value.AsSingle(), b._value.AsSingle(), c._value.AsSingle()).As<float, T>()
                : Vector256.MultiplyAddEstimate(a._value.AsDouble(), b._value.AsDouble(), c._value.AsDouble()).As<double, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Min(Lanes256<T> a, Lanes256<T> b) => new(Vector256.MinNative(a._value, b._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Max(Lanes256<T> a, Lanes256<T> b) => new(Vector256.MaxNative(a._value, b._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> InverseSqrt(Lanes256<T> a) => new(Vector256<T>.One / Vector256.Sqrt(a._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> WhereLess(Lanes256<T> a, Lanes256<T> b, Lanes256<T> value) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a._value, b._value), value._value, Vector256<T>.Zero));

    [MethodImpl(Jit.Inline)]
    public static uint LanesWhereLess(Lanes256<T> a, Lanes256<T> b) =>
        Vector256.LessThan(a._value, b._value).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static unsafe void StoreChosen(void* target, Lanes256<T> value, uint lanes)
    {
        if (typeof(T) == typeof(float) || !Avx2.IsSupported)
        {
            LaneMath.StoreOneByOne(target, value, lanes);
            return;
        }
        Vector256<uint> words =
            Avx2.ShiftRightLogicalVariable(Vector256.Create(ChosenWords[(int)lanes & 15]), 4 * Vector256<uint>.Indices);
        Avx2.PermuteVar8x32(value._value.AsUInt32(), words).Store((uint*)target);
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> PowerOfTwo(Lanes256<T> shifted) =>
        new(
            typeof(T) == typeof(float) ? (shifted._value.AsInt32() << 23).As<int, T>() : (shifted._value.AsInt64() << 52).As<long, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> Lookup(Lanes256<T> table, Lanes256<T> indices) =>
        new(Vector256.ShuffleNative(table._value.AsUInt32(), indices._value.AsUInt32()).As<uint, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> LookupPart(Lanes256<T> table, Lanes256<T> indices, int part)
    {
        Vector256<uint> words = indices._value.AsUInt32() - Vector256.Create((uint)(part * Vector256<uint>.Count));
        Vector256<uint> inPart = Vector256.LessThan(words, Vector256.Create((uint)Vector256<uint>.Count));
        return new((Vector256.ShuffleNative(table._value.AsUInt32(), words & inPart) & inPart).As<uint, T>());
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> ShiftRight(Lanes256<T> a, int bits) =>
        new(typeof(T) == typeof(float) ? (a._value.AsUInt32() >>> bits).As<uint, T>() : (a._value.AsUInt64() >>> bits).As<ulong, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> ShiftLeft(Lanes256<T> a, int bits) =>
        new(typeof(T) == typeof(float) ? (a._value.AsUInt32() << bits).As<uint, T>() : (a._value.AsUInt64() << bits).As<ulong, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes256<T> AddBits(Lanes256<T> a, Lanes256<T> b) => new((a._value.AsUInt32() + b._value.AsUInt32()).As<uint, T>());

    [MethodImpl(Jit.Inline)]
    public static unsafe void GatherFours(
        byte* origin,
        uint* offsets,
        out Lanes256<T> a,
        out Lanes256<T> b,
        out Lanes256<T> c,
        out Lanes256<T> d
    )
    {
        if (!Avx.IsSupported)
        {
            LaneMath.GatherOneByOne(origin, offsets, out a, out b, out c, out d);
            return;
        }
        // Transposes within each 128 bits: four by four for floats, and twice two by two for doubles.
        Vector256<double> ab0, ab1, cd0, cd1;
        if (typeof(T) == typeof(float))
        {
            Vector256<float> row0 = LoadRow(origin, offsets),
                row1 = LoadRow(origin, offsets + 1),
                row2 = LoadRow(origin, offsets + 2),
                row3 = LoadRow(origin, offsets + 3);
            ab0 = Avx.UnpackLow(row0, row1).AsDouble();
            ab1 = Avx.UnpackLow(row2, row3).AsDouble();
            cd0 = Avx.UnpackHigh(row0, row1).AsDouble();
            cd1 = Avx.UnpackHigh(row2, row3).AsDouble();
        }
        else
        {
            ab0 = LoadRow(origin, offsets).AsDouble();
            ab1 = LoadRow(origin, offsets + 2).AsDouble();
            cd0 = LoadRow(origin + 16, offsets).AsDouble();
            cd1 = LoadRow(origin + 16, offsets + 2).AsDouble();
        }
        a = new(Avx.UnpackLow(ab0, ab1).As<double, T>());
        b = new(Avx.UnpackHigh(ab0, ab1).As<double, T>());
        c = new(Avx.UnpackLow(cd0, cd1).As<double, T>());
        d = new(Avx.UnpackHigh(cd0, cd1).As<double, T>());
    }

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes256<T> a) =>
        typeof(T) == typeof(float) ? Vector256.Sum(a._value.AsSingle()) : Vector256.Sum(a._value.AsDouble());

    [MethodImpl(Jit.Inline)]
    private static unsafe Vector256<float> LoadRow(byte* origin, uint* offsets) =>
        Avx.InsertVector128(
            Sse.LoadVector128((float*)(origin + offsets[0])).ToVector256Unsafe(),
            Sse.LoadVector128((float*)(origin + offsets[4])),
            1
        );
}
