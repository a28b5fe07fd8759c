using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CoulombMc.Simd;

/// <summary>512 bits of doubles or floats. The framework's vector types share no public interface, hence one thin wrapper a width.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes512<T>(Vector512<T> value) : ILanes<Lanes512<T>> where T : unmanaged
{
    private readonly Vector512<T> _value = value;

    public static int Count => Vector512<T>.Count;

    public static bool IsSingle { [MethodImpl(Jit.Inline)] get => typeof(T) == typeof(float); }

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator +(Lanes512<T> a, Lanes512<T> b) => new(a._value + b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator -(Lanes512<T> a, Lanes512<T> b) => new(a._value - b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator *(Lanes512<T> a, Lanes512<T> b) => new(a._value * b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Of(double value) => new(typeof(T) == typeof(float) ? Vector512.Create((float)value).As<float, T>() : Vector512.Create(value).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Fma(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) => new(typeof(T) == typeof(float)
        ? Vector512.MultiplyAddEstimate(a._value.AsSingle(), b._value.AsSingle(), c._value.AsSingle()).As<float, T>()
        : Vector512.MultiplyAddEstimate(a._value.AsDouble(), b._value.AsDouble(), c._value.AsDouble()).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Min(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MinNative(a._value, b._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Max(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MaxNative(a._value, b._value));

    // An estimate and one refinement are twice as fast as a root and a division.
    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> InverseSqrt(Lanes512<T> a)
    {
        if (!Avx512F.IsSupported) return new(Vector512<T>.One / Vector512.Sqrt(a._value));
        Lanes512<T> guess = new(IsSingle
            ? Avx512F.ReciprocalSqrt14(a._value.AsSingle()).As<float, T>()
            : Avx512F.ReciprocalSqrt14(a._value.AsDouble()).As<double, T>());
        Lanes512<T> scaled = a * guess;
        Lanes512<T> error = new(IsSingle
            ? Avx512F.FusedMultiplyAddNegated(scaled._value.AsSingle(), guess._value.AsSingle(), Vector512<float>.One).As<float, T>()
            : Avx512F.FusedMultiplyAddNegated(scaled._value.AsDouble(), guess._value.AsDouble(), Vector512<double>.One).As<double, T>());
        return Fma(guess * error, IsSingle ? Of(0.5) : Fma(error, Of(0.375), Of(0.5)), guess);
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> WhereLess(Lanes512<T> a, Lanes512<T> b, Lanes512<T> value) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a._value, b._value), value._value, Vector512<T>.Zero));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> PowerOfTwo(Lanes512<T> shifted) =>
        new(typeof(T) == typeof(float) ? (shifted._value.AsInt32() << 23).As<int, T>() : (shifted._value.AsInt64() << 52).As<long, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Lookup(Lanes512<T> table, Lanes512<T> indices) => new(Vector512.ShuffleNative(table._value.AsUInt32(), indices._value.AsUInt32()).As<uint, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> LookupPart(Lanes512<T> table, Lanes512<T> indices, int part)
    {
        Vector512<uint> words = indices._value.AsUInt32() - Vector512.Create((uint)(part * Vector512<uint>.Count));
        Vector512<uint> inPart = Vector512.LessThan(words, Vector512.Create((uint)Vector512<uint>.Count));
        return new((Vector512.ShuffleNative(table._value.AsUInt32(), words & inPart) & inPart).As<uint, T>());
    }

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes512<T> a) => typeof(T) == typeof(float) ? Vector512.Sum(a._value.AsSingle()) : Vector512.Sum(a._value.AsDouble());

    [MethodImpl(Jit.Inline)]
    public static bool AnyNegative(Lanes512<T> a) => Vector512.LessThanAny(a._value, Vector512<T>.Zero);
}
