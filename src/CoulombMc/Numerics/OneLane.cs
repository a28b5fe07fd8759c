namespace CoulombMc.Numerics;

/// <summary>A plain double, for processors without SIMD, where the framework's emulated vectors would be far slower.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct OneLane(double value) : ILanes<OneLane>
{
    private readonly double _value = value;

    public static int Count => 1;

    public static bool IsSingle => false;

    public static OneLane operator +(OneLane a, OneLane b) => new(a._value + b._value);

    public static OneLane operator -(OneLane a, OneLane b) => new(a._value - b._value);

    public static OneLane operator *(OneLane a, OneLane b) => new(a._value * b._value);

    public static OneLane operator /(OneLane a, OneLane b) => new(a._value / b._value);

    public static OneLane Of(double value) => new(value);

    public static unsafe OneLane Widen(float* values) => new(*values);

    [MethodImpl(Jit.Inline)]
    public static OneLane Fma(OneLane a, OneLane b, OneLane c) => new(a._value * b._value + c._value);

    public static OneLane Min(OneLane a, OneLane b) => a._value < b._value ? a : b;

    public static OneLane Max(OneLane a, OneLane b) => a._value > b._value ? a : b;

    public static OneLane InverseSqrt(OneLane a) => new(1 / Math.Sqrt(a._value));

    public static OneLane WhereLess(OneLane a, OneLane b, OneLane value) => a._value < b._value ? value : default;

    public static uint LanesWhereLess(OneLane a, OneLane b) => a._value < b._value ? 1u : 0;

    public static unsafe void StoreChosen(void* target, OneLane value, uint lanes) => *(OneLane*)target = value;

    public static OneLane PowerOfTwo(OneLane shifted) =>
        new(BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(shifted._value) << 52));

    public static OneLane Lookup(OneLane table, OneLane indices) => table;

    public static OneLane LookupPart(OneLane table, OneLane indices, int part) =>
        (int)BitConverter.DoubleToInt64Bits(indices._value) == 2 * part ? table : default;

    public static OneLane ShiftRight(OneLane a, int bits) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._value) >> bits));

    public static OneLane ShiftLeft(OneLane a, int bits) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._value) << bits));

    public static OneLane AddBits(OneLane a, OneLane b) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._value) + BitConverter.DoubleToUInt64Bits(b._value)));

    public static unsafe void GatherFours(byte* origin, uint* offsets, out OneLane a, out OneLane b, out OneLane c, out OneLane d) =>
        LaneMath.GatherOneByOne(origin, offsets, out a, out b, out c, out d);

    public static double Sum(OneLane a) => a._value;
}
