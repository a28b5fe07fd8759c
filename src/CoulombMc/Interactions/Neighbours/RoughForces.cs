namespace CoulombMc.Interactions.Neighbours;

/// <summary>An ion as <see cref="RoughForces"/> sees it, at a Cartesian place in Å.</summary>
/// <param name="X">Single precision, like the next.</param>
/// <param name="Y">As X.</param>
/// <param name="Z">As X.</param>
/// <param name="Charge">The product of a target's and a source's is their energy at 1 Å, in eV.</param>
/// <param name="Species">Decides the pair potential.</param>
internal readonly record struct Body(float X, float Y, float Z, float Charge, int Species)
{
    public Body(Vec3 place, double charge, int species)
        : this((float)place.X, (float)place.Y, (float)place.Z, (float)charge, species) { }
}

/// <param name="Pairs">In Å. Pair potentials end there, if not before.</param>
/// <param name="Screening">That of a <see cref="RoughSplit"/>, in Å; zero for the bare Coulomb law.</param>
internal readonly record struct RoughRanges(double Pairs, double Screening)
{
    public double Longest => Math.Max(Pairs, Screening);

    /// <summary>How far a target may go before its sources are listed again. That is dearer if they all move.</summary>
    public double Slack => (HeldSourcesMove ? 0.18 : 0.1) * Longest;

    /// <summary>By up to the slack. They must be released before any of them, or any target, has gone farther.</summary>
    public bool HeldSourcesMove { get; init; }
}

/// <summary>
/// Forces on a few ions from a list of others, by the pair potentials and Coulomb's law. They only steer moves, so they know no
/// cores and no images. The targets lie across the lanes, so a source may be anywhere and need not be sorted.
/// </summary>
internal abstract class RoughForces
{
    public static RoughForces Create<TLanes>(ForceField field, Arena arena)
        where TLanes : unmanaged, ILanes<TLanes> => new Factory<TLanes>(arena).Create(new(field, arena), NearCoulomb.Everything);

    /// <summary>What completes a screened Coulomb law.</summary>
    public abstract RoughWaves Waves { get; }

    /// <summary>It is quickest if those that follow each other are close.</summary>
    public abstract void Place(ReadOnlySpan<Body> targets);

    /// <param name="sources">One at the very place of a target is that target, and does not act on it.</param>
    /// <param name="held">So many at the front are the same, if there are any, until <see cref="Release"/>.</param>
    /// <param name="ranges">Of the forces.</param>
    /// <param name="forces">For each target, in eV/Å.</param>
    public abstract void Sum(ReadOnlySpan<Body> sources, int held, RoughRanges ranges, Span<Vec3> forces);

    /// <summary>The same for screened sources that are all held, and mostly images of the targets. It takes each pair once.</summary>
    /// <param name="sources">In the order of their owners.</param>
    /// <param name="owners">For each source, the number of its target, or that after the last if it is none.</param>
    /// <param name="ranges">Of the forces.</param>
    /// <param name="forces">For each target, in eV/Å.</param>
    public abstract void SumMutual(ReadOnlySpan<Body> sources, ReadOnlySpan<int> owners, RoughRanges ranges, Span<Vec3> forces);

    public abstract void Release();

    /// <summary>Of all targets with these sources, in eV.</summary>
    public abstract double Energy(ReadOnlySpan<Body> sources, RoughRanges ranges);

    private sealed class Factory<TLanes>(Arena arena) : LoopFactory<TLanes, RoughForces>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        protected override RoughForces Create<TCoulomb, TPair, TLookup>(ParameterRows<TLanes> rows, TCoulomb coulomb, TPair pair) =>
            new RoughLoop<TLanes, TPair, TLookup>(rows, pair, arena);
    }
}
