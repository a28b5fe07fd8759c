namespace CoulombMc.Model;

internal sealed record ObservableSettings
{
}
