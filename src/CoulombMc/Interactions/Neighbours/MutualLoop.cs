namespace CoulombMc.Interactions.Neighbours;

/// <summary>The near forces of <see cref="PairCurves"/> among all ions of a small periodic box. It takes each pair once.</summary>
internal abstract class MutualLoop
{
    /// <param name="cell">A reduced one.</param>
    /// <param name="curves">Of the forces.</param>
    /// <param name="species">Of each ion. It is quickest if those that follow each other are close.</param>
    /// <param name="mobile">So many at the front need their forces.</param>
    public abstract void Begin(Box cell, PairCurves curves, int[] species, int mobile);

    /// <summary>Cartesian places in Å, which need not be wrapped, give forces in eV/Å.</summary>
    public abstract void Sum(Columns places, Columns forces);
}

internal sealed unsafe class MutualLoop<TLanes>(Arena arena) : MutualLoop
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly Arena _ofOneBox = arena.Section(),
        _placeArena = arena.Section();
    private readonly CurveLoop<TLanes> _curves = new(arena);
    private MutualLists<TLanes> _lists = null!;
    private int _registers;

    /// <summary>By ion: the forces that it exerts on earlier registers, lane by lane.</summary>
    private Triple<TLanes>* _reactions;

    public override void Begin(Box cell, PairCurves curves, int[] species, int mobile)
    {
        _registers = LaneMath.Registers<TLanes>(mobile);
        _lists = new MutualLists<TLanes>(cell, curves.Range, species, _registers, _placeArena);
        _curves.Begin(curves, species.AsSpan(0, Math.Min(species.Length, _registers * TLanes.Count)));
        _ofOneBox.Free();
        _reactions = _ofOneBox.Allocate<Triple<TLanes>>(Columns.Padded(species.Length));
    }

    [MethodImpl(Jit.Kernel)]
    public override void Sum(Columns places, Columns forces)
    {
        _lists.Follow(places);
        new Span<Triple<TLanes>>(_reactions, places.Count).Clear();
        for (int register = 0, first = 0; register < _registers; register++, first += TLanes.Count)
        {
            // A register sums both sides of its own pairs, so what it adds to its own reactions is never read.
            Triple<TLanes> sum = default;
            for (int lane = 0; lane < TLanes.Count; lane++)
                Triple<TLanes>.Write(&sum, lane, -1 * _reactions[first + lane].Total);
            ReadOnlySpan<Partner> listed = _lists.Of(register);
            _curves.Reserve(listed.Length);
            int near = Sift(register, listed);
            _curves.Evaluate(register, near);
            Apply(register, near, &sum);
            sum.Store(forces, first);
        }
    }

    /// <summary>Returns the number of partners that are near. It has no branch, which would often be guessed wrong.</summary>
    [MethodImpl(Jit.Kernel)]
    private int Sift(int register, ReadOnlySpan<Partner> listed)
    {
        TLanes range = TLanes.Of(_curves.RangeSquared);
        TLanes* links = _curves.Links;
        Partner* near = _curves.Partners;
        byte* places = (byte*)_lists.Places;
        Triple<TLanes> targets = _lists.Places[register];
        nuint count = 0;
        foreach (ref readonly Partner partner in listed)
        {
            TLanes squared = targets.From(places + partner.Place).Squared(default);
            links[count] = squared;
            near[count] = partner;
            count += (TLanes.LanesWhereLess(squared, range) + ushort.MaxValue) >> 16;
        }
        return (int)count;
    }

    [MethodImpl(Jit.Kernel)]
    private void Apply(int register, int count, Triple<TLanes>* forces)
    {
        Triple<TLanes> targets = _lists.Places[register],
            sum = *forces;
        Triple<TLanes>* reactions = _reactions;
        TLanes* link = _curves.Links;
        byte* places = (byte*)_lists.Places;
        for (Partner* partner = _curves.Partners, end = partner + count; partner < end; partner++, link++)
        {
            Triple<TLanes> apart = targets.From(places + partner->Place);
            TLanes perLength = *link;
            sum.Add(perLength, apart);
            reactions[partner->Ion].Add(perLength, apart);
        }
        *forces = sum;
    }
}
