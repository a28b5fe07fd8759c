using System.Runtime.Intrinsics;

namespace CoulombMc.Numerics;

/// <summary>
/// 128 bits of doubles or floats. The framework's vector types share no public interface, hence one thin wrapper a width.
/// </summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes128<T>(Vector128<T> value) : ILanes<Lanes128<T>>
    where T : unmanaged
{
    private readonly Vector128<T> _value = value;

    public static int Count => Vector128<T>.Count;

    public static bool IsSingle
    {
        [MethodImpl(Jit.Inline)]
        get => typeof(T) == typeof(float);
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator +(Lanes128<T> a, Lanes128<T> b) => new(a._value + b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator -(Lanes128<T> a, Lanes128<T> b) => new(a._value - b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator *(Lanes128<T> a, Lanes128<T> b) => new(a._value * b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> operator /(Lanes128<T> a, Lanes128<T> b) => new(a._value / b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Of(double value) =>
        new(typeof(T) == typeof(float) ? Vector128.Create((float)value).As<float, T>() : Vector128.Create(value).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static unsafe Lanes128<T> Widen(float* values) =>
        new(Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(double*)values).AsSingle()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Fma(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? Vector128.MultiplyAddEstimate(a._value.AsSingle(), b._value.AsSingle(), c._value.AsSingle()).As<float, T>()
                : Vector128.MultiplyAddEstimate(a._value.AsDouble(), b._value.AsDouble(), c._value.AsDouble()).As<double, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Min(Lanes128<T> a, Lanes128<T> b) => new(Vector128.MinNative(a._value, b._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Max(Lanes128<T> a, Lanes128<T> b) => new(Vector128.MaxNative(a._value, b._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> InverseSqrt(Lanes128<T> a) => new(Vector128<T>.One / Vector128.Sqrt(a._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> WhereLess(Lanes128<T> a, Lanes128<T> b, Lanes128<T> value) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a._value, b._value), value._value, Vector128<T>.Zero));

    [MethodImpl(Jit.Inline)]
    public static uint LanesWhereLess(Lanes128<T> a, Lanes128<T> b) =>
        Vector128.LessThan(a._value, b._value).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static unsafe void StoreChosen(void* target, Lanes128<T> value, uint lanes) => LaneMath.StoreOneByOne(target, value, lanes);

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> PowerOfTwo(Lanes128<T> shifted) =>
        new(
            typeof(T) == typeof(float) ? (shifted._value.AsInt32() << 23).As<int, T>() : (shifted._value.AsInt64() << 52).As<long, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> Lookup(Lanes128<T> table, Lanes128<T> indices) =>
        new(Vector128.ShuffleNative(table._value.AsUInt32(), indices._value.AsUInt32()).As<uint, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> LookupPart(Lanes128<T> table, Lanes128<T> indices, int part)
    {
        Vector128<uint> words = indices._value.AsUInt32() - Vector128.Create((uint)(part * Vector128<uint>.Count));
        Vector128<uint> inPart = Vector128.LessThan(words, Vector128.Create((uint)Vector128<uint>.Count));
        return new((Vector128.ShuffleNative(table._value.AsUInt32(), words & inPart) & inPart).As<uint, T>());
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> ShiftRight(Lanes128<T> a, int bits) =>
        new(typeof(T) == typeof(float) ? (a._value.AsUInt32() >>> bits).As<uint, T>() : (a._value.AsUInt64() >>> bits).As<ulong, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> ShiftLeft(Lanes128<T> a, int bits) =>
        new(typeof(T) == typeof(float) ? (a._value.AsUInt32() << bits).As<uint, T>() : (a._value.AsUInt64() << bits).As<ulong, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes128<T> AddBits(Lanes128<T> a, Lanes128<T> b) => new((a._value.AsUInt32() + b._value.AsUInt32()).As<uint, T>());

    [MethodImpl(Jit.Inline)]
    public static unsafe void GatherFours(
        byte* origin,
        uint* offsets,
        out Lanes128<T> a,
        out Lanes128<T> b,
        out Lanes128<T> c,
        out Lanes128<T> d
    ) => LaneMath.GatherOneByOne(origin, offsets, out a, out b, out c, out d);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes128<T> a) =>
        typeof(T) == typeof(float) ? Vector128.Sum(a._value.AsSingle()) : Vector128.Sum(a._value.AsDouble());
}
