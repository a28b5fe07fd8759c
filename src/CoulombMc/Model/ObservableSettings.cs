namespace CoulombMc.Model;

internal sealed record ObservableSettings
{
    /// <summary>The default interval of everything that needs a pass over the ions or the pairs.</summary>
    public static Length DefaultInterval => Length.Sweeps(10);

    /// <summary>Zero is off.</summary>
    public Length PressureEvery { get; init; } = DefaultInterval;

    public RdfSettings? Rdf { get; init; }

    public StructureFactorSettings? StructureFactor { get; init; }

    public ProfileSettings? Profile { get; init; }

    public WidomSettings? Widom { get; init; }

    public TrajectorySettings? Trajectory { get; init; }
}

internal abstract record PeriodicObservable
{
    public Length Every { get; init; } = ObservableSettings.DefaultInterval;
}

/// <param name="Range">In Å.</param>
/// <param name="Bins">Of equal width.</param>
internal sealed record RdfSettings(double Range, int Bins) : PeriodicObservable;

/// <param name="Range">The largest wave number, in Å⁻¹.</param>
/// <param name="Bins">Of equal width.</param>
internal sealed record StructureFactorSettings(double Range, int Bins) : PeriodicObservable;

/// <param name="Axis">0, 1 or 2: the box's edge.</param>
/// <param name="Bins">Slices of equal thickness.</param>
internal sealed record ProfileSettings(int Axis, int Bins) : PeriodicObservable;

/// <param name="Group">The species of each member.</param>
/// <param name="Insertions">At each sample; null for as many as a sweep has steps, up to 10,000.</param>
internal sealed record WidomSettings(IReadOnlyList<int> Group, int? Insertions = null) : PeriodicObservable;

internal enum TrajectoryFormat
{
    Xyz,
    H5md,
}

/// <param name="Every">Counted from the start of production.</param>
/// <param name="Format">Of the files.</param>
/// <param name="Chains">Those that write frames.</param>
internal sealed record TrajectorySettings(Length Every, TrajectoryFormat Format, IReadOnlyList<int> Chains);
