using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Potentials;

namespace CoulombMc.Electrostatics;

/// <summary>
/// The time of a step in nanoseconds, from counts of operations and constants measured once on one processor. Nothing is timed at run
/// time and nothing depends on the machine, so that equal jobs and seeds get equal plans.
/// </summary>
internal sealed class CostModel(SystemProfile system, Workload workload)
{
    private const double StepInRandomOrder = 400,
        StepInPass = 300,
        SortPerIon = 40,
        PerLeafWalked = 60;
    private const double PerCell = 14,
        CoulombPerNeighbour = 0.45,
        ScreeningPerNeighbour = 0.8,
        PerWaveVector = 1;
    private const double ListPerCoefficient = 32,
        EvaluationPerCoefficient = 1,
        PerMatrixElement = 0.1,
        PerTranslation = 150;
    private const double OperatorPerElement = 40,
        OperatorPerTranslation = 1e6;

    /// <summary>Twice the lanes, and a shorter refinement of the inverse root.</summary>
    private const double SinglePrecision = 0.45;

    /// <summary>How many steps a job that is only priced is planned for.</summary>
    private const double PricedMoves = 2000;

    private readonly double _pairPerNeighbour =
        0.05
        + (system.Field.Has<LennardJonesPotential>() ? 0.3 : 0)
        + (system.Field.Has<ExponentialPotential>() ? 0.9 : 0)
        + (system.Field.Has<TablePotential>() ? 6 : 0);

    /// <summary>The mean over the move set; for a job that is only priced, with its set-up spread over its moves.</summary>
    public double Step(SolverPlan plan)
    {
        double propose = Propose(plan);
        if (workload.IsOnlyPriced)
            return propose + SetUp(plan) / PricedMoves;
        double inRandomOrder = propose + workload.Acceptance * Accept(plan);
        double others = workload.NonLocalShare * 2 * inRandomOrder + workload.ReshapingShare * 2 * SetUp(plan);
        if (plan.Method != CoulombMethod.Cellwise)
            return workload.DisplacementShare * inRandomOrder + others;
        double batchSetUp =
            workload.NonLocalShare > 0
                ? (RootPush(plan) * plan.Root.Volume + 0.5 * plan.Terms * plan.Terms * plan.Leaves.Volume) / system.Count
                    + 2 * SortPerIon
                    + Evaluation(plan)
                : 0;
        return workload.DisplacementShare * InPass(plan) + others + batchSetUp;
    }

    /// <summary>The time to build an Ewald solver and price so many trials with it.</summary>
    public double Gauge(SolverPlan plan, int trials) => trials * Propose(plan) + StructureFactor(plan);

    /// <summary>The memory of a plan's expansions, with the copy that a checkpoint makes.</summary>
    public double ExpansionBytes(SolverPlan plan) =>
        8.0
            * plan.Terms
            * plan.Terms
            * 8
            / 7
            * (plan.Method == CoulombMethod.Cellwise && workload.NonLocalShare == 0 ? OccupiedLeaves(plan) : 2.0 * plan.Leaves.Volume)
        + 32.0 * plan.Leaves.Volume
        + 8 * RootElements(plan);

    /// <summary>The volume within a radius of a cube. It is also that of the cells that a sphere touches.</summary>
    private static double Around(double side, double radius) =>
        side * side * side + 6 * side * side * radius + 3 * Math.PI * side * radius * radius + 4 * Math.PI / 3 * Math.Pow(radius, 3);

    private static double WaveVectors(SolverPlan plan) =>
        Math.Pow(2 * plan.EwaldDecay * plan.EwaldDecay / plan.EwaldCutoff, 3) / (12 * Math.PI * Math.PI) + 100;

    private static double Evaluation(SolverPlan plan) => EvaluationPerCoefficient * plan.Terms * plan.Terms * (plan.Depth + 1);

    private static double InteractionLists(SolverPlan plan) => ListPerCoefficient * (plan.Terms * plan.Terms + 15) * plan.Depth;

    /// <summary>What pruning leaves of a translation over this many cell widths.</summary>
    private static double Elements(int terms, double distance) =>
        0.6 * Math.Pow(1 + terms * Math.Log(2 / 0.7) / Math.Log(distance / 0.7), 4);

    private double LeafVolume(SolverPlan plan) => plan.LeafVolume(system.Box);

    private double OccupiedLeaves(SolverPlan plan)
    {
        double filled = system.Count / (system.Density * LeafVolume(plan));
        // The surface of a droplet cuts through leaves that it does not fill.
        return Math.Min(Math.Min(plan.Leaves.Volume, system.Count), Math.Pow(Math.Cbrt(filled) + 1, 3));
    }

    private double Propose(SolverPlan plan) =>
        StepInRandomOrder
        + Near(plan)
        + plan.Method switch
        {
            CoulombMethod.Ewald => PerWaveVector * WaveVectors(plan),
            CoulombMethod.Local => Evaluation(plan),
            CoulombMethod.Multipole or CoulombMethod.Cellwise => InteractionLists(plan) + Evaluation(plan with { Depth = 0 }),
            _ => 0,
        };

