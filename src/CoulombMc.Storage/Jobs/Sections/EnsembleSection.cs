using CoulombMc.Model;
using CoulombMc.Storage.Jobs.Keys;

namespace CoulombMc.Storage.Jobs.Sections;

internal static class EnsembleSection
{
    private static readonly Key<double> Temperature = new("temperature", Values.Positive(Dimension.Temperature), "The temperature, in K.");

    public static ValueKind<EnsembleSettings> Kind { get; } = Tables.Of([Temperature], Read);

    private static EnsembleSettings Read(Section section) => new()
    {
        Temperatures = section.Has(Temperature) || section.Context.Purpose == JobPurpose.Run ? [section.Get(Temperature)] : [],
    };
}
