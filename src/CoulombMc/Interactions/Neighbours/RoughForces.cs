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

    /// <summary>How far a target may go before its sources are listed again.</summary>
    public double Slack => 0.1 * Longest;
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

    /// <summary>For the ions of a whole box at once.</summary>
    public abstract MutualLoop Mutual { get; }

    /// <summary>It is quickest if those that follow each other are close.</summary>
    public abstract void Place(ReadOnlySpan<Body> targets);

    /// <param name="sources">One at the very place of a target is that target, and does not act on it.</param>
    /// <param name="held">So many at the front are the same, if there are any, until <see cref="Release"/>.</param>
    /// <param name="ranges">Of the forces.</param>
    /// <param name="forces">For each target, in eV/Å.</param>
    public abstract void Sum(ReadOnlySpan<Body> sources, int held, RoughRanges ranges, Span<Vec3> forces);

    /// <summary>Ends what was held. Until the next call, the targets of <see cref="Sum"/> must keep their species.</summary>
    /// <param name="curves">Screened forces follow them meanwhile. Null for the pair potentials and charges, which take longer.</param>
    public abstract void Release(PairCurves? curves);

    /// <summary>Of all targets with these sources, in eV.</summary>
    public abstract double Energy(ReadOnlySpan<Body> sources, RoughRanges ranges);

    private sealed class Factory<TLanes>(Arena arena) : LoopFactory<TLanes, RoughForces>
        where TLanes : unmanaged, ILanes<TLanes>
    {
        protected override RoughForces Create<TCoulomb, TPair, TLookup>(ParameterRows<TLanes> rows, TCoulomb coulomb, TPair pair) =>
            new RoughLoop<TLanes, TPair, TLookup>(rows, pair, arena);
    }
}
