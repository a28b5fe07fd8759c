using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Potentials;

namespace CoulombMc.Storage.Jobs;

/// <summary>Refuses a start that has no sensible energy, in terms of the user's files.</summary>
internal sealed class StartCheck(JobFile file, Configuration ions, ForceField field, int chain)
{
    /// <summary>A range that reaches more images of the cell than this is a mistake of units, and would take for ever.</summary>
    private const double MostImages = 1e6;

    private Job Job => file.Job;

    /// <summary>The net charge, or zero if it is no more than the rounding of charges written to six decimals.</summary>
    public static double NetCharge(Configuration ions)
    {
        double net = 0, size = 0;
        foreach (ref readonly var ion in ions.Slots)
        {
            net += ion.Charge;
            size += Math.Abs(ion.Charge);
        }

        return Math.Abs(net) <= Math.Min(1e-6 * size, 0.01) ? 0 : net;
    }

    public void Run()
    {
        CheckRange();
        var finder = new OverlapFinder(this, ions, field);
        PairSearch.Visit(ions, Math.Max(field.LargestCore, Constants.ClosestApproach), ref finder);
        if (Job.Electrostatics.Method == CoulombMethod.None) return;

        if (ions.Box.IsPeriodic && !Job.System.HasNeutralizingBackground && NetCharge(ions) is var net and not 0)
        {
            var counts = Job.Species.Select((species, index) => $"{ions.CountBySpecies[index]} {species.Name}");
            throw Error("system", $"the periodic cell has a net charge of {net:+0.########;-0.########} e ({string.Join(", ", counts)}); correct the charges, or set system.neutralizing_background = true");
        }

        // Swaps and changes of identity leave the sites where they are.
        if (file.Purpose == JobPurpose.Run && file.MoveKinds.Any(kind => kind is not ("swap" or "transmute"))) CheckRepulsion();
    }

    private void CheckRange()
    {
        bool hasCutoff = Job.Interactions.Pairs.Any(pair => pair.Form is not HardSphere) && Job.Interactions.Cutoff >= field.LargestCore;
        double range = hasCutoff ? Job.Interactions.Cutoff : field.LargestCore;
        var widths = ions.Box.Widths;
        if (ions.Box.IsPeriodic && (1 + 2 * range / widths.X) * (1 + 2 * range / widths.Y) * (1 + 2 * range / widths.Z) > MostImages)
            throw Error(hasCutoff ? "short_range.cutoff" : "system", $"a range of {range:G6} Å reaches over a million images of a cell {widths.Min:G6} Å wide; check the units");
    }

    private void CheckRepulsion()
    {
        bool canAppear = file.MoveKinds.Any(kind => kind is "exchange" or "transmute");
        bool[] positive = [.. Job.Species.Select(species => canAppear && species.Charge > 0)], negative = [.. Job.Species.Select(species => canAppear && species.Charge < 0)];
        foreach (ref readonly var ion in ions.Slots)
            if (ion.Charge != 0) (ion.Charge > 0 ? positive : negative)[ion.Species] = true;

        for (int first = 0; first < positive.Length; first++)
        {
            for (int second = 0; second < negative.Length; second++)
            {
                if (!positive[first] || !negative[second] || field.Repels(first, second)) continue;
                throw Error(
                    "species." + Toml.TomlText.Key(Job.Species[first].Name),
                    $"{Job.Species[first].Name} and {Job.Species[second].Name} attract with no repulsion between them, so they would collapse onto each other; add a [[pair]] that keeps them apart");
            }
        }
    }

    private BadInputException Overlap(int first, int second, double distance, double core)
    {
        string cause = $"they are {distance:0.####} Å apart, " + (core > Constants.ClosestApproach ? $"inside the {core:0.####} Å core of their pair potential" : $"closer than {core} Å");
        if (file.Structure?.Read(chain) is not { } structure) return Error("system", $"{Name(first)} and {Other("")} overlap: {cause}");

        // A repeated structure lists its copies one after another.
        int firstRow = first % structure.Ions.Length, secondRow = second % structure.Ions.Length;
        return structure.ErrorAt(secondRow, $"{Name(first)} on line {structure.Lines[firstRow]} and {Other($" on line {structure.Lines[secondRow]}")} overlap: {cause}");

        string Name(int id) => $"ion {id} ({Job.Species[ions[id].Species].Name})";

        string Other(string line) => first == second ? "its own periodic image" : Name(second) + line;
    }

    private BadInputException Error(string key, string cause) => new($"{file.PlaceOf(key)}: {cause}");

    /// <summary>Throws at the first overlap: a file with every ion in one place has N² of them.</summary>
    private readonly struct OverlapFinder(StartCheck check, Configuration ions, ForceField field) : IPairVisitor
    {
        public void Visit(int first, int second, double distanceSquared)
        {
            double core = field.Core(ions[first].Species, ions[second].Species);
            if (distanceSquared < core * core) throw check.Overlap(Math.Min(first, second), Math.Max(first, second), Math.Sqrt(distanceSquared), core);
        }
    }
}
