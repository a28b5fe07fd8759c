using CoulombMc.Model;
using CoulombMc.Storage.Jobs.Keys;

namespace CoulombMc.Storage.Jobs.Sections;

internal static class ObservablesSection
{
    public static ValueKind<ObservableSettings> Kind { get; } = Tables.Of([], _ => new ObservableSettings());
}
