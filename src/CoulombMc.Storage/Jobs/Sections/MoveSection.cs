using CoulombMc.Model;
using CoulombMc.Storage.Jobs.Keys;

namespace CoulombMc.Storage.Jobs.Sections;

internal static class MoveSection
{
    private static readonly Key<double> Weight = new("weight", Values.Positive(Dimension.None), "How often this move is tried, relative to the others.") { Default = "1.0" };
    private static readonly Key<IReadOnlyList<int>> Movers = new("species", SpeciesValues.Set, "The species that move.") { Default = "[\"*\"]" };
    private static readonly Key<double> MaxStep = new("max_step", Values.Positive(Dimension.Length), "Each component is uniform within this distance, in Å.") { Default = "0.25" };
    private static readonly Key<bool> Tune = new("tune", Values.Flag, "Whether equilibration adjusts max_step.") { Default = "true" };

    public static ValueKind<MoveSettings> Kind { get; } = Tables.OfVariants<MoveSettings, MoveSettings>(
        "kind",
        "What the move does.",
        shared: [],
        [new("displace", [Movers, MaxStep, Tune, Weight], ReadDisplace)],
        (_, move) => move);

    private static DisplaceSettings ReadDisplace(Section section)
    {
        var movers = section.Get(Movers);
        if (movers.Any(index => section.Context.Species[index].IsVacancy)) throw section.Error(Movers, "a vacancy cannot be displaced; only swaps move it");
        return new DisplaceSettings(movers, section.Get(MaxStep), section.Get(Tune)) { Weight = section.Get(Weight) };
    }
}
