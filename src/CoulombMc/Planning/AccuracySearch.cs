using CoulombMc.Energies;
using CoulombMc.Solvers;

namespace CoulombMc.Planning;

/// <summary>Finds the fewest terms whose measured error is within the tolerance, starting from an estimate.</summary>
/// <param name="gauge">Measures the errors.</param>
/// <param name="settings">The tolerance, or the terms that override it.</param>
/// <param name="workload">Says how displacements will be priced.</param>
/// <param name="kind">Of the solvers that are tried.</param>
/// <param name="fewestTerms">However small the measured error is.</param>
internal sealed class AccuracySearch(
    ErrorGauge gauge,
    ElectrostaticsSettings settings,
    Workload workload,
    SolverKind kind,
    int fewestTerms
)
{
    /// <summary>Of the tolerance. The error differs from one configuration to the next, and the later checks are noisy.</summary>
    private readonly double _aim = workload.IsOnlyPriced ? 1 : 0.85;

    /// <summary>Takes over <paramref name="solver"/>, and returns it or a better one.</summary>
    public (Hamiltonian Solver, CoulombError Error, bool Holds) From(Hamiltonian solver)
    {
        (CoulombError error, double excess) = Measure(solver);
        if (solver.Plan.HasExpansions && settings.Terms is not null)
            return (solver, error, true);

        int tooFew = fewestTerms - 1;
        double earlierExcess = double.PositiveInfinity;
        while (excess > 1 && kind.Tighter(solver.Plan, solver.Ions.Box, excess) is { } tighter)
        {
            // If the last terms bought little, the walkers' lag or else rounding is what limits the error.
            SolverPlan plan = solver.Plan;
            bool isStalled = (plan.IsSingle || plan.Sectors.Volume > 1) && excess > 0.7 * earlierExcess;
            tooFew = isStalled ? fewestTerms - 1 : plan.Terms;
            earlierExcess = isStalled ? double.PositiveInfinity : excess;
            solver.Dispose();
            solver = solver.Like(
                plan: !isStalled ? tighter
                : plan.Sectors.Volume > 1 ? plan.WithOneWalker()
                : plan with { IsSingle = false }
            );
            (error, excess) = Measure(solver);
        }

        // Going down is cheap, since the levels of a leaner solver are copied and not built.
        int stride = 1;
        while (excess < 0.8 && solver.Plan.HasExpansions && solver.Plan.Terms - 1 > tooFew)
        {
            double expected = Math.Log(excess) / Math.Log(kind.Convergence(solver.Plan, solver.Ions.Box)) - 1;
            int spare = (int)Math.Min(Math.Max(expected, stride), solver.Plan.Terms - 1 - tooFew);
            Hamiltonian leaner = solver.Like(plan: solver.Plan with { Terms = solver.Plan.Terms - spare });
            leaner.Solver.Inherit(solver.Solver);
            (CoulombError leanerError, double leanerExcess) = Measure(leaner);
            // An error that terms do not change is rounding's, and says nothing of how many are spare.
            stride = leanerExcess < 1.01 * excess ? 2 * spare : 1;
            if (leanerExcess > 1)
            {
                tooFew = leaner.Plan.Terms;
                leaner.Dispose();
                continue;
            }

            solver.Dispose();
            solver = leaner;
            error = leanerError;
            excess = leanerExcess;
        }

        return (solver, error, error.Bound <= settings.Tolerance);
    }

    private (CoulombError Error, double Excess) Measure(Hamiltonian solver)
    {
        CoulombError error = gauge.Measure(solver, inPasses: workload.DisplacementShare > 0);
        return (error, error.Bound / (_aim * settings.Tolerance));
    }
}
