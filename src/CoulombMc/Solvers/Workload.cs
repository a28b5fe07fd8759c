namespace CoulombMc.Solvers;

/// <summary>What the chain will ask of the solver.</summary>
internal sealed record Workload
{
    /// <summary>kT in eV, at the lowest temperature.</summary>
    public required double ThermalEnergy { get; init; }

    /// <summary>The share of steps that are displacements; zero for a job that is only priced, never run.</summary>
    public double DisplacementShare { get; init; }

    /// <summary>The share of steps that are displacements guided by forces. It is part of the last.</summary>
    public double GuidedShare { get; init; }

    /// <summary>Of the longest pass, if there are passes.</summary>
    public double StepsInPass { get; init; }

    /// <summary>The share of steps that are swaps, exchanges, transmutations or test insertions.</summary>
    public double NonLocalShare { get; init; }

    /// <summary>The ions that gradual moves shift, for each step of any move.</summary>
    public double RelaxedIons { get; init; }

    /// <summary>The share of steps that change the box's shape.</summary>
    public double ReshapingShare { get; init; }

    /// <summary>Typical steps of the volume moves.</summary>
    public IReadOnlyList<Deformation> Scalings { get; init; } = [];

    /// <summary>In Å: each component of the longest displacements scatters like one that is uniform within this.</summary>
    public double MaxStep { get; init; } = 0.25;

    /// <summary>The mean number that a displacement moves.</summary>
    public double AtomsInStep { get; init; } = 1;

    /// <summary>Of the longest rigid molecule that displacements move, in Å.</summary>
    public double Extent { get; init; }

    /// <summary>Whether each step depends on all before it, however far away, so that there can be only one walker.</summary>
    public bool IsSerial { get; init; }

    public double Acceptance { get; init; } = 0.44;

    public double GuidedPart => DisplacementShare > 0 ? GuidedShare / DisplacementShare : 0;

    public bool IsOnlyPriced => DisplacementShare + NonLocalShare + ReshapingShare == 0;
}
