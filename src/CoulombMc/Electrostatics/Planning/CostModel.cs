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
    private const double Bookkeeping = 150, PerCellGathered = 9, PerCellVisited = 4;
    private const double CoulombPerNeighbour = 0.45, ScreeningPerNeighbour = 0.6, PerWaveVector = 0.7;
    private const double ListPerCoefficient = 28, EvaluationPerCoefficient = 0.8, PerMatrixElement = 0.07, PerTranslation = 90;
    private const double SortPerIon = 40, OperatorPerElement = 40, OperatorPerTranslation = 1e6;

    /// <summary>How many steps a job that is only priced is planned for.</summary>
    private const double PricedMoves = 2000;

    private readonly double _pairPerNeighbour = 0.05 + (system.Field.Has<LennardJonesPotential>() ? 0.3 : 0)
        + (system.Field.Has<ExponentialPotential>() ? 0.9 : 0) + (system.Field.Has<TablePotential>() ? 6 : 0);

    /// <summary>The mean over the move set; for a job that is only priced, with its set-up spread over its moves.</summary>
    public double Step(SolverPlan plan)
    {
        double propose = Propose(plan), accept = Accept(plan);
        if (workload.IsOnlyPriced) return propose + SetUp(plan) / PricedMoves;
        double inRandomOrder = propose + workload.Acceptance * accept;
        bool isCellwise = plan.Method == CoulombMethod.Cellwise;
        return workload.DisplacementShare * (isCellwise ? InPass(plan) : inRandomOrder)
            + workload.NonLocalShare * 2 * inRandomOrder
            + (isCellwise && workload.NonLocalShare > 0 ? (RootPush(plan) * plan.Root.Volume / system.Count + 2 * SortPerIon + Evaluation(plan)) : 0)
            + workload.ReshapingShare * 2 * SetUp(plan);
    }

    /// <summary>The time to build an Ewald solver and price so many trials with it.</summary>
    public double Gauge(SolverPlan plan, int trials) => trials * Propose(plan) + system.Count * WaveVectors(plan) * PerWaveVector / 4;

    /// <summary>The memory of a plan's expansions, with the copy that a checkpoint makes.</summary>
    public double ExpansionBytes(SolverPlan plan) =>
        8.0 * plan.Terms * plan.Terms * 8 / 7 * (plan.Method == CoulombMethod.Cellwise ? OccupiedLeaves(plan) : 2.0 * plan.Leaves.Volume)
        + 32.0 * plan.Leaves.Volume + 8 * RootElements(plan);

    private double LeafVolume(SolverPlan plan) => system.Box.Volume / plan.Leaves.Volume;

    private double OccupiedLeaves(SolverPlan plan)
    {
        double filled = system.Count / (system.Density * LeafVolume(plan));
        // The surface of a droplet cuts through leaves that it does not fill.
        return Math.Min(Math.Min(plan.Leaves.Volume, system.Count), Math.Pow(Math.Cbrt(filled) + 1, 3));
    }

    private double Propose(SolverPlan plan) => Bookkeeping + Near(plan, PerCellGathered, lanes: 8) + plan.Method switch
    {
        CoulombMethod.Ewald => PerWaveVector * WaveVectors(plan),
        CoulombMethod.Local => Evaluation(plan),
        CoulombMethod.Multipole or CoulombMethod.Cellwise => InteractionLists(plan) + Evaluation(plan with { Depth = 0 }),
        _ => 0,
    };

    private double Accept(SolverPlan plan) => plan.Method switch
    {
        CoulombMethod.Ewald => PerWaveVector * WaveVectors(plan),
        CoulombMethod.Local => InteractionLists(plan) + RootPush(plan),
        CoulombMethod.Multipole or CoulombMethod.Cellwise => 2 * Evaluation(plan) + RootPush(plan),
        _ => 0,
    };

    private double SetUp(SolverPlan plan) => system.Count * (SortPerIon + Near(plan, 0, lanes: 8) / 4) + plan.Method switch
    {
        CoulombMethod.Ewald => system.Count * WaveVectors(plan) * PerWaveVector / 4,
        CoulombMethod.Local or CoulombMethod.Multipole => system.Count * (InteractionLists(plan) / 2 + Evaluation(plan)) + Operators(plan),
        CoulombMethod.Cellwise => Translations(plan) + Operators(plan),
        _ => 0,
    };

    /// <summary>A cellwise step, charged for the trials that a leaf's faces waste.</summary>
    private double InPass(SolverPlan plan)
    {
        double step = Bookkeeping + SortPerIon + Evaluation(plan with { Depth = 0 }) + Translations(plan) / system.Count
            + (plan.IsSingle ? 0.55 * Near(plan, PerCellVisited / 0.55, lanes: 16) : Near(plan, PerCellVisited, lanes: 8));
        double width = Math.Cbrt(LeafVolume(plan)), reach = workload.MaxStep / width;
        return step / Math.Pow(reach < 1 ? 1 - reach / 2 : 1 / (2 * reach), 3);
    }

    private double Near(SolverPlan plan, double perCell, int lanes)
    {
        double cell = LeafVolume(plan), width = Math.Cbrt(cell);
        // A sphere touches the cells whose centres lie in the sphere swept over a cell. A pass sweeps it over its own leaf as well.
        double Touched(double radius, double side) => side * side * side + 6 * side * side * radius + 3 * Math.PI * side * radius * radius + 4.19 * Math.Pow(radius, 3);
        double pairVolume = lanes == 16 || perCell == PerCellVisited
            ? Math.Min(Math.Pow(2 * Math.Ceiling(system.Field.Range / width) + 1, 3) * cell, Touched(system.Field.Range, 2 * width))
            : Touched(system.Field.Range, width);
        double coulombVolume = plan.Method switch
        {
            CoulombMethod.None => 0,
            CoulombMethod.Direct => system.Box.Volume,
            CoulombMethod.Ewald => Touched(plan.EwaldCutoff * Math.Cbrt(system.Box.Volume), width),
            _ => 27 * cell,
        };
        double volume = Math.Max(pairVolume, coulombVolume), cells = system.Box.IsPeriodic ? volume / cell : Math.Min(volume / cell, plan.Leaves.Volume);
        double padding = 1 + 0.5 * lanes / Math.Max(1, system.IonsWithin(cell));
        return perCell * cells + padding * (CoulombPerNeighbour * system.IonsWithin(volume) + _pairPerNeighbour * system.IonsWithin(pairVolume)
            + (plan.Method == CoulombMethod.Ewald ? ScreeningPerNeighbour * system.IonsWithin(coulombVolume) : 0));
    }

    private static double WaveVectors(SolverPlan plan) => Math.Pow(2 * plan.EwaldDecay * plan.EwaldDecay / plan.EwaldCutoff, 3) / (12 * Math.PI * Math.PI) + 100;

    private static double Evaluation(SolverPlan plan) => EvaluationPerCoefficient * plan.Terms * plan.Terms * (plan.Depth + 1);

    private static double InteractionLists(SolverPlan plan) => ListPerCoefficient * (plan.Terms * plan.Terms + 10) * plan.Depth;

    private double RootPush(SolverPlan plan) => PerMatrixElement * RootElements(plan) + PerTranslation * RootTranslations(plan);

    private double Operators(SolverPlan plan) => OperatorPerElement * RootElements(plan) + OperatorPerTranslation * RootTranslations(plan);

    private double RootTranslations(SolverPlan plan) => system.Box.IsPeriodic ? ((plan.Root >> 1) + new Int3(1, 1, 1)).Volume : plan.Root.Volume;

    /// <summary>All the translations of one cellwise pass.</summary>
    private double Translations(SolverPlan plan)
    {
        double leaves = OccupiedLeaves(plan), roots = Math.Min(plan.Root.Volume, leaves);
        double list = PerMatrixElement * (12.25 * Elements(plan.Terms, 2.5) + 27 * Elements(plan.Terms, 3.9) + 1.5 * Elements(plan.Terms, 2)) + 58 * PerTranslation;
        return roots * RootPush(plan) + (plan.Depth > 0 ? leaves * (plan.Depth > 1 ? 8.0 / 7 : 1) * list : 0);
    }

    /// <summary>Mirror images share their elements, so each root cell adds an eighth of a matrix.</summary>
    private double RootElements(SolverPlan plan)
    {
        if (!plan.HasExpansions) return 0;
        double elements = 0;
        foreach (Int3 offset in Int3.Between(default, plan.Root - new Int3(1, 1, 1)))
        {
            if (!system.Box.IsPeriodic)
            {
                elements += offset.Reach > 1 ? Elements(plan.Terms, offset.ToVec3().Length) : 0;
                continue;
            }
            double nearest = double.PositiveInfinity;
            foreach (Int3 image in Int3.Between(new Int3(-1, -1, -1), new Int3(2, 0, 0)))
                if (offset + image.Times(plan.Root) is { Reach: > 1 } cell) nearest = Math.Min(nearest, cell.ToVec3().Length);
            elements += Elements(plan.Terms + 1, nearest) / 8;
        }
        return elements;
    }

    /// <summary>What pruning leaves of a translation over this many cell widths.</summary>
    private static double Elements(int terms, double distance) => 0.75 * Math.Pow(1 + terms * Math.Log(2 / 0.7) / Math.Log(distance / 0.7), 4);
}
