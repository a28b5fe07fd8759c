namespace CoulombMc.Model;

internal abstract record MoveSettings
{
    /// <summary>Null where the job leaves it to the move's default.</summary>
    public double? Weight { get; init; }
}

/// <param name="Species">Those that move.</param>
/// <param name="MaxStep">Each component is uniform in ±MaxStep, in Å.</param>
/// <param name="Tune">Whether equilibration adjusts each species' step.</param>
internal sealed record DisplaceSettings(IReadOnlyList<int> Species, double MaxStep, bool Tune = true) : MoveSettings;
