namespace CoulombMc.Numerics;

/// <summary>
/// A SIMD register of real numbers. Kernels are written once over this interface, and the JIT compiles a copy for the
/// width and precision in use. <c>default</c> is zero in every lane.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract bool IsSingle { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf Of(double value);

    /// <summary>From memory this is a single load, which <see cref="Of"/> of a float is not.</summary>
    static virtual TSelf OfSingle(float value) => TSelf.Of(value);

    /// <summary>Loads a register of doubles from as many floats.</summary>
    static abstract TSelf Widen(float* values);

    /// <summary>a × b + c, fused where the processor can.</summary>
    static abstract TSelf Fma(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Min(TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf InverseSqrt(TSelf a);

    /// <summary>Good to four digits at least.</summary>
    static virtual TSelf RoughInverseSqrt(TSelf a) => TSelf.InverseSqrt(a);

    /// <summary><paramref name="value"/> where a &lt; b, and zero elsewhere even if it is not finite there.</summary>
    static abstract TSelf WhereLess(TSelf a, TSelf b, TSelf value);

    /// <summary>A bit for each lane where a &lt; b.</summary>
    static abstract uint LanesWhereLess(TSelf a, TSelf b);

    /// <summary>Stores the chosen lanes side by side, at any address. It may overwrite a whole register's worth.</summary>
    static abstract void StoreChosen(void* target, TSelf value, uint lanes);

    /// <summary>2ⁿ, for the whole number n that adding <see cref="LaneMath.RoundingShift"/> has left in the low bits.</summary>
    static abstract TSelf PowerOfTwo(TSelf shifted);

    /// <summary>For each lane, the lane of <paramref name="table"/> that its index names.</summary>
    static abstract TSelf Lookup(TSelf table, TSelf indices);

    /// <summary>
    /// As <see cref="Lookup"/>, for a table that is register number <paramref name="part"/> of a longer one. Other lanes give zero.
    /// </summary>
    static abstract TSelf LookupPart(TSelf table, TSelf indices, int part);

    /// <summary>This and the next two take each lane's bits for an unsigned integer.</summary>
    static abstract TSelf ShiftRight(TSelf a, int bits);

    static abstract TSelf ShiftLeft(TSelf a, int bits);

    static abstract TSelf AddBits(TSelf a, TSelf b);

    /// <summary>For each lane, four numbers in a row, as many bytes from the origin as the lane's lowest 32 bits say.</summary>
    static abstract void GatherFours(byte* origin, uint* offsets, out TSelf a, out TSelf b, out TSelf c, out TSelf d);

    static abstract double Sum(TSelf a);
}
