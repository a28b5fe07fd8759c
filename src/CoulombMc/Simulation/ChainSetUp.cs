using CoulombMc.Interactions;
using CoulombMc.Jobs;
using CoulombMc.Planning;
using CoulombMc.Sampling;
using CoulombMc.Sampling.Moves;
using CoulombMc.Solvers;
using CoulombMc.Starts;

namespace CoulombMc.Simulation;

/// <summary>What a chain does before its first step, for those who want the answers without the chain.</summary>
internal static class ChainSetUp
{
    /// <summary>Refuses moves and lengths that cannot work, and chooses the solver that the chain would.</summary>
    public static PlannedSolver Plan(Job job, Configuration ions, ForceField field, long seed, int threads = 1)
    {
        JobChecks.Verify(job, ions);
        Weightings.Verify(job, seed);
        var timetable = Timetable.For(job, ions);
        // All chains take the same trials. With its own, one could get a term more by chance, and the run would wait for it.
        var random = new RandomStream(seed, 0, Purpose.ErrorTrials);
        Configuration typical = ShakenStart.Of(job, ions, field, random);
        var unfrozen = new IonsBySpecies(typical, job.Moves);
        var moves = new MoveSet(job, typical, unfrozen, timetable.StepsPerSweep);
        var trials = TrialChanges.OfEachKind(job, moves, typical, unfrozen, SolverPlanner.TrialsPerKind, random);
        PlannedSolver planned = SolverPlanner.Choose(
            typical,
            field,
            job.Electrostatics,
            Workload(job, moves, timetable, ions),
            trials,
            threads
        );
        if (typical == ions)
            return planned;
        planned.Hamiltonian.Dispose();
        return planned with { Hamiltonian = planned.Hamiltonian.Like(ions) };
    }

    /// <summary>Null where markers need no following. A checkpoint of format 1 has no sites, so its start is built again.</summary>
    public static Vacancies? VacanciesOf(Job job, Metropolis metropolis, Snapshot? saved, Func<Configuration> buildStart)
    {
        Configuration ions = metropolis.Ions;
        bool hasMarkers = ions.Count > job.CountRealIons(ions) || job.Newcomers().Any(species => job.Species[species].IsVacancy);
        Sites? sites = saved is null ? null : Sites.Restore(saved);
        sites ??= hasMarkers && job.RoamingSpecies().Length > 0 ? VacantSites.Of(job, saved is null ? ions : buildStart()) : null;
        return sites is null ? null : new Vacancies(sites, metropolis, isPinned: job.HasImmobileIonsThatInteract(ions), saved);
    }

    /// <summary>Equilibration and production together.</summary>
    public static long TotalSteps(Job job, Configuration start) => Timetable.For(job, start).TotalSteps;

    /// <summary>What gradual moves add to the mean step, whichever solver is chosen.</summary>
    public static double MicrosecondsBesideSolver(Job job) =>
        job.Moves.Sum(move => (move.Gradual?.TypicalMicroseconds ?? 0) * (move.Weight ?? 1))
        / Math.Max(double.Epsilon, job.Moves.Where(move => !move.AltersCell).Sum(move => move.Weight ?? 1));

    public static Workload Workload(Job job, MoveSet moves, Timetable timetable, Configuration ions)
    {
        double insertions = job.Observables.Sum(observable =>
            timetable.ToInterval(observable.Every) is > 0 and long interval
                ? (double)observable.TestInsertions(timetable.StepsPerSweep) / interval
                : 0
        );
        IEnumerable<int> moved = job.Moves.SelectMany(move => move.Displaced.Concat(move.Turned));
        Molecule[] whole =
        [
            .. moved.Select(species => job.Species[species].Molecule).OfType<Molecule>().Where(molecule => molecule.IsRigid),
        ];
        return new Workload
        {
            ThermalEnergy = job.LowestThermalEnergy(),
            IsSerial = job.Weighting is not null,
            DisplacementShare = moves.ShareOf(move => move.IsLocal),
            AtomsInStep = whole.Select(molecule => (double)molecule.Size).DefaultIfEmpty(1).Average(),
            Extent = whole.Select(molecule => molecule.Extent).DefaultIfEmpty().Max(),
            GuidedShare = moves.ShareOf(move => move.FollowsForces),
            StepsInPass = moves.ShareOf(move => move.IsLocal) * Math.Max(timetable.StepsPerSweep, ions.Count),
            NonLocalShare = moves.ShareOf(move => !move.IsLocal && !move.AltersCell) + insertions,
            RelaxedIons = job.Moves.Sum(one => (one.Gradual?.TypicalIons ?? 0) * moves.ShareOf(move => ReferenceEquals(move, one))),
            ReshapingShare = moves.ShareOf(move => move.AltersShape),
            Scalings = [.. moves.Moves.SelectMany(move => move.TypicalScalings)],
            MaxStep = moves
                .Moves.OfType<LocalMove>()
                .Select(move => move.LargestStep)
                .DefaultIfEmpty(DisplaceSettings.DefaultStep)
                .Max(),
        };
    }
}
