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
    public static void Write(Triple<TLanes>* lanes, int lane, Vec3 vector)
    {
        LaneMath.Write(&lanes->X, lane, vector.X);
        LaneMath.Write(&lanes->Y, lane, vector.Y);
        LaneMath.Write(&lanes->Z, lane, vector.Z);
    }

    [MethodImpl(Jit.Inline)]
    public static Triple<TLanes> Of(Vec3 vector) => new(TLanes.Of(vector.X), TLanes.Of(vector.Y), TLanes.Of(vector.Z));

    [MethodImpl(Jit.Inline)]
    public static Triple<TLanes> Load(Columns columns, int first) =>
        new(
            LaneMath.Load<TLanes>(columns.Along(0), first),
            LaneMath.Load<TLanes>(columns.Along(1), first),
            LaneMath.Load<TLanes>(columns.Along(2), first)
        );

    [MethodImpl(Jit.Inline)]
    public static Triple<TLanes> operator -(Triple<TLanes> a, Triple<TLanes> b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Jit.Inline)]
    public readonly void Store(Columns columns, int first)
    {
        LaneMath.Store(X, columns.Along(0), first);
        LaneMath.Store(Y, columns.Along(1), first);
        LaneMath.Store(Z, columns.Along(2), first);
    }

    [MethodImpl(Jit.Inline)]
    public readonly Triple<TLanes> From(in Body source) =>
        new(X - TLanes.OfSingle(source.X), Y - TLanes.OfSingle(source.Y), Z - TLanes.OfSingle(source.Z));

    /// <summary>From one lane of another, given the address of its x.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly Triple<TLanes> From(byte* x) =>
        new(X - Spread(x, 0), Y - Spread(x, TLanes.Count), Z - Spread(x, 2 * TLanes.Count));

    [MethodImpl(Jit.Inline)]
    public readonly TLanes Squared(TLanes plus) => TLanes.Fma(X, X, TLanes.Fma(Y, Y, TLanes.Fma(Z, Z, plus)));

    [MethodImpl(Jit.Inline)]
    public void Add(TLanes factor, in Triple<TLanes> other)
    {
        X = TLanes.Fma(factor, other.X, X);
        Y = TLanes.Fma(factor, other.Y, Y);
        Z = TLanes.Fma(factor, other.Z, Z);
    }

    [MethodImpl(Jit.Inline)]
    private static TLanes Spread(byte* numbers, int index) =>
        TLanes.IsSingle ? TLanes.OfSingle(((float*)numbers)[index]) : TLanes.Of(((double*)numbers)[index]);
}
