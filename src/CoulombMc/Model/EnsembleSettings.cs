namespace CoulombMc.Model;

internal sealed record EnsembleSettings
{
    /// <summary>One temperature, or a ladder for replica exchange. Empty only in a job that is never run.</summary>
    public IReadOnlyList<double> Temperatures { get; init; } = [];

    public double? Pressure { get; init; }
}
