using CoulombMc.Electrostatics.Cellwise;
using CoulombMc.Electrostatics.Tree;
using CoulombMc.Energies;
using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Potentials;

namespace CoulombMc.Electrostatics;

/// <summary>
/// Errors of ΔU in kT. <paramref name="Mean"/> is that of the worst kind of move; <paramref name="Trials"/> counts all kinds.
/// </summary>
internal readonly record struct CoulombError(double Mean, double Worst, int Trials)
{
    /// <summary>The mean plus two standard errors: what is unlikely to be exceeded on other trials.</summary>
    public double Bound { get; init; }
}

/// <summary>
/// Measures a solver's error on trial changes against Ewald's sum, made a hundred times tighter than the tolerance, or against the direct
/// sum in free space. Neither shares a far field with the expansions, and with few trials to price, Ewald's costs O(N).
/// </summary>
internal sealed class ErrorGauge
{
    private const int RemovedIons = 1000,
        TrialsPerShift = 32;

    /// <summary>A trial this many kT uphill is never accepted, so the rounding of its pair energy does not matter.</summary>
    private const double Prohibitive = 30;

    private readonly Configuration _ions;
    private readonly double _thermalEnergy;
    private readonly Trial[][] _kinds;
    private readonly Trial[] _removals;

    public ErrorGauge(
        Configuration ions,
        ForceField field,
        double thermalEnergy,
        double tolerance,
        IReadOnlyList<IReadOnlyList<Change>> trials,
        bool withTotal
    )
    {
        (_ions, _thermalEnergy) = (ions, thermalEnergy);
        Change[] removals = withTotal ? [.. SpreadIds(ions).Select(id => new Change().Remove(id))] : [];
        using var exact = new Hamiltonian(
            ions,
            field,
            ExactPlan(new SystemProfile(ions, field, thermalEnergy), tolerance, removals.Length + trials.Sum(kind => kind.Count))
        );
        Trial[] Priced(IEnumerable<Change> changes) =>
            [.. changes.Select(change => new Trial(change, exact.Propose(change))).Where(trial => !trial.Exact.IsForbidden)];
        _kinds = [.. trials.Select(Priced)];
        _removals = Priced(removals);
    }

    /// <param name="solver">Between passes, if it has them.</param>
    /// <param name="inPasses">Whether displacements will be priced leaf by leaf, if the solver can.</param>
    public CoulombError Measure(Hamiltonian solver, bool inPasses)
    {
        CoulombError worstKind = default;
        foreach (Trial[] kind in _kinds)
        {
            double[] errors =
                inPasses && solver.Terms.Leaves is { } leaves && kind.All(IsDisplacement)
                    ? [.. InLeaves(solver, leaves, kind)]
                    : [.. kind.SelectMany(trial => ErrorOf(trial, solver.Propose(trial.Change)))];
            if (errors.Length == 0)
                continue;
            (double mean, double error) = MeanAndError(errors);
            worstKind = new CoulombError(
                Math.Max(worstKind.Mean, mean),
                Math.Max(worstKind.Worst, errors.Max()),
                worstKind.Trials + errors.Length
            )
            {
                Bound = Math.Max(worstKind.Bound, mean + 2 * error),
            };
        }
        return worstKind;
    }

    /// <summary>A bound on the error of the total energy per ion, in kT: half the mean error of removing one.</summary>
    public double EnergyPerIon(Hamiltonian solver)
    {
        if (_removals.Length == 0)
            return 0;
        Func<Change, double> removal = solver.Terms.Leaves is { } leaves
            ? RemovalInLeaves(solver, leaves)
            : change => solver.Propose(change).Coulomb;
        (double mean, double error) = MeanAndError([
            .. _removals.Select(trial => (removal(trial.Change) - trial.Exact.Coulomb) / (2 * _thermalEnergy)),
        ]);
        return Math.Abs(mean) + 2 * error * Math.Sqrt(1 - (double)_removals.Length / _ions.Count);
    }

