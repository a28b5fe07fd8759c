using CoulombMc.Interactions.Neighbours;
using static CoulombMc.Solvers.Tree.TreeCosts;

namespace CoulombMc.Solvers.Tree;

/// <summary>The paper's two methods: an octree of local or of multipole expansions, under a root grid.</summary>
internal class TreeKind(CoulombMethod method, bool holdsLocals) : SolverKind(method)
{
    /// <summary>From so many ions on, a step in random order no longer finds its neighbours in the core's own cache.</summary>
    private const int UncachedIons = 20_000;

    /// <summary>For each unit by which a cell's <see cref="RootGrids.Span"/> exceeds a cube's.</summary>
    private const double ReshapingTermsPerSpan = 25;

    public override bool HasExpansions => true;

    protected virtual int FewestCellsOnAnEdge => 1;

    public override IEnumerable<SolverPlan> Candidates(CostModel model)
    {
        SolverPlan[] plans =
        [
            .. from root in RootGrids.Of(model.System.Box, Method, FewestCellsOnAnEdge)
            from depth in Enumerable.Range(0, ElectrostaticsSettings.MostLevels)
            let plan = WithRoom(root with { Depth = depth })
            where Math.ScaleB(plan.Root.Volume, 3 * depth) <= CostModel.MostLeaves
            select Sized(plan, model),
        ];
        if (model.Settings.Levels is not { } levels || plans.Length == 0)
            return plans;

        // The paper's own tree where the box allows it, else the nearest.
        double Mismatch(SolverPlan plan) => Math.Round(Math.Abs(1 + Math.Log2(plan.Leaves.Volume) / 3 - levels), 6);
        double best = plans.Min(Mismatch);
        return plans.Where(plan => Mismatch(plan) == best || (best > 0 && plan.Levels == levels));
    }

    public override SolverPlan? Tighter(SolverPlan plan, Box box, double factor)
    {
        double more = Math.Ceiling(Math.Log(factor) / -Math.Log(Convergence(plan, box)));
        int terms = (int)Math.Min(ElectrostaticsSettings.MostTerms, plan.Terms + more);
        return terms > plan.Terms ? plan with { Terms = terms } : null;
    }

    public override double Convergence(SolverPlan plan, Box box) => 0.25 * RootGrids.Span(plan, box);

    public override Costs CostsOf(SolverPlan plan, CostModel model)
    {
        Box box = model.TypicalBox;
        Costs costs = NearCosts(plan, model)
            .Plus(
                holdsLocals ? Evaluation(plan) : InteractionLists(plan) + Evaluation(plan with { Depth = 0 }),
                (holdsLocals ? InteractionLists(plan) : 2 * Evaluation(plan)) + RootUpdate(plan, box),
                SetUpCost(plan, model) + Operators(plan, model, LowerElements(plan, model)),
                Bytes(plan, box, StoredLeaves(plan, model))
            );
        return costs with { AmongMany = AmongMany };
    }

    public override NearCoulomb NearCoulombOf(SolverPlan plan, Box box) => NearCoulomb.AdjacentCells;

    public override ISolver Create<TDouble, TSingle>(SolverSetUp setUp) =>
        new Solver<TDouble>(
            setUp,
            setUp.Plan.IsSingle ? (grid, arena) => new NearField<TSingle>(grid, setUp.Field, NearCoulomb.AdjacentCells, arena) : null
        );

    public override IFarField FarFieldOf<TLanes>(SolverSetUp setUp, CellGrid grid, Arena arena)
    {
        var shape = new TreeShape(grid, setUp.Plan.Depth);
        double nearCost = setUp.Threads > 1 ? NearCost() : 0;
        var field = TreeField.Create<TLanes>(shape, setUp.Plan, holdsLocals, setUp.Threads, nearCost, arena);
        field.FetchesNeighbours = holdsLocals && setUp.Ions.Count >= UncachedIons;
        return field;

        double NearCost()
        {
            var system = new SystemProfile(setUp.Ions, setUp.Field, thermalEnergy: 1);
            var model = new CostModel(system, new ElectrostaticsSettings(), new Workload { ThermalEnergy = 1 });
            return NearCosts(setUp.Plan, model).Propose;
        }
    }

