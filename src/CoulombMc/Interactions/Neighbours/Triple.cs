namespace CoulombMc.Interactions.Neighbours;

/// <summary>A register of vectors.</summary>
[method: MethodImpl(Jit.Inline)]
internal unsafe struct Triple<TLanes>(TLanes x, TLanes y, TLanes z)
    where TLanes : unmanaged, ILanes<TLanes>
{
    public TLanes X = x,
        Y = y,
        Z = z;

    public readonly Vec3 Total
    {
        [MethodImpl(Jit.Inline)]
        get => new(TLanes.Sum(X), TLanes.Sum(Y), TLanes.Sum(Z));
    }

    [MethodImpl(Jit.Inline)]
    public static Vec3 Read(Triple<TLanes>* lanes, int lane) =>
        new(LaneMath.Read(&lanes->X, lane), LaneMath.Read(&lanes->Y, lane), LaneMath.Read(&lanes->Z, lane));

    [MethodImpl(Jit.Inline)]
    public readonly Triple<TLanes> From(in Body source) =>
        new(X - TLanes.OfSingle(source.X), Y - TLanes.OfSingle(source.Y), Z - TLanes.OfSingle(source.Z));

    [MethodImpl(Jit.Inline)]
    public readonly TLanes Squared(TLanes plus) => TLanes.Fma(X, X, TLanes.Fma(Y, Y, TLanes.Fma(Z, Z, plus)));

    [MethodImpl(Jit.Inline)]
    public void Add(TLanes factor, in Triple<TLanes> other)
    {
        X = TLanes.Fma(factor, other.X, X);
        Y = TLanes.Fma(factor, other.Y, Y);
        Z = TLanes.Fma(factor, other.Z, Z);
    }
}
