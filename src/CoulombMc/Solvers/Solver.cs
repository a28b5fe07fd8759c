using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;

namespace CoulombMc.Solvers;

/// <summary>
/// A near field and a far field, each brought up to date when it is next needed. They measure lengths in the reference box, and Coulomb
/// energies in e² per such length, so an isotropic volume move changes nothing in them but <see cref="Unit"/>. Any other leaves each
/// ion in its cell: the grid takes the new shape, and a second far field serves it until the move is decided.
/// </summary>
internal class Solver<TLanes> : ISolver
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const string StoredFarFlag = "electrostatics/far_field_is_stored";

    private readonly Configuration _ions;
    private readonly CellGrid _grid;
    private readonly LocatedChange _change;
    private readonly NearField<TLanes> _near;

    /// <summary>The near field itself, or a copy in single precision, which has half the bytes to fetch.</summary>
    private readonly INearPricer _pricer;
    private FarSide<TLanes> _far;
    private bool _nearIsCurrent,
        _nearLagsPricer;

    // The shape that was last proposed, with its energy; and the present energy, while volume moves follow each other.
    private (FarSide<TLanes> Far, Energy Energy)? _trial;
    private Energy? _measured;

    public Solver(SolverSetUp setUp, Func<CellGrid, Arena, INearPricer>? pricer = null)
    {
        _ions = setUp.Ions;
        _grid = setUp.NewGrid();
        _change = new LocatedChange(_grid, setUp.Field);
        _near = new NearField<TLanes>(_grid, setUp.Field, setUp.Kind.NearCoulombOf(setUp.Plan, setUp.First), Arena);
        _far = new FarSide<TLanes>(setUp);
        _near.Unit = UnitOf(_ions.Box);
        _pricer = pricer?.Invoke(_grid, Arena) ?? _near;
    }

    public SolverSetUp SetUp => _far.SetUp;

    public IFarField? BuiltFarField => _far.IsCurrent ? _far.Field : null;

    public virtual IPass? Pass => null;

    public RoughForces RoughForces => field ??= SetUp.Width.CreateRoughForces(SetUp.Field, Arena);

    /// <summary>The real box over the reference.</summary>
    public double Unit => _near.Unit;

    /// <summary>Owns all native memory of the solver's parts.</summary>
    protected Arena Arena { get; } = new();

    private NearField<TLanes> Near
    {
        get
        {
            if (Pricer != _near && _nearLagsPricer)
                _near.Fill(_ions);
            _nearLagsPricer = false;
            return _near;
        }
    }

    private INearPricer Pricer
    {
        get
        {
            if (_pricer.Unit != Unit)
                _pricer.Unit = Unit;
            if (_nearIsCurrent)
                return _pricer;
            if (Pass is { StepsLeft: > 0 })
                throw new InvalidOperationException("Only the pass's own displacements are allowed until its steps are used up.");
            _pricer.Fill(_ions);
            _nearIsCurrent = true;
            _nearLagsPricer = true;
            return _pricer;
        }
    }

    private IFarField? Far
    {
        get
        {
            if (!_far.IsCurrent)
                _far.Field?.Build(SortSources());
            _far.IsCurrent = true;
            return _far.Field;
        }
    }

    [MethodImpl(Jit.Kernel)]
    public Energy Propose(Change change)
    {
        INearPricer near = Pricer;
        _change.Locate(change, _ions);
        IFarField? far = Far;
        if (far?.Wanted is { } wanted && _change.Sources is [var first, ..])
            near.ListMemory(first.Point.Cell, wanted);
        far?.Announce(_change.Sources);
        Energy energy = near.Propose(_change.Removed, _change.Added);
        if (!energy.IsForbidden && far is not null)
            energy += new Energy(far.Propose(_change.Sources) + far.SelfEnergy * _change.SquaredCharge, 0);
        return InElectronVolts(energy);
    }

    [MethodImpl(Jit.Kernel)]
    public SiteEnergy At(int id, Vec3 position)
    {
        INearPricer near = Pricer;
        ref readonly Ion ion = ref _ions[id];
        var present = new Source(_grid.Locate(ion.Position), ion.Charge);
        GridPoint place = _grid.Locate(position);
        IFarField? far = ion.Charge == 0 ? null : Far;
        if (far?.Wanted is { } wanted && place == present.Point)
            near.ListMemory(place.Cell, wanted);
        far?.Announce(present, place);
        SiteEnergy site = near.At(new Site(id, ion, present.Point), place);
        return site.Energy.IsForbidden ? site : _near.Rows.Combine(site, far?.At(present, place) ?? default).Outside(_grid);
    }

    public SymmetricTensor AddForces(Span<Vec3> forces)
    {
        double coulombEnergy = _near.Rows.CoulombEnergy;
        var far = new Vec3[forces.Length];
        SymmetricTensor virial = coulombEnergy * SetUp.Kind.AddFarForces<TLanes>(SetUp, _grid, far);
        for (int id = 0; id < far.Length; id++)
            forces[id] += coulombEnergy / Unit * _grid.Outside(far[id]);
        virial += Near.Sums.AddForces(_ions, forces);
        return _grid.Frame?.Outside(virial) ?? virial;
    }

    [MethodImpl(Jit.Kernel)]
    public void Accept(Change change)
    {
        INearPricer near = Pricer;
        _change.Locate(change, _ions);
        _measured = null;
        Far?.Accept(_change.Sources);
        near.Accept(_change.Removed, _change.Added);
        _nearLagsPricer = true;
    }

    public void ListNear(Vec3 position, double range, List<int> ids) => Pricer.ListNear(position, range / Unit, ids);

    public Energy Measure() => InElectronVolts(Near.Sums.Total(_ions, withCoulomb: true, SetUp.Threads) + new Energy(FarEnergy(), 0));

    public virtual double Virial() => SetUp.Field.Cutoff == 0 ? 0 : Near.Sums.Virial(_ions, SetUp.Threads) / 3;

    public Energy ProposeScaling(Deformation deformation, Energy present)
    {
        DropTrial();
        Box box = deformation.Of(_ions.Box);
        if (deformation.IsIsotropic && !_ions.HasMolecules)
        {
            // Coulomb's law has no length of its own: the energy scales as 1/s, with no work.
            double coulomb = present.Coulomb * (1 / deformation.Factors.X - 1);
            if (!SetUp.Field.HasPairs)
                return new Energy(coulomb, 0);
            // A running energy summed in single precision has wandered too far to subtract.
            double before = SetUp.Plan.IsSingle ? PairEnergy(Unit) : present.ShortRange;
            return new Energy(coulomb, PairEnergy(UnitOf(box)) - before);
        }

        // Both energies are measured afresh, so that their truncation errors cancel and the running energy's drift stays out.
        _measured ??= MeasureForTrial();
        FarSide<TLanes> own = _far;
        _trial = (new FarSide<TLanes>(deformation.IsIsotropic ? SetUp : SetUp.ShapedLike(box)), default);
        Ion[] atoms = _ions.HasMolecules ? _ions.Slots.ToArray() : [];
        try
        {
            if (!SetUp.Field.Topology.TryCarry(_ions, box))
                return Energy.Forbidden;
            TakeShape(_trial.Value.Far, box);
            _trial = (_far, MeasureForTrial());
        }
        finally
        {
            for (int id = 0; id < atoms.Length; id++)
                if (atoms[id].IsInMolecule)
                    _ions.Set(id, atoms[id]);
            TakeShape(own, _ions.Box);
        }
        return _trial.Value.Energy.IsForbidden ? Energy.Forbidden : _trial.Value.Energy - _measured.Value;
    }

    public void AcceptScaling(Box box)
    {
        _measured = _trial?.Energy;
        if (_trial is not { } trial)
        {
            _near.Unit = UnitOf(box);
            return;
        }

        _trial = null;
        _far.Dispose();
        TakeShape(trial.Far, box);
    }

    public void Invalidate()
    {
        _nearIsCurrent = false;
        _far.IsCurrent = false;
        _measured = null;
    }

    public void Inherit(ISolver richer) =>
        _far.IsCurrent = richer.BuiltFarField is { } donor && _far.Field?.TryBuildFrom(donor, SortSources()) is true;

    public virtual double[] PriceRemovals(IReadOnlyList<int> ids) =>
        [.. ids.Polling().Select(id => Propose(new Change().Remove(id)).Coulomb)];

    public virtual void Save(Snapshot snapshot)
    {
        snapshot.Add(StoredFarFlag, [_far.IsCurrent ? 1L : 0]);
        BuiltFarField?.Save(snapshot);
    }

    public virtual void Load(Snapshot snapshot)
    {
        _far.IsCurrent = snapshot.Integers(StoredFarFlag)[0] != 0;
        BuiltFarField?.Load(snapshot);
    }

    public void Dispose()
    {
        Invalidate();
        DropTrial();
        _far.Dispose();
        Arena.Dispose();
    }

    [MethodImpl(Jit.Inline)]
    public Energy InElectronVolts(Energy energy) => new(energy.Coulomb * SetUp.Field.CoulombFactor / Unit, energy.ShortRange);

    protected virtual double FarEnergy() => Far?.Total(SortSources()) ?? 0;

    protected Energy ProposeNear(Change change)
    {
        _change.Locate(change, _ions);
        return Near.Propose(_change.Removed, _change.Added);
    }

    private double UnitOf(Box box) => box.Lengths.X / SetUp.Reference.Lengths.X;

    private SortedSources SortSources()
    {
        CellList<TLanes> cells = Near.Cells;
        List<int> charged = new(_ions.Count);
        for (int cell = 0; cell < _grid.Size.Volume; cell++)
            foreach (int id in cells[cell].Members)
                if (_ions[id].Charge != 0)
                    charged.Add(id);
        return new SortedSources(_grid, _ions, charged);
    }

    private double PairEnergy(double unit)
    {
        double present = Unit;
        _near.Unit = unit;
        double energy = Near.Sums.Total(_ions, withCoulomb: false, SetUp.Threads).ShortRange;
        _near.Unit = present;
        return energy;
    }

    private Energy MeasureForTrial()
    {
        Energy near = Near.Sums.SiftedTotal(_ions, SetUp.Threads);
        return near.IsForbidden ? near : InElectronVolts(near + new Energy(FarEnergy(), 0));
    }

    private void TakeShape(FarSide<TLanes> far, Box box)
    {
        _far = far;
        _grid.Fit(SetUp.Reference);
        _near.Unit = UnitOf(box);
        _nearIsCurrent = false;
    }

    private void DropTrial()
    {
        _trial?.Far.Dispose();
        _trial = null;
    }
}
