using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CoulombMc.Numerics;

/// <summary>
/// 512 bits of doubles or floats. The framework's vector types share no public interface, hence one thin wrapper a width.
/// </summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct Lanes512<T>(Vector512<T> value) : ILanes<Lanes512<T>>
    where T : unmanaged
{
    private readonly Vector512<T> _value = value;

    public static int Count => Vector512<T>.Count;

    public static bool IsSingle
    {
        [MethodImpl(Jit.Inline)]
        get => typeof(T) == typeof(float);
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator +(Lanes512<T> a, Lanes512<T> b) => new(a._value + b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator -(Lanes512<T> a, Lanes512<T> b) => new(a._value - b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator *(Lanes512<T> a, Lanes512<T> b) => new(a._value * b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> operator /(Lanes512<T> a, Lanes512<T> b) => new(a._value / b._value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Of(double value) =>
        new(typeof(T) == typeof(float) ? Vector512.Create((float)value).As<float, T>() : Vector512.Create(value).As<double, T>());

    [MethodImpl(Jit.Inline)]
    public static unsafe Lanes512<T> Widen(float* values) =>
        new(
            (
                Avx512F.IsSupported
                    ? Avx512F.ConvertToVector512Double(Vector256.Load(values))
                    : Vector512.WidenLower(Vector256.Load(values).ToVector512Unsafe())
            ).As<double, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> OfSingle(float value) =>
        typeof(T) == typeof(float) ? new(Vector512.Create(value).As<float, T>()) : Of(value);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Fma(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? Vector512.MultiplyAddEstimate(a._value.AsSingle(), b._value.AsSingle(), c._value.AsSingle()).As<float, T>()
                : Vector512.MultiplyAddEstimate(a._value.AsDouble(), b._value.AsDouble(), c._value.AsDouble()).As<double, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Min(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MinNative(a._value, b._value));

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Max(Lanes512<T> a, Lanes512<T> b) => new(Vector512.MaxNative(a._value, b._value));

    // An estimate and one refinement are twice as fast as a root and a division.
    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> InverseSqrt(Lanes512<T> a)
    {
        if (!Avx512F.IsSupported)
            return new(Vector512<T>.One / Vector512.Sqrt(a._value));
        if (typeof(T) == typeof(float))
        {
            Vector512<float> rough = Avx512F.ReciprocalSqrt14(a._value.AsSingle());
            Vector512<float> miss = Avx512F.FusedMultiplyAddNegated(a._value.AsSingle() * rough, rough, Vector512<float>.One);
            return new(Avx512F.FusedMultiplyAdd(rough * 0.5f, miss, rough).As<float, T>());
        }
        Vector512<double> guess = Avx512F.ReciprocalSqrt14(a._value.AsDouble());
        Vector512<double> error = Avx512F.FusedMultiplyAddNegated(a._value.AsDouble() * guess, guess, Vector512<double>.One);
        Vector512<double> series = Avx512F.FusedMultiplyAdd(error, Vector512.Create(0.375), Vector512.Create(0.5));
        return new(Avx512F.FusedMultiplyAdd(guess * error, series, guess).As<double, T>());
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> RoughInverseSqrt(Lanes512<T> a) =>
        Avx512F.IsSupported && typeof(T) == typeof(float)
            ? new(Avx512F.ReciprocalSqrt14(a._value.AsSingle()).As<float, T>())
            : InverseSqrt(a);

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> WhereLess(Lanes512<T> a, Lanes512<T> b, Lanes512<T> value) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a._value, b._value), value._value, Vector512<T>.Zero));

    [MethodImpl(Jit.Inline)]
    public static uint LanesWhereLess(Lanes512<T> a, Lanes512<T> b) =>
        (uint)Vector512.LessThan(a._value, b._value).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static unsafe void StoreChosen(void* target, Lanes512<T> value, uint lanes)
    {
        if (!Avx512F.IsSupported)
        {
            LaneMath.StoreOneByOne(target, value, lanes);
            return;
        }
        // In 32-bit words, so that one sequence serves both precisions.
        Vector512<uint> bits = Avx512F.ShiftLeftLogicalVariable(Vector512<uint>.One, Vector512<uint>.Indices >>> (IsSingle ? 0 : 1));
        Vector512<uint> isChosen = Vector512.Equals(Vector512.Create(lanes) & bits, bits);
        Avx512F.Compress(Vector512<uint>.Zero, isChosen, value._value.AsUInt32()).Store((uint*)target);
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> PowerOfTwo(Lanes512<T> shifted) =>
        new(
            typeof(T) == typeof(float) ? (shifted._value.AsInt32() << 23).As<int, T>() : (shifted._value.AsInt64() << 52).As<long, T>()
        );

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> Lookup(Lanes512<T> table, Lanes512<T> indices) =>
        new(Vector512.ShuffleNative(table._value.AsUInt32(), indices._value.AsUInt32()).As<uint, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> LookupPart(Lanes512<T> table, Lanes512<T> indices, int part)
    {
        Vector512<uint> words = indices._value.AsUInt32() - Vector512.Create((uint)(part * Vector512<uint>.Count));
        Vector512<uint> inPart = Vector512.LessThan(words, Vector512.Create((uint)Vector512<uint>.Count));
        return new((Vector512.ShuffleNative(table._value.AsUInt32(), words & inPart) & inPart).As<uint, T>());
    }

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> ShiftRight(Lanes512<T> a, int bits) =>
        new(typeof(T) == typeof(float) ? (a._value.AsUInt32() >>> bits).As<uint, T>() : (a._value.AsUInt64() >>> bits).As<ulong, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> ShiftLeft(Lanes512<T> a, int bits) =>
        new(typeof(T) == typeof(float) ? (a._value.AsUInt32() << bits).As<uint, T>() : (a._value.AsUInt64() << bits).As<ulong, T>());

    [MethodImpl(Jit.Inline)]
    public static Lanes512<T> AddBits(Lanes512<T> a, Lanes512<T> b) => new((a._value.AsUInt32() + b._value.AsUInt32()).As<uint, T>());

    [MethodImpl(Jit.Inline)]
    public static unsafe void GatherFours(
        byte* origin,
        uint* offsets,
        out Lanes512<T> a,
        out Lanes512<T> b,
        out Lanes512<T> c,
        out Lanes512<T> d
    )
    {
        if (!Avx512F.IsSupported)
        {
            LaneMath.GatherOneByOne(origin, offsets, out a, out b, out c, out d);
            return;
        }
        // Transposes within each 128 bits: four by four for floats, and twice two by two for doubles.
        Vector512<double> ab0, ab1, cd0, cd1;
        if (typeof(T) == typeof(float))
        {
            Vector512<float> row0 = LoadRow(origin, offsets),
                row1 = LoadRow(origin, offsets + 1),
                row2 = LoadRow(origin, offsets + 2),
                row3 = LoadRow(origin, offsets + 3);
            ab0 = Avx512F.UnpackLow(row0, row1).AsDouble();
            ab1 = Avx512F.UnpackLow(row2, row3).AsDouble();
            cd0 = Avx512F.UnpackHigh(row0, row1).AsDouble();
            cd1 = Avx512F.UnpackHigh(row2, row3).AsDouble();
        }
        else
        {
            ab0 = LoadRow(origin, offsets).AsDouble();
            ab1 = LoadRow(origin, offsets + 2).AsDouble();
            cd0 = LoadRow(origin + 16, offsets).AsDouble();
            cd1 = LoadRow(origin + 16, offsets + 2).AsDouble();
        }
        a = new(Avx512F.UnpackLow(ab0, ab1).As<double, T>());
        b = new(Avx512F.UnpackHigh(ab0, ab1).As<double, T>());
        c = new(Avx512F.UnpackLow(cd0, cd1).As<double, T>());
        d = new(Avx512F.UnpackHigh(cd0, cd1).As<double, T>());
    }

    [MethodImpl(Jit.Inline)]
    public static double Sum(Lanes512<T> a) =>
        typeof(T) == typeof(float) ? Vector512.Sum(a._value.AsSingle()) : Vector512.Sum(a._value.AsDouble());

    [MethodImpl(Jit.Inline)]
    private static unsafe Vector512<float> LoadRow(byte* origin, uint* offsets)
    {
        Vector512<float> row = Sse.LoadVector128((float*)(origin + offsets[0])).ToVector256Unsafe().ToVector512Unsafe();
        row = Avx512F.InsertVector128(row, Sse.LoadVector128((float*)(origin + offsets[4])), 1);
        row = Avx512F.InsertVector128(row, Sse.LoadVector128((float*)(origin + offsets[8])), 2);
        return Avx512F.InsertVector128(row, Sse.LoadVector128((float*)(origin + offsets[12])), 3);
    }
}
