using CoulombMc.Sampling;
using CoulombMc.Sampling.Moves;
using CoulombMc.Storage.Jobs.Keys;
using CoulombMc.Storage.Toml;

namespace CoulombMc.Storage.Jobs.Sections;

/// <summary>The keys of each kind of move.</summary>
internal static class MoveSection
{
    private const string WeightHelp = "How often this move is tried, relative to the others.",
        GradualWeight = "0.002";

    public static ValueKind<MoveSettings> Kind { get; } = Tables.OfVariants<MoveSettings>("kind", "What the move does.",
        ("displace", Displace),
        ("guided", Guided),
        ("rotate", Rotate),
        ("pivot", Pivot),
        ("cluster", Cluster),
        ("swap", Swap),
        ("volume", Volume),
        ("exchange", Exchange),
        ("transmute", Transmute),
        ("reaction", Reaction));

    private static ValueKind<IReadOnlyList<int>> TwoSpecies =>
        Values.List(SpeciesValues.One, 2).Unless((two, _) => two[0] == two[1], "this move needs two different species");

    private static DisplaceSettings Displace(Section move) => new(
        Moving(move, model => model.Movable(), "The ions and beads that move, and the molecules that move whole."),
        LocalStep(move, "Each component is uniform within this distance, in Å.", DisplaceSettings.DefaultStep),
        Tune(move))
    { Weight = Weight(move) };

    private static GuidedSettings Guided(Section move) => new(
        Moving(move, Unbound, "The ions and beads that move."),
        LocalStep(move, "The root mean square of each component, in Å.", GuidedSettings.DefaultStep),
        Tune(move))
    { Weight = Weight(move) };

    private static RotateSettings Rotate(Section move) => new(
        Moving(move, Molecules, "The molecules that turn."),
        move.Get("max_degrees", Values.Between(Dimension.None, 1e-6, 180), "The angle is uniform within this.",
            Numbers.Exact(RotateSettings.DefaultDegrees)),
        move.Get("tune", Values.Flag, "Whether equilibration adjusts max_degrees.", "true"))
    { Weight = Weight(move) };

    private static PivotSettings Pivot(Section move) => new(
        Moving(move, model => Molecules(model).Where(one => PivotMove.CanBend(model.Species[one].Molecule)),
            "The flexible molecules that bend."),
        move.Get("max_degrees", Values.Between(Dimension.None, 1e-6, 180), "The angle is uniform within this.",
            Numbers.Exact(PivotSettings.DefaultDegrees)),
        move.Get("tune", Values.Flag, "Whether equilibration adjusts max_degrees.", "true"))
    { Weight = WeightOfManyIons(move) };

    private static ClusterSettings Cluster(Section move) => new(
        Moving(move, model => model.RealSpecies().Where(one => !model.MoleculesWith(one).Any()).Concat(Molecules(model)),
            "The ions and molecules that take their surroundings along."),
        move.Get("range", Values.Between(Dimension.Length, 1e-6, 1e6), "Whatever has an atom this near comes along, in Å."),
        LocalStep(move, "Each component is uniform within this distance, in Å.", ClusterSettings.DefaultStep),
        Tune(move))
    { Weight = WeightOfManyIons(move) };

    private static SwapSettings Swap(Section move)
    {
        var (first, second) = Partners(move, TwoSpecies);
        double? within = move.Optional("within", Values.Positive(Dimension.Length),
            "The partners are at most this far apart, in Å. Left out, any distance, or tuned ones if the swap is gradual.");
        GradualSettings? gradual = Gradual(move);
        return new(first, second) { Within = within, Gradual = gradual, Weight = Weight(move, gradual) };
    }

    private static VolumeSettings Volume(Section move) => new(
        move.Get("axes", Values.Choice<VolumeAxes>(),
            "The edges that stretch: x, y and z stand for a, b and c. Only cell changes the angles too.", "\"isotropic\""),
        move.Get("max_step", Values.Between(Dimension.None, 1e-9, 10), "The largest change of ln V, or shear strain.",
            Numbers.Exact(VolumeSettings.DefaultStep)),
        Tune(move))
    { Weight = move.Optional("weight", Values.Positive(Dimension.None), WeightHelp + " Left out, about once a sweep.") };

    private static ExchangeSettings Exchange(Section move)
    {
        int[] group = move.Get("group", SpeciesValues.Group, "The ions and rigid molecules that are inserted or deleted together.");
        var activity = move.Declare("activity", Activity(group),
            "The product of the members' number densities, in Å⁻³ each, in an ideal gas; or their mean activity as a concentration, "
                + "such as \"0.1 mol/L\". For a group of one, fugacity may replace it.");
        var fugacity = move.Declare("fugacity", Values.Positive(Dimension.Pressure),
            "For a group of one, instead of activity: the pressure of an ideal gas of the same chemical potential, in bar.");
        ExchangeSettings settings =
            move.OneOf(activity, fugacity) != fugacity ? new(group, activity.Value)
            : group is [var only] ? ExchangeSettings.AtFugacity(only, fugacity.Value)
            : throw fugacity.Error($"{fugacity.Path} is for a group of one, and this has {group.Length} members; give an activity");
        double? within = move.Optional("within", Values.Positive(Dimension.Length),
            "The later members enter and leave this close to the first, in Å. Left out, anywhere.");
        return settings with { Within = within, Weight = Weight(move) };
    }