    public override SymmetricTensor AddFarForces<TLanes>(SolverSetUp setUp, CellGrid grid, Span<Vec3> forces) =>
        TreeForces<TLanes>.Add(new TreeShape(grid, setUp.Plan.Depth), setUp.Plan.Terms, setUp.Ions, forces);

    /// <summary>With any cells that the method needs beyond the walls of a slab.</summary>
    public virtual SolverPlan WithRoom(SolverPlan plan) => plan;

    /// <summary>Of the translations below the root.</summary>
    protected virtual double LowerElements(SolverPlan plan, CostModel model) => 0;

    protected virtual double LeafVolume(SolverPlan plan, CostModel model) => model.LeafVolume(plan);

    protected virtual double SetUpCost(SolverPlan plan, CostModel model) =>
        model.System.Count * (InteractionLists(plan) / 2 + Evaluation(plan));

    /// <summary>A checkpoint makes a copy of each.</summary>
    protected virtual double StoredLeaves(SolverPlan plan, CostModel model) => 2.0 * plan.Leaves.Volume;

    /// <summary>Single precision is for displacements alone: its wider hard cores would stop a swap between touching sites.</summary>
    protected virtual SolverPlan Sized(SolverPlan plan, CostModel model) =>
        plan with
        {
            Terms = model.Settings.Terms ?? ExpectedTerms(plan, model),
            IsSingle =
                holdsLocals
                && model.System.Count >= UncachedIons
                && model.Workload is { DisplacementShare: > 0, NonLocalShare: 0, IsOnlyPriced: false }
                && AllowsSingle(plan, model),
        };

    /// <summary>Whether the tolerance leaves room for summing the neighbours in single precision.</summary>
    protected bool AllowsSingle(SolverPlan plan, CostModel model)
    {
        // Rounding also puts a pair on the wrong side of the cutoff now and then.
        SystemProfile system = model.System;
        double misplaced = 5e-6 * system.Density * Math.Pow(system.Field.Cutoff, 3);
        double rounding =
            4e-7 * system.CouplingLength / system.Spacing + misplaced * system.Field.LargestJump / model.Workload.ThermalEnergy;
        // In a wider leaf, the rounding of coordinates would exceed the margin that keeps hard cores apart.
        return rounding < model.Settings.Tolerance / 5
            && Math.Cbrt(LeafVolume(plan, model)) < 20 * system.Field.SmallestCore
            && system.LargestPairEnergy < 1e-3 * float.MaxValue;
    }

    private Costs NearCosts(SolverPlan plan, CostModel model)
    {
        double leaf = LeafVolume(plan, model);
        double neighbours = model.Neighbours(CostModel.Around(Math.Cbrt(leaf), model.System.Field.Range), 27 * leaf);
        return model.NearCosts(plan, leaf, 27 * leaf).Plus(holdsLocals && plan.IsSingle ? (SinglePrecision - 1) * neighbours : 0, 0, 0);
    }

    /// <summary>
    /// The errors of the ions around a leaf add at random, and a short move feels only their change over its length.
    /// The factor is half that fitted to charges in random places, since liquids and warm crystals are more orderly. With few ions no
    /// measurement corrects it downwards, so a further term restores the whole.
    /// </summary>
    private int ExpectedTerms(SolverPlan plan, CostModel model)
    {
        SystemProfile system = model.System;
        double width = Math.Cbrt(LeafVolume(plan, model));
        double reach = model.Workload.NonLocalShare > 0 ? 1 : Math.Min(1, 3 * model.Workload.MaxStep / width);
        double errorOfNoTerms =
            0.09 * reach * system.CouplingLength / width * Math.Sqrt(Math.Max(1, system.IonsWithin(Math.Pow(width, 3))));
        double terms = Math.Ceiling(Math.Log(model.Settings.Tolerance / errorOfNoTerms) / Math.Log(Convergence(plan, system.Box)));
        // A change of shape moves all ions. In a crystal the errors of those in the cells' corners add up, and they fall slowly.
        if (model.Workload.ReshapingShare > 0)
            terms += Math.Round(1 + ReshapingTermsPerSpan * (RootGrids.Span(plan, system.Box) - Math.Sqrt(3)));
        return (int)Math.Clamp(
            system.HasFewIons ? terms + 1 : terms,
            ElectrostaticsSettings.FewestTerms,
            ElectrostaticsSettings.MostTerms
        );
    }
}
