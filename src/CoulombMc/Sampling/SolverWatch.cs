using CoulombMc.Electrostatics;
using CoulombMc.Energies;
using CoulombMc.Model;
using CoulombMc.Observables;
using CoulombMc.Persistence;

namespace CoulombMc.Sampling;

/// <summary>
/// Keeps a chain's solver honest: recomputes the energy, measures the error of ΔU, and chooses again when the system has changed.
/// </summary>
internal sealed class SolverWatch(Job job, Metropolis metropolis, MoveSet moves, Timetable timetable, RandomStream random, int threads)
{
    private const string Group = "sampling/checks",
        MeasuredAtName = $"{Group}/measured_at";
    private const int TrialsPerCheck = 200;

    /// <summary>
    /// So few trials scatter by a tenth or more, and a measurement must exceed the tolerance by this factor to be believed.
    /// </summary>
    private const double NoiseMargin = 1.25;

    /// <summary>The reference sum has a fixed cost that would swamp a small system, whose checks come every few thousand steps.</summary>
    private const long FewestStepsBetweenMeasurements = 400_000;

    /// <summary>From the planner until a check of this phase has measured the error, and from those checks after that.</summary>
    private Findings _findings;

    /// <summary>What the end of a run without checks showed. It is reported, but forgotten if the run is extended.</summary>
    private Findings? _closing;

    /// <summary>The step of this phase's last measurement; zero before the first.</summary>
    private long _measuredAt;

    public List<string> Notes { get; } = [];

    private ElectrostaticsSettings SameMethod => job.Electrostatics with { Method = metropolis.Hamiltonian.Plan.Method };

    /// <param name="planned">Takes over from the present solver.</param>
    /// <param name="occasion">For the log; null at the start.</param>
    public void Adopt(PlannedSolver planned, string? occasion = null)
    {
        metropolis.Hamiltonian = planned.Hamiltonian;
        metropolis.Energy = planned.Hamiltonian.Measure();
        if (_measuredAt == 0)
            _findings = _findings with { Error = planned.Error };
        string choice = $"{planned.Hamiltonian.Plan.Describe()}, with a mean error of {planned.Error.Mean:0.0e0} kT";
        Notes.Add(occasion is null ? $"{choice}: {planned.Reason}." : $"{occasion}: {choice}.");
    }

    /// <summary>Chooses the grid and the terms afresh for the equilibrated system.</summary>
    public void BeginProduction()
    {
        (_findings, _measuredAt) = (default, 0);
        Replan(SameMethod, "after equilibration");
    }

    /// <summary>
    /// Asks each time the steps have doubled, which keeps up with a box that is filling, and rarely after that: a small box at constant
    /// pressure would outgrow every choice by its fluctuations alone. Production keeps its method.
    /// </summary>
    public void ReplanIfOutgrown()
    {
        bool isTime =
            long.LeadingZeroCount(timetable.Steps) < long.LeadingZeroCount(timetable.LastPause)
            || timetable.IsDue(FewestStepsBetweenMeasurements);
        if (isTime && SolverPlanner.IsOutgrown(metropolis.Hamiltonian))
            Replan(
                timetable.IsEquilibrating ? job.Electrostatics : SameMethod,
                $"at step {timetable.Steps:N0} the system has outgrown its solver"
            );
    }

    /// <summary>Measures the error, anchors the running energy to a recomputed one, and takes more terms if the error has grown.</summary>
    public void Check()
    {
        // The error comes first: it is that of the expansions that the chain has been using, not of fresh ones.
        Findings now = default;
        if (_measuredAt == 0 || timetable.Steps - _measuredAt >= FewestStepsBetweenMeasurements)
        {
            now = MeasureError(metropolis.Hamiltonian);
            if (_measuredAt == 0)
                _findings = default;
            _measuredAt = timetable.Steps;
        }
        Energy fresh = metropolis.Hamiltonian.Recompute();
        _findings = _findings.With(now).With(DriftFrom(fresh));
        metropolis.Energy = fresh;
        if (job.Electrostatics.Terms is null && now.Error.Mean > NoiseMargin * job.Electrostatics.Tolerance)
            Replan(SameMethod, $"at step {timetable.Steps:N0} the mean error has grown to {now.Error.Mean:0.0e0} kT");
    }

    /// <summary>Gives a run that was too short for a check its measurement, and leaves the chain as it is.</summary>
    public void Close()
    {
        if (_measuredAt > 0 || timetable.StepsInPhase == 0)
            return;
        Hamiltonian own = metropolis.Hamiltonian;
        // A solver in mid-pass can do nothing else.
        using Hamiltonian? spare = own.StepsLeftInPass > 0 ? new Hamiltonian(own.Ions.Clone(), own.Field, own.Plan, threads) : null;
        _closing = MeasureError(spare ?? own).With(DriftFrom((spare ?? own).Measure()));
    }

    public void Reopen() => _closing = null;

    public void AddResults(Snapshot snapshot)
    {
        (_closing ?? _findings).Write(snapshot);
        snapshot.Add(ResultNames.Tolerance, [job.Electrostatics.Tolerance], unit: "kT");
    }

    public void Save(Snapshot snapshot)
    {
        _findings.Write(snapshot, Group);
        snapshot.Add(MeasuredAtName, [_measuredAt]);
    }

    public void Restore(Snapshot saved) =>
        (_findings, _closing, _measuredAt) = (Findings.Read(saved, Group), Findings.Read(saved), saved.Integers(MeasuredAtName)[0]);

    private void Replan(ElectrostaticsSettings settings, string occasion)
    {
        metropolis.Hamiltonian.Dispose();
        Workload workload = ChainSetUp.Workload(job, moves, timetable);
        Adopt(
            SolverPlanner.Choose(
                metropolis.Ions,
                metropolis.Hamiltonian.Field,
                settings,
                workload,
                Trials(SolverPlanner.TrialsPerKind),
                threads
            ),
            occasion
        );
    }

    private Findings MeasureError(Hamiltonian hamiltonian) =>
        new(SolverPlanner.MeasureError(hamiltonian, job.LowestThermalEnergy(), job.Electrostatics.Tolerance, Trials(TrialsPerCheck)));

    private IReadOnlyList<IReadOnlyList<Change>> Trials(int count) =>
        TrialChanges.OfEachKind(job, moves, metropolis.Ions, metropolis.Roster, count, random.Seek(timetable.Steps));

    private Findings DriftFrom(Energy fresh) =>
        Findings.OfDrift(
            (metropolis.Energy.Total - fresh.Total) / (metropolis.ThermalEnergy * Math.Max(1, job.CountRealIons(metropolis.Ions)))
        );
}