    private static ValueKind<double> Activity(int[] group) =>
        Values.Positive(Dimension.Concentration).Select((value, entry, _) =>
            entry.Value is string text && Dimension.HasUnit(text)
                ? (double)(entry.Resolved = Math.Pow(value * Constants.Molar, group.Length))
                : value)
        .Where(product => product > 0, "large enough that the product over the members is not zero");

    private static ReactionSettings Reaction(Section move)
    {
        var side = Values.ListOrEmpty(SpeciesValues.OneOrMolecule)
            .Where(members => members.Count <= SpeciesValues.LargestGroup, $"at most {SpeciesValues.LargestGroup} members");
        var settings = new ReactionSettings(
            move.Get("from", side, "The members that go. They change in place into those of to, in order; the surplus is deleted."),
            move.Get("to", side, "The members that come. The surplus is inserted."));
        var logarithm = Values.Between(Dimension.None, -300, 300);
        var pk = move.Declare("pk", logarithm, "−log₁₀ of Π c(to)/Π c(from) in an ideal solution, with c in mol/L.");
        var ph = move.Declare("ph", logarithm, "With pk: the constant-pH ensemble, in which the surplus member is the proton.");
        var difference = move.Declare("chemical_potential_difference", Values.Real(Dimension.Energy),
            "Instead of pk, where from and to are equally long: Σ μ(to) − Σ μ(from), in eV.");
        if (move.OneOf(pk, difference) != difference)
            settings = settings with { Pk = pk.Value, Ph = ph.IsGiven ? ph.Value : null };
        else if (ph.IsGiven)
            throw ph.Error($"{ph.Path} goes with pk, not with chemical_potential_difference");
        else if (settings.From.Count != settings.To.Count)
            throw difference.Error($"{difference.Path} needs as many members in to as in from; give pk instead");
        else
            settings = settings with { ChemicalPotentialDifference = difference.Value };
        GradualSettings? gradual = Gradual(move);
        return settings with
        {
            Molecules = Molecules(new EnsembleModel { Species = move.Context.Species }).ToHashSet(),
            Gradual = gradual,
            Weight = Weight(move, gradual),
        };
    }

    private static TransmuteSettings Transmute(Section move)
    {
        var (first, second) = Partners(move, WithoutVacancies(TwoSpecies));
        double difference = move.Get("chemical_potential_difference", Values.Real(Dimension.Energy), "μ(second) − μ(first), in eV.");
        GradualSettings? gradual = Gradual(move);
        return new(first, second, difference) { Gradual = gradual, Weight = Weight(move, gradual) };
    }

    private static GradualSettings? Gradual(Section move)
    {
        bool isGradual = move.Optional("gradual", Values.Flag,
            "Whether the surroundings relax as the change is made. Left out, false.") ?? false;
        var settings = new GradualSettings(
            move.Optional("stages", Values.Count(1, 100_000), "In how many steps a gradual change is made. Left out, it is tuned."),
            move.Optional("radius", Values.Between(Dimension.Length, 0.1, 1000),
                "Ions relax within about this distance of a gradual change, in Å. Left out, it is tuned."));
        if (!isGradual && settings != new GradualSettings())
        {
            Entry given = move.Table[settings.Stages is null ? "radius" : "stages"];
            throw given.Error($"{given.Path} has no effect without gradual = true; add that, or remove it");
        }
        return isGradual ? settings : null;
    }

    private static IReadOnlyList<int> Moving(Section move, Func<EnsembleModel, IEnumerable<int>> all, string help) =>
        move.Get("species", WithoutVacancies(SpeciesValues.SetOf(all)).Select((species, entry, _) => species.Count > 0
            ? species
            : throw entry.Error($"the job has nothing that {move.Entry.Path} could move. {help}")), help, "[\"*\"]");

    private static IEnumerable<int> Molecules(EnsembleModel model) =>
        Enumerable.Range(0, model.Species.Count).Where(species => model.Species[species].Molecule is not null);

    private static IEnumerable<int> Unbound(EnsembleModel model) =>
        model.RealSpecies().Where(species => !model.MoleculesWith(species).Any(one => one.Molecule!.IsRigid));

    private static double LocalStep(Section move, string help, double byDefault) =>
        move.Get("max_step", Values.Between(Dimension.Length, 1e-6, 1e6), help, Numbers.Exact(byDefault));

    private static double Weight(Section move) => move.Get("weight", Values.Positive(Dimension.None), WeightHelp, "1.0");

    private static double WeightOfManyIons(Section move) => move.Get("weight", Values.Positive(Dimension.None), WeightHelp, "0.05");

    /// <summary>A gradual step costs as much as thousands of displacements.</summary>
    private static double Weight(Section move, GradualSettings? gradual) =>
        move.Get("weight", Values.Positive(Dimension.None), WeightHelp + $" If it is gradual, {GradualWeight} by default.",
            gradual is null ? "1.0" : GradualWeight);

    private static bool Tune(Section move) => move.Get("tune", Values.Flag, "Whether equilibration adjusts max_step.", "true");

    private static (int, int) Partners(Section move, ValueKind<IReadOnlyList<int>> kind) =>
        move.Get("species", kind.Select(two => (two[0], two[1])), "Two different species.");

    private static ValueKind<IReadOnlyList<int>> WithoutVacancies(ValueKind<IReadOnlyList<int>> kind) =>
        kind.Unless(SpeciesValues.HasVacancy, "a vacancy is an empty site, which only swaps and reactions can name");
}