    private double Accept(SolverPlan plan) =>
        plan.Method switch
        {
            CoulombMethod.Ewald => PerWaveVector * WaveVectors(plan),
            CoulombMethod.Local => InteractionLists(plan) + RootPush(plan),
            CoulombMethod.Multipole or CoulombMethod.Cellwise => 2 * Evaluation(plan) + RootPush(plan),
            _ => 0,
        };

    private double SetUp(SolverPlan plan) =>
        system.Count * (SortPerIon + Near(plan) / 4)
        + plan.Method switch
        {
            CoulombMethod.Ewald => StructureFactor(plan),
            CoulombMethod.Local or CoulombMethod.Multipole => system.Count * (InteractionLists(plan) / 2 + Evaluation(plan))
                + Operators(plan),
            CoulombMethod.Cellwise => Translations(plan) + Operators(plan),
            _ => 0,
        };

    private double StructureFactor(SolverPlan plan) => system.Count * WaveVectors(plan) * PerWaveVector / 4;

    /// <summary>A cellwise step, charged for the trials that a leaf's faces waste.</summary>
    private double InPass(SolverPlan plan)
    {
        double width = Math.Cbrt(LeafVolume(plan)),
            pairVolume = Around(width, system.Field.Range),
            reach = workload.MaxStep / width;
        double cells = Math.Pow(2 * Math.Max(1, Math.Ceiling(system.Field.Range / width)) + 1, 3);
        double near = Neighbours(pairVolume, 27 * LeafVolume(plan), 0) * (plan.IsSingle ? SinglePrecision : 1);
        double visits = OccupiedLeaves(plan) * cells * (PerCell + system.IonsWithin(LeafVolume(plan)));
        double step = StepInPass + near + (visits + Translations(plan) + PerLeafWalked * plan.Leaves.Volume) / system.Count;
        return step / Math.Pow(reach < 1 ? 1 - reach / 2 : 1 / (2 * reach), 3);
    }

    private double Near(SolverPlan plan)
    {
        double cell = LeafVolume(plan),
            width = Math.Cbrt(cell),
            pairVolume = Around(width, system.Field.Range);
        double coulombVolume = plan.Method switch
        {
            CoulombMethod.None => 0,
            CoulombMethod.Direct => system.Box.Volume,
            CoulombMethod.Ewald => Around(width, plan.EwaldCutoff * Math.Cbrt(system.Box.Volume)),
            _ => 27 * cell,
        };
        double cells = Math.Min(
            Math.Max(pairVolume, coulombVolume) / cell,
            system.Box.IsPeriodic ? double.MaxValue : plan.Leaves.Volume
        );
        double spareLanes = 1 + 4 / Math.Max(1, system.IonsWithin(cell));
        return PerCell * cells
            + spareLanes * Neighbours(pairVolume, coulombVolume, plan.Method == CoulombMethod.Ewald ? ScreeningPerNeighbour : 0);
    }

    private double Neighbours(double pairVolume, double coulombVolume, double screening) =>
        CoulombPerNeighbour * system.IonsWithin(Math.Max(pairVolume, coulombVolume))
        + _pairPerNeighbour * system.IonsWithin(pairVolume)
        + screening * system.IonsWithin(coulombVolume);

    private double RootPush(SolverPlan plan) => PerMatrixElement * RootElements(plan) + PerTranslation * RootTranslations(plan);

    private double Operators(SolverPlan plan) =>
        OperatorPerElement * RootElements(plan) + OperatorPerTranslation * RootTranslations(plan);

    private double RootTranslations(SolverPlan plan) =>
        system.Box.IsPeriodic ? ((plan.Root >> 1) + new Int3(1, 1, 1)).Volume : plan.Root.Volume;

    /// <summary>
    /// All the translations of one cellwise pass. With its mirror images, an interaction list is 12¼ whole matrices at 2 cells and 27
    /// at 3.
    /// </summary>
    private double Translations(SolverPlan plan)
    {
        double leaves = OccupiedLeaves(plan),
            roots = Math.Min(plan.Root.Volume, leaves),
            precision = plan.IsSingle ? 0.5 : 1;
        double list =
            PerMatrixElement * (12.25 * Elements(plan.Terms, 2.5) + 27 * Elements(plan.Terms, 3.9) + 1.5 * Elements(plan.Terms, 2))
            + 58 * PerTranslation;
        return precision
            * (
                roots * RootPush(plan with { Terms = plan.Terms - 1 })
                + (plan.Depth > 0 ? leaves * (plan.Depth > 1 ? 8.0 / 7 : 1) * list : 0)
            );
    }

    /// <summary>Mirror images share their elements, so each root cell adds an eighth of a matrix, pruned by its distance.</summary>
    private double RootElements(SolverPlan plan)
    {
        if (!plan.HasExpansions)
            return 0;
        double elements = 0;
        foreach (Int3 offset in Int3.Between(default, plan.Root - new Int3(1, 1, 1)))
        {
            double nearest = double.PositiveInfinity;
            foreach (Int3 image in Int3.Between(system.Box.IsPeriodic ? new Int3(-2, -1, -1) : default, default))
                if (offset + image.Times(plan.Root) is { Reach: > 1 } cell)
                    nearest = Math.Min(nearest, cell.ToVec3().Length);
            elements += Elements(plan.Terms + 1, nearest) / (system.Box.IsPeriodic ? 8 : 1);
        }
        return elements;
    }
}
