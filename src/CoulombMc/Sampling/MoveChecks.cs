using CoulombMc.Geometry;
using CoulombMc.Model;

namespace CoulombMc.Sampling;

/// <summary>Refuses moves that cannot work, before any time is spent on them.</summary>
internal static class MoveChecks
{
    public static void Verify(Job job, Configuration start)
    {
        if (job.Ensemble.Temperatures.Count == 0)
            throw new BadInputException("a run needs ensemble.temperature", "ensemble");
        if (job.Moves.Count == 0)
            throw new BadInputException("a run needs at least one [[move]]", "move");
        if (job.Ensemble.Pressure is not null && !job.Has<VolumeSettings>())
            throw new BadInputException(
                "ensemble.pressure has no effect without a volume move; add a [[move]] of kind \"volume\", or remove the pressure",
                "ensemble.pressure"
            );
        VerifyAnnealing(job, start);

        for (int index = 0; index < job.Moves.Count; index++)
        {
            string key = $"move[{index}]";
            switch (job.Moves[index])
            {
                case SwapSettings swap:
                    foreach (int species in (int[])[swap.First, swap.Second])
                        if (!CanOccur(species, job, start))
                            throw new BadInputException(
                                $"the start has no {job.Species[species].Name} for this swap to move",
                                $"{key}.species"
                            );
                    break;
                case VolumeSettings when job.Ensemble.Pressure is null:
                    throw new BadInputException("a volume move needs ensemble.pressure", $"{key}.kind");
                case ExchangeSettings exchange:
                    VerifyGroup(job, exchange.Group, $"{key}.group");
                    break;
                case TransmuteSettings transmute:
                    VerifyTransmutation(job, job.Species[transmute.First], job.Species[transmute.Second], $"{key}.species");
                    break;
            }
        }
        if (job.Observables.Widom is { } widom)
            VerifyGroup(job, widom.Group, "observables.widom.group");
        _ = new Reservoirs(job);
    }

    private static bool CanOccur(int species, Job job, Configuration start) =>
        start.CountBySpecies[species] > 0
        || job.Moves.OfType<ExchangeSettings>().Any(exchange => exchange.Group.Contains(species))
        || job.Moves.OfType<TransmuteSettings>().Any(transmute => species == transmute.First || species == transmute.Second);

    private static void VerifyAnnealing(Job job, Configuration start)
    {
        if (job.Ensemble.Annealing is not { } annealing)
            return;
        const string Key = "ensemble.anneal";
        if (job.Ensemble.Temperatures.Count > 1)
            throw new BadInputException("annealing and a ladder of temperatures exclude each other", Key);
        var timetable = Timetable.For(job, start);
        bool fits = annealing.Length is { } length
            ? timetable.ToInterval(length) is > 0 and long steps && steps <= timetable.EquilibrationSteps
            : timetable.EquilibrationSteps > 0;
        if (!fits)
            throw new BadInputException(
                "annealing is part of equilibration, and does not fit in it; raise run.equilibration_sweeps",
                Key
            );
    }

    private static void VerifyGroup(Job job, IReadOnlyList<int> group, string key)
    {
        Species[] members = [.. group.Select(member => job.Species[member])];
        if (members.FirstOrDefault(member => member.IsVacancy) is { } vacancy)
            throw new BadInputException($"{vacancy.Name} is a vacancy, which cannot be inserted", key);
        double[] charges = [.. members.Select(member => ChargeOf(member, key))];
        if (WouldCharge(job, charges))
            throw new BadInputException(
                $"the group has a net charge of {charges.Sum():G6} e, and would charge the periodic cell; use a neutral group",
                key
            );
    }

    private static void VerifyTransmutation(Job job, Species first, Species second, string key)
    {
        double from = ChargeOf(first, key),
            to = ChargeOf(second, key);
        if (WouldCharge(job, [-from, to]))
            throw new BadInputException(
                $"turning {first.Name} ({from:G6} e) into {second.Name} ({to:G6} e) would charge the periodic cell; use species of equal charge, or a swap",
                key
            );
    }

    /// <summary>Allows for the rounding of doubles and no more, since what one move leaves adds up over many.</summary>
    private static bool WouldCharge(Job job, double[] changes) =>
        job.System.IsPeriodic && Math.Abs(changes.Sum()) > 1e-9 * changes.Sum(Math.Abs);

    private static double ChargeOf(Species species, string key) =>
        species.Charge
        ?? throw new BadInputException($"new ions of {species.Name} need a charge; give one under [species.{species.Name}]", key);
}