    private static SolverPlan ExactPlan(SystemProfile system, double tolerance, int trials)
    {
        var workload = new Workload { ThermalEnergy = 1 };
        var candidates = new Candidates(system, new ElectrostaticsSettings(), workload);
        var cost = new CostModel(system, workload);
        return system.Box.IsPeriodic
            ? candidates.Ewald(candidates.Decay(tolerance / 10)).OrderBy(plan => cost.Gauge(plan, trials)).First()
            : candidates.For(CoulombMethod.Direct).First();
    }

    /// <summary>All ids if they are few; otherwise ids a golden ratio apart, which no lattice's period divides.</summary>
    private static IEnumerable<int> SpreadIds(Configuration ions) =>
        (
            ions.IdLimit <= RemovedIons
                ? Enumerable.Range(0, ions.IdLimit)
                : Enumerable.Range(0, RemovedIons).Select(i => (int)(i * 0.6180339887498949 % 1 * ions.IdLimit))
        )
            .Distinct()
            .Where(ions.Contains);

    private static (double Mean, double Error) MeanAndError(double[] values)
    {
        double mean = values.Average();
        return (
            mean,
            values.Length < 2
                ? 0
                : Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / (values.Length - 1) / values.Length)
        );
    }

    private static double InElectronVolts(Hamiltonian solver, double coulomb) =>
        coulomb * solver.Field.CoulombFactor / solver.Terms.Unit;

    private bool IsDisplacement(Trial trial) =>
        trial.Change.Removed is [var id]
        && trial.Change.Added is [var added]
        && added.Ion with { Position = _ions[id].Position } == _ions[id];

    private IEnumerable<double> ErrorOf(Trial trial, Energy priced)
    {
        if (priced.IsForbidden)
            yield break;
        Energy error = priced - trial.Exact;
        yield return Math.Abs(Math.Abs(trial.Exact.ShortRange) < Prohibitive * _thermalEnergy ? error.Total : error.Coulomb)
            / _thermalEnergy;
    }

    /// <summary>The error depends on where the grid lies, above all in a small crystal, so the trials are shared among shifts.</summary>
    private IEnumerable<double> InLeaves(Hamiltonian solver, ILeafSolver leaves, Trial[] kind)
    {
        int shifts = Math.Clamp(Math.Min(kind.Length / TrialsPerShift, 1_000_000 / Math.Max(1, _ions.Count)), 2, 32);
        foreach (Trial[] batch in kind.Chunk(kind.Length / shifts + 1))
        {
            // The low digits of a trial position are as good as a random number.
            leaves.Sort(_ions, Box.Wrap(12345.678 * batch[0].Change.Added[0].Ion.Position), solver.Terms.Unit);
            foreach (Trial trial in batch)
            {
                int id = trial.Change.Removed[0];
                Int3 leaf = leaves.Shape.Leaves.Locate(_ions[id].Position).Cell;
                int slot = leaves.Ids(leaf).IndexOf(id);
                if (slot < 0)
                    continue;
                leaves.Visit(leaf, isWalk: false);
                Energy priced = leaves.Propose(slot, _ions[id], trial.Change.Added[0].Ion.Position);
                foreach (double error in ErrorOf(trial, priced with { Coulomb = InElectronVolts(solver, priced.Coulomb) }))
                    yield return error;
            }
        }
    }

    private Func<Change, double> RemovalInLeaves(Hamiltonian solver, ILeafSolver leaves)
    {
        leaves.Sort(_ions, solver.Plan.Shift, solver.Terms.Unit);
        var ownImages = new FarPairs(leaves.Shape.Leaves, solver.Plan.Terms);
        return change =>
        {
            Ion ion = _ions[change.Removed[0]];
            GridPoint point = leaves.Shape.Leaves.Locate(ion.Position);
            leaves.Visit(point.Cell, isWalk: false);
            double far = ownImages.Energy([new Source(point, ion.Charge)]) - ion.Charge * leaves.FarPotential(ion.Position);
            return InElectronVolts(solver, solver.Terms.ProposeNear(change).Coulomb + far);
        };
    }

    private sealed record Trial(Change Change, Energy Exact);
}
