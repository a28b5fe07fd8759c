using CoulombMc.Electrostatics;
using CoulombMc.Energies;
using CoulombMc.Model;
using CoulombMc.Observables;
using CoulombMc.Persistence;

namespace CoulombMc.Sampling;

/// <summary>Keeps a chain's solver honest: recomputes the energy, measures the error of ΔU, and chooses again when the system has changed.</summary>
internal sealed class SolverWatch(Job job, Metropolis metropolis, MoveSet moves, Timetable timetable, RandomStream random, int threads)
{
    private const string FindingsName = "sampling/checks/findings", MeasuredAtName = "sampling/checks/measured_at";
    private const int TrialsPerCheck = 200;

    /// <summary>The reference sum has a fixed cost that would swamp a small system, whose checks come every few thousand steps.</summary>
    private const long FewestStepsBetweenMeasurements = 400_000;

    /// <summary>From the planner until a check of production has measured the error, and from those checks after that.</summary>
    private Findings _findings;

    /// <summary>What the end of a run without checks showed. It is reported, but forgotten if the run is extended.</summary>
    private Findings? _closing;

    /// <summary>The step of production's last measurement; zero before the first.</summary>
    private long _measuredAt;

    public List<string> Notes { get; } = [];

    public void Adopt(PlannedSolver planned, string occasion)
    {
        metropolis.Hamiltonian = planned.Hamiltonian;
        metropolis.Energy = planned.Hamiltonian.Measure();
        if (_measuredAt == 0) _findings = _findings with { Error = planned.Error };
        Notes.Add(occasion + planned.Reason);
    }

    /// <summary>Chooses the grid and the terms afresh for the equilibrated system.</summary>
    public void BeginProduction()
    {
        _findings = default;
        Replan(job.Electrostatics with { Method = metropolis.Hamiltonian.Plan.Method }, "After equilibration: ");
    }

    public void ReplanIfOutgrown()
    {
        if (SolverPlanner.IsOutgrown(metropolis.Hamiltonian)) Replan(job.Electrostatics, $"At step {timetable.Steps} the system has outgrown its solver: ");
    }

    /// <summary>Measures the error in production, and anchors the running energy to a recomputed one.</summary>
    public void Check()
    {
        // The error comes first: it is that of the expansions that the chain has been using, not of fresh ones.
        if (!timetable.IsEquilibrating && (_measuredAt == 0 || timetable.Steps - _measuredAt >= FewestStepsBetweenMeasurements))
        {
            CoulombError error = MeasureError(metropolis.Hamiltonian);
            _findings = _findings with { Error = _measuredAt == 0 ? error : ErrorPooling.Combine(_findings.Error, error) };
            _measuredAt = timetable.Steps;
        }
        Energy fresh = metropolis.Hamiltonian.Recompute();
        _findings = _findings with { Drift = Math.Max(_findings.Drift, DriftFrom(fresh)) };
        metropolis.Energy = fresh;
    }

    /// <summary>Gives a run that was too short for a check its measurement, and leaves the chain as it is.</summary>
    public void Close()
    {
        if (_measuredAt > 0 || timetable.StepsInPhase == 0) return;
        Hamiltonian own = metropolis.Hamiltonian;
        // A solver in mid-pass can do nothing else.
        using Hamiltonian? spare = own.StepsLeftInPass > 0 ? new Hamiltonian(own.Ions.Clone(), own.Field, own.Plan, threads) : null;
        _closing = new Findings(MeasureError(spare ?? own), DriftFrom((spare ?? own).Measure()));
    }

    public void Reopen() => _closing = null;

    public void AddResults(Snapshot snapshot)
    {
        Findings findings = _closing ?? _findings;
        snapshot.Add(ResultNames.CoulombError, [findings.Error.Mean, findings.Error.Worst], unit: "kT");
        snapshot.Add(ResultNames.ErrorTrials, [findings.Error.Trials]);
        snapshot.Add(ResultNames.Tolerance, [job.Electrostatics.Tolerance], unit: "kT");
        snapshot.Add(ResultNames.Drift, [findings.Drift], unit: "kT");
    }

    public void Save(Snapshot snapshot)
    {
        snapshot.Add(FindingsName, [_findings.Error.Mean, _findings.Error.Worst, _findings.Error.Trials, _findings.Drift]);
        snapshot.Add(MeasuredAtName, [_measuredAt]);
    }

    public void Restore(Snapshot saved)
    {
        double[] findings = saved.Doubles(FindingsName), reported = saved.Doubles(ResultNames.CoulombError);
        _findings = new Findings(new CoulombError(findings[0], findings[1], (int)findings[2]), findings[3]);
        _closing = new Findings(new CoulombError(reported[0], reported[1], (int)saved.Integers(ResultNames.ErrorTrials)[0]), saved.Doubles(ResultNames.Drift)[0]);
        _measuredAt = saved.Integers(MeasuredAtName)[0];
    }

    private void Replan(ElectrostaticsSettings settings, string occasion)
    {
        metropolis.Hamiltonian.Dispose();
        Workload workload = ChainSetUp.Workload(job, moves, timetable);
        Adopt(SolverPlanner.Choose(metropolis.Ions, metropolis.Hamiltonian.Field, settings, workload, Trials(SolverPlanner.TrialsPerKind), threads), occasion);
    }

    private CoulombError MeasureError(Hamiltonian hamiltonian) =>
        SolverPlanner.MeasureError(hamiltonian, job.LowestThermalEnergy(), job.Electrostatics.Tolerance, Trials(TrialsPerCheck));

    private IReadOnlyList<IReadOnlyList<Change>> Trials(int count) =>
        TrialChanges.OfEachKind(job, moves, metropolis.Ions, metropolis.Roster, count, random.Seek(timetable.Steps));

    private double DriftFrom(Energy fresh) =>
        Math.Abs(fresh.Total - metropolis.Energy.Total) / (metropolis.ThermalEnergy * Math.Max(1, job.CountRealIons(metropolis.Ions)));

    /// <summary>The drift is the largest so far, in kT per ion.</summary>
    private readonly record struct Findings(CoulombError Error, double Drift);
}
