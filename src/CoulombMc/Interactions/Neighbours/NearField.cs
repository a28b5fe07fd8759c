namespace CoulombMc.Interactions.Neighbours;

/// <summary>An ion that a change removes or adds, with its place in the grid.</summary>
internal readonly record struct Site(int Id, Ion Ion, GridPoint Point);

/// <summary>
/// The pair potentials and the near part of the Coulomb energy, from one pass over cell-sorted neighbours. Lengths are those of
/// the grid's box, which <see cref="Unit"/> converts to Å, and Coulomb energies are in e² per such length.
/// </summary>
internal sealed unsafe class NearField<TLanes> : INearPricer
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int FewestSummedInCells = 24;

    private readonly CellGrid _grid;
    private readonly Arena _arena;
    private readonly NearCoulomb _coulomb;
    private readonly CellList<TLanes> _store;
    private readonly ParameterRows<TLanes> _rows;
    private readonly HiddenIons<TLanes> _hidden;
    private readonly Neighbourhood<TLanes> _neighbours;
    private readonly SinglePairs<TLanes> _pairs;
    private readonly NeighbourLoop<TLanes> _moveLoop;

    /// <summary>Null unless Coulomb's law ends at a range.</summary>
    private readonly Sieve<TLanes>? _sieve;
    private Configuration _ions = null!;
    private ForceLoop<TLanes>? _forceLoop;

    /// <summary>Holds only the ions of a change.</summary>
    private NearField<TLanes>? _changed;

    public NearField(CellGrid grid, ForceField field, NearCoulomb coulomb, Arena arena)
    {
        _grid = grid;
        _arena = arena;
        _coulomb = coulomb;
        _store = new CellList<TLanes>(grid, field.Range, arena, field.IsInert);
        _rows = new ParameterRows<TLanes>(field, arena);
        _hidden = new HiddenIons<TLanes>(_store, field.Topology, arena);
        _neighbours = _hidden.Others;
        _pairs = new SinglePairs<TLanes>(grid, _rows);
        _moveLoop = NeighbourLoop<TLanes>.Create<ForMove>(_rows, coulomb);
        _sieve = coulomb.Screening is null ? null : new Sieve<TLanes>(_store, arena.Section());
        Sums = new NearSums<TLanes>(_store, _rows, coulomb, arena);
    }

    public double Unit
    {
        get => _rows.Unit;
        set => _rows.SetUnit(value);
    }

    public NearSums<TLanes> Sums { get; }

    public CellList<TLanes> Cells => _store;

    public ParameterRows<TLanes> Rows => _rows;

    private TestIon Nobody => TestIon.Nobody(_store.FarAway);

    private ForceLoop<TLanes> ForceLoop => _forceLoop ??= ForceLoop<TLanes>.Create(_rows, _coulomb);

    public void Fill(Configuration ions)
    {
        _ions = ions;
        _store.Fill(ions);
    }

    [MethodImpl(Jit.Kernel)]
    public void ListMemory(Int3 cell, FetchList list)
    {
        Int3 size = _grid.Size;
        for (int x = 1; x >= -1; x--)
            for (int y = 1; y >= -1; y--)
            {
                int column = (Int3.Wrap(cell.X + x, size.X) * size.Y + Int3.Wrap(cell.Y + y, size.Y)) * size.Z;
                for (int z = 1; z >= -1; z--)
                {
                    ref readonly CellList<TLanes>.Cell neighbour = ref _store[column + Int3.Wrap(cell.Z + z, size.Z)];
                    list.Add(neighbour.Blocks, neighbour.End);
                }
            }
        list.Add(_store[cell].Ids, _store[cell].Ids + _store[cell].Count);
    }

    [MethodImpl(Jit.Kernel)]
    public Energy Propose(ReadOnlySpan<Site> removed, ReadOnlySpan<Site> added)
    {
        _hidden.Hide(removed, _ions);
        Energy change = AgainstTheRest(removed, added);
        if (change.IsForbidden)
            return change;

        // A lone ion keeps its distance from its own images.
        if (
            removed is [var before]
            && added is [var after]
            && before.Ion.Species == after.Ion.Species
            && before.Ion.Charge == after.Ion.Charge
            && _hidden.Bystanders.IsEmpty
        )
            return change;
        return change + Among(added) - Among(removed);
    }

    /// <summary>In the units of a <see cref="ForceLoop{TLanes}"/>.</summary>
    [MethodImpl(Jit.Kernel)]
    public SiteEnergy At(in Site present, in GridPoint place)
    {
        _hidden.Hide(new ReadOnlySpan<Site>(in present), _ions);
        Gather(place, place.Offset);
        var ion = new TestIon(_grid.Cell.CartesianVector(place.Offset), _rows.CoulombEnergy * present.Ion.Charge, present.Ion.Species);
        SiteEnergy site = ForceLoop.At(_neighbours, ion, isTrial: place != present.Point);
        foreach (ref readonly Site bystander in _hidden.Bystanders)
        {
            Site moved = present with { Point = place };
            Energy energy = _pairs.Between(moved, bystander, _coulomb);
            site += new SiteEnergy(
                energy with
                {
                    Coulomb = _rows.CoulombEnergy * energy.Coulomb,
                },
                _pairs.ForceOn(moved, bystander, _coulomb).Force
            );
        }
        return site;
    }

    [MethodImpl(Jit.Kernel)]
    public void Accept(ReadOnlySpan<Site> removed, ReadOnlySpan<Site> added)
    {
        if (removed is [var before] && added is [var after] && before.Id == after.Id && before.Point.Cell == after.Point.Cell)
        {
            ref readonly CellList<TLanes>.Cell cell = ref _store[before.Point.Cell];
            _store.Write(cell, cell.SlotOf(before.Id), after.Id, after.Ion, after.Point.Offset);
            return;
        }
        foreach (ref readonly Site site in removed)
            _store.Remove(site.Id, site.Point.Cell);
        foreach (ref readonly Site site in added)
            _store.Insert(site.Id, site.Ion, site.Point);
    }

    public void ListNear(Vec3 position, double range, List<int> ids) => _store.ListNear(position, range, ids);

    /// <summary>Many ions are summed like a whole system, in vectors, unless walking its cells would take longer.</summary>
    private Energy Among(ReadOnlySpan<Site> sites)
    {
        if (sites.Length < FewestSummedInCells || _ions.HasMolecules || sites.Length * sites.Length < _grid.Size.Volume)
            return _pairs.Among(sites, _hidden.Bystanders, _coulomb);
        var alone = new Configuration(_ions.Box, _ions.CountBySpecies.Length, Array.ConvertAll(sites.ToArray(), site => site.Ion));
        _changed ??= new NearField<TLanes>(_grid, _rows.Field, _coulomb, _arena);
        if (_changed.Unit != Unit)
            _changed.Unit = Unit;
        _changed.Fill(alone);
        return _changed.Sums.Total(alone, withCoulomb: true, threads: 1);
    }

    /// <summary>The neighbours of a point, and of another offset in its cell.</summary>
    [MethodImpl(Jit.Inline)]
    private void Gather(in GridPoint point, Vec3 other)
    {
        _neighbours.Gather(point.Cell, point.Offset, other, _coulomb, _rows.Range);
        _sieve?.Sift(
            _neighbours,
            _grid.Cell.CartesianVector(point.Offset),
            _grid.Cell.CartesianVector(other),
            Math.Max(_coulomb.Range, _rows.Range)
        );
    }

    [MethodImpl(Jit.Inline)]
    private TestIon TestIonAt(in Site site) => new(_grid.Cell.CartesianVector(site.Point.Offset), site.Ion.Charge, site.Ion.Species);

    /// <summary>
    /// An added ion shares its pass with a removed one in the same cell. Added ions go first: an overlap ends the work.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private Energy AgainstTheRest(ReadOnlySpan<Site> removed, ReadOnlySpan<Site> added)
    {
        Span<bool> isPriced = stackalloc bool[removed.Length];
        isPriced.Clear();
        Energy change = default;
        foreach (ref readonly Site site in added)
        {
            int partner = 0;
            while (partner < removed.Length && (isPriced[partner] || removed[partner].Point.Cell != site.Point.Cell))
                partner++;
            bool isPaired = partner < removed.Length;
            if (isPaired)
                isPriced[partner] = true;
            Gather(site.Point, isPaired ? removed[partner].Point.Offset : site.Point.Offset);
            change += _moveLoop.Run(_neighbours, isPaired ? TestIonAt(removed[partner]) : Nobody, TestIonAt(site));
            if (change.IsForbidden)
                return Energy.Forbidden;
        }
        for (int i = 0; i < removed.Length; i++)
        {
            if (isPriced[i])
                continue;
            Gather(removed[i].Point, removed[i].Point.Offset);
            change += _moveLoop.Run(_neighbours, TestIonAt(removed[i]), Nobody);
        }
        return change;
    }
}
