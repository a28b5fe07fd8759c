using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;
using CoulombMc.Solvers.Tree;

namespace CoulombMc.Solvers.Cellwise;

/// <summary>Adds passes to the solver that prices other moves, and takes the total energy from their tree.</summary>
internal sealed class CellwiseSolver<TLanes, TNear> : Solver<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
    where TNear : unmanaged, ILanes<TNear>
{
    private readonly LeafGrid<TNear> _shared;
    private readonly Walker<TLanes, TNear>[] _walkers;
    private readonly CellwisePass<TLanes, TNear> _pass;
    private NearSums<TNear>? _leafSums;

    public CellwiseSolver(SolverSetUp setUp)
        : base(setUp)
    {
        _shared = new LeafGrid<TNear>(setUp, Arena);
        int threads = Math.Min(setUp.Threads, setUp.Plan.Sectors.Volume);
        _walkers = [.. Enumerable.Range(0, threads).Select(_ => new Walker<TLanes, TNear>(_shared, setUp, Arena))];
        _pass = new CellwisePass<TLanes, TNear>(this, _shared, _walkers);
    }

    public override IPass Pass => _pass;

    /// <summary>In the precision of the passes, unless that takes two ions in contact to overlap.</summary>
    public override double Virial()
    {
        if (SetUp.Field.Cutoff == 0 || !TNear.IsSingle || _pass.StepsLeft > 0)
            return base.Virial();
        _shared.Fill(SetUp.Plan.Shift, SetUp.Reference, Unit);
        _leafSums ??= new NearSums<TNear>(_shared.Store, _shared.Rows, NearCoulomb.None, Arena);
        double virial = _leafSums.Virial(SetUp.Ions, SetUp.Threads) / 3;
        return double.IsFinite(virial) ? virial : base.Virial();
    }

    public override double[] PriceRemovals(IReadOnlyList<int> ids)
    {
        _shared.Sort(SetUp.Plan.Shift, SetUp.Reference, Unit);
        var ownImages = new FarPairs(_shared.Grid, SetUp.Plan.Terms);
        LeafSolver<TLanes, TNear> leaves = _walkers[0].Leaves;
        Source[] sources = [.. ids.Select(id => new Source(_shared.Grid.Locate(SetUp.Ions[id].Position), SetUp.Ions[id].Charge))];
        double[] prices = new double[ids.Count];
        foreach (int index in leaves.Tour([.. sources.Select(source => source.Point.Cell)]))
        {
            Source source = sources[index];
            double far = ownImages.Energy([source]) - source.Charge * leaves.FarPotential(source.Point.Offset);
            prices[index] = InElectronVolts(ProposeNear(new Change().Remove(ids[index])) + new Energy(far, 0)).Coulomb;
        }
        return prices;
    }

    public override void Save(Snapshot snapshot)
    {
        _pass.Save(snapshot);
        base.Save(snapshot);
    }

    public override void Load(Snapshot snapshot)
    {
        _pass.Load(snapshot);
        base.Load(snapshot);
    }

    protected override double FarEnergy()
    {
        _shared.Sort(SetUp.Plan.Shift, SetUp.Reference, Unit);
        var order = WalkOrder.Alone(_shared.Shape);
        double[] ofRoots = new double[SetUp.Plan.Root.Volume];
        Interruption.ForEach(_walkers.Length, _walkers.Length, thread =>
        {
            for (int root = thread; root < ofRoots.Length; root += _walkers.Length)
                ofRoots[root] = _walkers[thread].Leaves.FarEnergy(order, SetUp.Plan.Root.PlaceOf(root));
        });
        return ofRoots.Sum();
    }
}
