namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// Rejects most outcomes on the relaxation's own rough energy, before the solver prices them (delayed acceptance: Christen and Fox,
/// J. Comput. Graph. Stat. 14, 795). It takes an odd function of the rough exponent, and the exact test takes the rest.
/// </summary>
internal sealed class RoughTest
{
    private const int FewestCompared = 24;

    /// <summary>In rms differences between the rough exponent and the exact one.</summary>
    private const double Doubt = 1.5;

    private readonly RunningMean _squaredMiss = new();

    /// <summary>The part of the exponent that is tested first. What the rough energy may have got wrong is left for later.</summary>
    public double PartOf(double rough) =>
        _squaredMiss.Count >= FewestCompared && double.IsFinite(rough)
            ? Math.CopySign(Math.Max(0, Math.Abs(rough) - Doubt * Math.Sqrt(_squaredMiss.Value)), rough)
            : 0;

    public void Learn(double rough, double exact)
    {
        // An overlap is missed by any amount, and must not be remembered for long.
        const double LargestMiss = 30;
        if (double.IsFinite(rough - exact))
            _squaredMiss.Add(Math.Pow(Math.Min(LargestMiss, Math.Abs(rough - exact)), 2));
    }

    public void Save(Snapshot snapshot, string name) => _squaredMiss.Save(snapshot, name);

    public void Restore(Snapshot saved, string name) => _squaredMiss.Restore(saved, name);
}
