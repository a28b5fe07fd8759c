using CoulombMc.Interactions;

namespace CoulombMc.Solvers;

/// <summary>
/// Nanoseconds of a proposal in random order, of accepting it and of building the solver; and the bytes of its grids.
/// </summary>
internal readonly record struct Costs(double Propose, double Accept, double SetUp, double Bytes)
{
    /// <summary>Of a displacement, where that is not priced in random order.</summary>
    public double? InPass { get; init; }

    /// <summary>How much a step in a pass does for the sampling, where one in random order does 1.</summary>
    public double Progress { get; init; } = 1;

    /// <summary>For each step, of changing between passes and other moves.</summary>
    public double Switching { get; init; }

    /// <summary>For each ion of a change of many, beyond what it would cost alone.</summary>
    public double AmongMany { get; init; }

    public Costs Plus(double propose, double accept, double setUp, double bytes = 0) =>
        new(Propose + propose, Accept + accept, SetUp + setUp, Bytes + bytes);
}

/// <summary>
/// The time of a step, from counts of operations and constants measured once on one processor. Nothing is timed at run time and nothing
/// depends on the machine, so that equal jobs and seeds get equal plans. This is the part that all methods share.
/// </summary>
internal sealed record CostModel(SystemProfile System, ElectrostaticsSettings Settings, Workload Workload)
{
    public const double SortPerIon = 40,
        PerCell = 14;

    /// <summary>With the most terms, the coefficients of so many leaves just fit in one array.</summary>
    public const int MostLeaves = 1 << 21;

    private const double StepInRandomOrder = 400,
        CoulombPerNeighbour = 0.45;

    /// <summary>A guided step prices two places, one after the other, and is nearly always accepted.</summary>
    private const double GuidedProposals = 1.8,
        GuidedAcceptance = 0.92;

    /// <summary>The cost of an ion that a gradual move has shifted, with its share of accepting them all.</summary>
    private const double RelaxedProposals = 3;

    /// <summary>How many steps a job that is only priced is planned for.</summary>
    private const double PricedMoves = 2000;

    private readonly double _pairPerNeighbour =
        System.Field.Tables is { } tables
            ? (tables.IsAccurate ? 1.3 : 6)
            : 0.05 + (System.Field.Uses(PairKernel.LennardJones) ? 0.3 : 0) + (System.Field.Uses(PairKernel.Exponential) ? 0.9 : 0);

    /// <summary>After one of each volume move, and so without the symmetries that they break.</summary>
    public Box TypicalBox { get; } = Workload.Scalings.Aggregate(System.Box, (box, move) => move.IsIsotropic ? box : move.Of(box));

    /// <summary>The volume within a radius of a cube. It is also that of the cells that a sphere touches.</summary>
    public static double Around(double side, double radius) =>
        side * side * side + 6 * side * side * radius + 3 * Math.PI * side * radius * radius + 4 * Math.PI / 3 * Math.Pow(radius, 3);

    /// <summary>The mean over the move set; for a job that is only priced, with its set-up spread over its moves.</summary>
    public double Step(Costs costs)
    {
        if (Workload.IsOnlyPriced)
            return costs.Propose + costs.SetUp / PricedMoves;
        double inRandomOrder = costs.Propose + Workload.Acceptance * costs.Accept;
        double guided = GuidedProposals * costs.Propose + GuidedAcceptance * costs.Accept;
        double local = costs.InPass ?? Workload.AtomsInStep * double.Lerp(inRandomOrder, guided, Workload.GuidedPart);
        double others = Workload.NonLocalShare * 2 * inRandomOrder + Workload.ReshapingShare * 2 * costs.SetUp;
        double relaxed = Workload.RelaxedIons * (RelaxedProposals * costs.Propose + costs.AmongMany);
        return Workload.DisplacementShare * local + others + relaxed + costs.Switching;
    }

    /// <summary>In proportion to the time for an independent sample, by which plans are ranked.</summary>
    public double Effort(Costs costs) => Step(costs with { InPass = costs.InPass / costs.Progress });

    /// <summary>A plan with the grid for a search of this range.</summary>
    public SolverPlan Searching(CoulombMethod method, double range)
    {
        double width = Math.Max(0.45 * range, 2.7 * System.Spacing);
        Int3 size = CellGrid.SizeFor(System.Box, width, Math.Min(MostLeaves, 64.0 * System.Count));
        return new SolverPlan { Method = method, Root = size, Tiling = Tiling.OfReduced(System.Box, size) };
    }

    public double LeafVolume(SolverPlan plan) => System.Box.Volume / plan.LeavesInBox;

    /// <param name="plan">Gives the grid.</param>
    /// <param name="cell">The volume of one of its cells.</param>
    /// <param name="coulombVolume">That which the near part of Coulomb's law reaches.</param>
    /// <param name="screening">Its further cost for each neighbour.</param>
    public Costs NearCosts(SolverPlan plan, double cell, double coulombVolume, double screening = 0)
    {
        double pairVolume = Around(Math.Cbrt(cell), System.Field.Range);
        double reached = Math.Max(pairVolume, coulombVolume);
        double cells = Math.Min(reached / cell, plan.Leaves.Volume * System.MostCopiesWithin(reached));
        double spareLanes = 1 + 4 / Math.Max(1, System.IonsWithin(cell));
        double near = PerCell * cells + spareLanes * Neighbours(pairVolume, coulombVolume, screening);
        return new Costs(StepInRandomOrder + near, 0, System.Count * (SortPerIon + near / 4), 32.0 * plan.Leaves.Volume);
    }

    public double Neighbours(double pairVolume, double coulombVolume, double screening = 0) =>
        CoulombPerNeighbour * System.IonsWithin(Math.Max(pairVolume, coulombVolume))
        + _pairPerNeighbour * System.IonsWithin(pairVolume)
        + screening * System.IonsWithin(coulombVolume);
}
