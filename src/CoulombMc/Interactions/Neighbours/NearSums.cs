using System.Runtime.InteropServices;

namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The sums of a <see cref="NearField{TLanes}"/> over all ions. A cell's ions are taken in runs that see the same neighbours: all at
/// once, unless molecules exclude some pairs.
/// </summary>
internal sealed unsafe class NearSums<TLanes>(CellList<TLanes> store, ParameterRows<TLanes> rows, NearCoulomb coulomb, Arena arena)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Of the ions in a run. Fewer do better to share one list.</summary>
    private const int FewestSifted = 8;

    private readonly CellGrid _grid = store.Grid;
    private readonly Topology _topology = rows.Field.Topology;
    private readonly NeighbourLoop<TLanes> _totalLoop = NeighbourLoop<TLanes>.Create<ForTotal>(rows, coulomb),
        _virialLoop = NeighbourLoop<TLanes>.Create<ForVirial>(rows, NearCoulomb.None);
    private readonly Neighbourhood<TLanes> _all = new(store);
    private readonly HiddenIons<TLanes> _hidden = new(store, rows.Field.Topology, arena);
    private readonly SinglePairs<TLanes> _pairs = new(store.Grid, rows);
    private readonly BarePairs _bare = new(store.Grid, rows.Field);
    private readonly List<Site> _run = [];

    private ForceLoop<TLanes> ForceLoop => field ??= ForceLoop<TLanes>.Create(rows, coulomb);

    private NeighbourLoop<TLanes> SiftedLoop => field ??= NeighbourLoop<TLanes>.Sifted(rows, coulomb);

    public Energy Total(Configuration ions, bool withCoulomb, int threads)
    {
        NearCoulomb counted = withCoulomb ? coulomb : NearCoulomb.None;
        Energy sum = Sum(ions, _totalLoop, counted, threads, (a, b) => _pairs.Between(a, b, counted));
        return counted == NearCoulomb.None ? sum : sum - new Energy(_bare.Energy(ions), 0);
    }

    /// <summary>The total again, but for rounding, and sooner where most neighbours are beyond the pair range.</summary>
    public Energy SiftedTotal(Configuration ions, int threads) =>
        Sum(ions, SiftedLoop, coulomb, threads, (a, b) => _pairs.Between(a, b, coulomb));

    /// <summary>−Σ r u′(r) over pairs.</summary>
    public double Virial(Configuration ions, int threads) =>
        Sum(ions, _virialLoop, NearCoulomb.None, threads, (a, b) =>
            new Energy(0, ShareOfVirial(a, b, NearCoulomb.None).Trace)
        ).ShortRange;

    /// <summary>
    /// Adds the forces by id, in eV/Å, if there is room for them. Returns Σ r ⊗ f over pairs, in eV and in the grid's frame.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public SymmetricTensor AddForces(Configuration ions, Span<Vec3> forces)
    {
        SymmetricTensor virial = default;
        for (int index = 0; index < _grid.Size.Volume; index++)
        {
            for (int start = 0, end; start < store[index].Count; start = end)
            {
                Neighbourhood<TLanes> neighbours = BeginRun(ions, store[index], start, out end) ? _hidden.Others : _all;
                // The virial alone needs each pair only once.
                virial += forces.IsEmpty
                    ? 0.5 * AddForces(ions, index, start..end, neighbours, Shell.Own, [])
                        + AddForces(ions, index, start..end, neighbours, Shell.Forward, [])
                    : 0.5 * AddForces(ions, index, start..end, neighbours, Shell.All, forces);
                if (neighbours == _all)
                    continue;
                foreach ((Site a, Site b) in HiddenPairs())
                {
                    virial += ShareOfVirial(a, b, coulomb);
                    if (forces.IsEmpty || a.Id == b.Id)
                        continue;
                    Vec3 force = 1 / rows.Unit * _grid.Outside(_pairs.ForceOn(a, b, coulomb).Force);
                    forces[a.Id] += force;
                    forces[b.Id] -= force;
                }
            }
        }
        return coulomb == NearCoulomb.None ? virial : virial + -1 * _bare.RemoveForces(ions, rows.CoulombEnergy, rows.Unit, forces);
    }

    [MethodImpl(Jit.Inline)]
    private static TestIon Stored(Configuration ions, in CellList<TLanes>.Cell cell, int slot)
    {
        ref readonly Ion ion = ref ions[cell.Ids[slot]];
        return new TestIon(cell.PositionOf(slot), ion.Charge, ion.Species);
    }

    private SymmetricTensor ShareOfVirial(Site a, Site b, NearCoulomb counted) =>
        (a.Id == b.Id ? 0.5 : 1) * _pairs.ForceOn(a, b, counted).Virial;

    private Molecule? HiddenKindOf(in Ion ion) =>
        _topology.Of(ion) is { HasExclusions: true } molecule && !_bare.Covers(ion) ? molecule : null;

    /// <summary>Finds the end of the run that starts in a slot, and says whether it has hidden anything for it.</summary>
    [MethodImpl(Jit.Kernel)]
    private bool BeginRun(Configuration ions, in CellList<TLanes>.Cell cell, int start, out int end)
    {
        ReadOnlySpan<int> ids = cell.Members;
        end = _topology.HasExclusions ? start + 1 : ids.Length;
        if (HiddenKindOf(ions[ids[start]]) is not { } molecule)
        {
            while (end < ids.Length && HiddenKindOf(ions[ids[end]]) is null)
                end++;
            return false;
        }

        while (molecule.IsRigid && end < ids.Length && ids[end] - ids[start] + ions[ids[start]].Site < molecule.Size)
            end++;
        _run.Clear();
        foreach (int id in ids[start..end])
            _run.Add(new Site(id, ions[id], _grid.Locate(ions[id].Position)));
        _hidden.Hide(CollectionsMarshal.AsSpan(_run), ions);
        return true;
    }

    /// <summary>Those that the present run has to add, so that all runs together add each once.</summary>
    private IEnumerable<(Site, Site)> HiddenPairs()
    {
        for (int i = 0; i < _run.Count; i++)
        {
            for (int j = 0; j <= i; j++)
                yield return (_run[i], _run[j]);
            for (int j = 0; j < _hidden.Bystanders.Length; j++)
                if (_hidden.Bystanders[j].Id < _run[i].Id)
                    yield return (_run[i], _hidden.Bystanders[j]);
        }
    }

    /// <summary>There is only one set of hidden ions, so molecules are summed on one thread.</summary>
    private Energy Sum(
        Configuration ions,
        NeighbourLoop<TLanes> loop,
        NearCoulomb counted,
        int threads,
        Func<Site, Site, Energy> ofPair
    ) => OrderedSum.Over(_grid.Size.Volume, _topology.HasExclusions ? 1 : threads, (first, last) =>
        {
            Neighbourhood<TLanes> all = threads == 1 ? _all : new(store);
            using var scratch = new Arena();
            Sieve<TLanes>? sieve = counted.Screening is null ? null : new(store, scratch);
            Energy sum = default;
            for (int index = first; index < last; index++)
            {
                for (int start = 0, end; start < store[index].Count; start = end)
                {
                    Neighbourhood<TLanes> neighbours = BeginRun(ions, store[index], start, out end) ? _hidden.Others : all;
                    neighbours.Gather(_grid.Size.PlaceOf(index), counted, rows.Range, Shell.Own);
                    Energy twice = SumOverIons(ions, store[index], start, end, loop, neighbours);
                    sum += new Energy(twice.Coulomb / 2, twice.ShortRange / 2);
                    if (sieve is not null && end - start >= FewestSifted)
                    {
                        sum += SiftForward(ions, index, start..end, loop, neighbours, sieve);
                    }
                    else
                    {
                        neighbours.Gather(_grid.Size.PlaceOf(index), counted, rows.Range, Shell.Forward);
                        sum += SumOverIons(ions, store[index], start, end, loop, neighbours);
                    }
                    if (neighbours != all)
                        foreach ((Site a, Site b) in HiddenPairs())
                            sum += ofPair(a, b);
                }
            }
            return sum;
        });

    /// <summary>Two ions at a time, with just the neighbours that Ewald's cutoff leaves them.</summary>
    private Energy SiftForward(
        Configuration ions,
        int index,
        Range slots,
        NeighbourLoop<TLanes> loop,
        Neighbourhood<TLanes> neighbours,
        Sieve<TLanes> sieve
    )
    {
        Box shape = _grid.Cell;
        Int3 place = _grid.Size.PlaceOf(index);
        Energy sum = default;
        for (int slot = slots.Start.Value, end; slot < slots.End.Value; slot = end)
        {
            end = Math.Min(slot + 2, slots.End.Value);
            Vec3 a = store[index].PositionOf(slot),
                b = store[index].PositionOf(end - 1);
            neighbours.Gather(place, shape.FractionalVector(a), shape.FractionalVector(b), coulomb, rows.Range, Shell.Forward);
            sieve.Sift(neighbours, a, b, Math.Max(coulomb.Range, rows.Range));
            sum += SumOverIons(ions, store[index], slot, end, loop, neighbours);
        }
        return sum;
    }

    [MethodImpl(Jit.Kernel)]
    private Energy SumOverIons(
        Configuration ions,
        in CellList<TLanes>.Cell cell,
        int start,
        int end,
        NeighbourLoop<TLanes> loop,
        Neighbourhood<TLanes> neighbours
    )
    {
        Energy sum = default;
        for (int slot = start; slot < end; slot += 2)
        {
            if (slot % 8 < 2)
                Interruption.Poll();
            sum += loop.Run(
                neighbours,
                Stored(ions, cell, slot),
                slot + 1 < end ? Stored(ions, cell, slot + 1) : TestIon.Nobody(store.FarAway)
            );
        }

        return sum;
    }

    [MethodImpl(Jit.Kernel)]
    private SymmetricTensor AddForces(
        Configuration ions,
        int index,
        Range slots,
        Neighbourhood<TLanes> neighbours,
        Shell shell,
        Span<Vec3> forces
    )
    {
        ref readonly CellList<TLanes>.Cell cell = ref store[index];
        Int3 place = _grid.Size.PlaceOf(index);
        SymmetricTensor sum = default;
        for (int slot = slots.Start.Value; slot < slots.End.Value; slot++)
        {
            Interruption.Poll();
            TestIon ion = Stored(ions, cell, slot);
            Vec3 offset = _grid.Cell.FractionalVector(ion.Position);
            if (slot == slots.Start.Value || shell != Shell.Own)
                neighbours.Gather(place, offset, offset, coulomb, rows.Range, shell);
            (Vec3 force, SymmetricTensor virial) = ForceLoop.OnStored(
                neighbours,
                ion with
                {
                    Charge = rows.CoulombEnergy * ion.Charge,
                }
            );
            if (!forces.IsEmpty)
                forces[cell.Ids[slot]] += 1 / rows.Unit * _grid.Outside(force);
            sum += virial;
        }
        return sum;
    }
}
