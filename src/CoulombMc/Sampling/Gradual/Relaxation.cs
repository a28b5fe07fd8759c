using System.Runtime.InteropServices;
using CoulombMc.Interactions.Neighbours;

namespace CoulombMc.Sampling.Gradual;

/// <summary>Something that moves while a change is made.</summary>
/// <param name="Before">The ion that it is at first, with its position as a place in the region; a species of −1 for none.</param>
/// <param name="After">The ion that it becomes. Both are displaced alike.</param>
/// <param name="Step">The root mean square of each component of a stage's flight, in Å; zero for what stays in place.</param>
/// <param name="FromAnchor">Of an ion that the change names: where it is from its anchor, to which a weak spring ties it.</param>
internal record struct Mover(Ion Before, Ion After, double Step, Vec3 FromAnchor = default)
{
    /// <summary>In Å.</summary>
    public Vec3 Shift { get; set; }

    /// <summary>In units in which it is standard normal.</summary>
    public Vec3 Momentum { get; set; }
}

/// <summary>
/// Velocity-Verlet steps of all movers together, while the forces pass from those of the old ions to those of the new. For any forces
/// that depend on the places and the stage alone, this keeps volume and is retraced by the reverse change with the momenta reversed.
/// So the forces may be rough: they decide how often a change is accepted, and never what is sampled.
/// </summary>
internal sealed class Relaxation
{
    private readonly List<Body> _targets = [],
        _common = [],
        _before = [],
        _after = [],
        _charges = [];
    private Vec3[] _fromWaves = [],
        _fromCommon = [],
        _fromBefore = [],
        _fromAfter = [];

    /// <summary>The bystanders, which keep their identity, and then the ions that the change names.</summary>
    public List<Mover> Movers { get; } = [];

    public int Bystanders { get; set; }

    /// <summary>The images of the ions that stand still.</summary>
    public List<Body> Still { get; } = [];

    /// <summary>On each bystander before the first stage, in kT/Å.</summary>
    public List<Vec3> FirstForces { get; } = [];

    /// <summary>How many forces between two ions the last run has summed.</summary>
    public double PairsSummed { get; private set; }

    /// <summary>Of the energy that goes with those forces, in eV. The reverse change has its negative.</summary>
    public double RoughChange { get; private set; }

    /// <summary>The logarithm of the factor that momenta, choice of bystanders and anchors bring to the acceptance.</summary>
    [MethodImpl(Jit.Kernel)]
    public double Run(in Scene scene, PairCurves? curves, int stages, RandomStream random)
    {
        Span<Mover> movers = CollectionsMarshal.AsSpan(Movers);
        foreach (ref Mover mover in movers)
            mover.Momentum = mover.Step > 0 ? random.NormalVector() : default;
        double before = LogWeight(scene);
        FirstForces.Clear();
        PairsSummed = 0;
        RoughChange = -RoughEnergy(isAfter: false, scene);
        _common.Clear();
        _common.AddRange(Still);
        scene.Law.Forces.Release(curves);
        for (int done = 0; done <= stages; done++)
        {
            Interruption.Poll();
            // A gentle start and end stir up less vibration. The reverse change must follow the same schedule backwards.
            double time = (double)done / stages,
                progress = (time + time * time * (3 - 2 * time)) / 2;
            SumForces(scene);
            SumWaves(progress, scene);
            for (int index = 0; index < movers.Length; index++)
            {
                ref Mover mover = ref movers[index];
                Vec3 force = ForceOn(index, progress, scene);
                if (done == 0 && index < Bystanders)
                    FirstForces.Add(force);
                mover.Momentum += (done == 0 || done == stages ? 0.5 : 1) * Kick.Of(mover.Step, force);
                if (done < stages && mover.Step > 0 && !TryFly(ref mover, scene))
                    return double.NegativeInfinity;
            }
        }
        RoughChange += RoughEnergy(isAfter: true, scene);
        return LogWeight(scene) - before;
    }

    /// <summary>An ion that changes place bounces off the walls at both.</summary>
    [MethodImpl(Jit.Inline)]
    private static bool TryFly(ref Mover mover, in Scene scene)
    {
        Vec3 flight = mover.Step * mover.Momentum;
        if (scene.Box.Boundaries.IsBulk)
        {
            mover.Shift += flight;
            return true;
        }
        Room room = Room.Within(scene.Box, scene.Region.PositionOf(mover.Before.Position + mover.Shift))
            .And(Room.Within(scene.Box, scene.Region.PositionOf(mover.After.Position + mover.Shift)));
        if (!room.TryFly(scene.Box, ref flight, out Vec3 shift))
            return false;
        mover.Shift += scene.Box.CartesianVector(shift);
        mover.Momentum = 1 / mover.Step * flight;
        return true;
    }

    private double LogWeight(in Scene scene)
    {
        double sum = 0;
        foreach ((int index, Mover mover) in Movers.Index())
        {
            sum -= mover.Momentum.LengthSquared / 2;
            sum += index < Bystanders
                ? Math.Log(scene.Region.ChanceOfRelaxing(mover.Before.Position + mover.Shift, out _))
                : scene.LogChanceOfAnchor(mover.FromAnchor + mover.Shift);
        }
        return sum;
    }

    /// <summary>Of the movers with everything, as the ions that they are before the change or after it.</summary>
    private double RoughEnergy(bool isAfter, in Scene scene)
    {
        _targets.Clear();
        _common.Clear();
        foreach (Mover mover in Movers)
            if ((isAfter ? mover.After : mover.Before) is { Species: >= 0 } ion)
                Add(ion, mover.Shift, _common, scene);
        scene.Law.Forces.Place(CollectionsMarshal.AsSpan(_targets));
        PairsSummed += (double)_targets.Count * (Still.Count + _common.Count);
        return scene.Law.Forces.Energy(CollectionsMarshal.AsSpan(Still), scene.Law.Ranges)
            + scene.Law.Forces.Energy(CollectionsMarshal.AsSpan(_common), scene.Law.Ranges) / 2
            + scene.Law.CoulombFactor * (scene.Law.Waves?.Energy(ChargesAt(isAfter ? 1 : 0)) ?? 0);
    }

    /// <summary>The targets are the bystanders, and then the old and the new self of each of the others.</summary>
    [MethodImpl(Jit.Kernel)]
    private void SumForces(in Scene scene)
    {
        CollectionsMarshal.SetCount(_common, Still.Count);
        _targets.Clear();
        _before.Clear();
        _after.Clear();
        Span<Mover> movers = CollectionsMarshal.AsSpan(Movers);
        foreach (ref readonly Mover mover in movers[..Bystanders])
            Add(mover.Before, mover.Shift, _common, scene);
        foreach (ref readonly Mover mover in movers[Bystanders..])
        {
            Add(mover.Before, mover.Shift, _before, scene);
            Add(mover.After, mover.Shift, _after, scene);
        }
        scene.Law.Forces.Place(CollectionsMarshal.AsSpan(_targets));
        Sum(_common, Still.Count, ref _fromCommon, scene);
        Sum(_before, 0, ref _fromBefore, scene);
        Sum(_after, 0, ref _fromAfter, scene);
    }

    private void SumWaves(double progress, in Scene scene)
    {
        if (_fromWaves.Length < _targets.Count)
            _fromWaves = new Vec3[2 * _targets.Count];
        _fromWaves.AsSpan(0, _targets.Count).Clear();
        scene.Law.Waves?.AddForces(ChargesAt(progress), scene.Law.CoulombFactor, _fromWaves);
    }

    /// <summary>In the order of the targets. On the waves, each self has its share of the charge.</summary>
    [MethodImpl(Jit.Kernel)]
    private ReadOnlySpan<Body> ChargesAt(double progress)
    {
        _charges.Clear();
        Span<Mover> movers = CollectionsMarshal.AsSpan(Movers);
        foreach (ref readonly Mover mover in movers[..Bystanders])
            _charges.Add(new Body(mover.Before.Position + mover.Shift, mover.Before.Charge, 0));
        foreach (ref readonly Mover mover in movers[Bystanders..])
        {
            _charges.Add(new Body(mover.Before.Position + mover.Shift, (1 - progress) * mover.Before.Charge, 0));
            _charges.Add(new Body(mover.After.Position + mover.Shift, progress * mover.After.Charge, 0));
        }
        return CollectionsMarshal.AsSpan(_charges);
    }

    [MethodImpl(Jit.Inline)]
    private void Add(in Ion ion, Vec3 shift, List<Body> sources, in Scene scene)
    {
        _targets.Add(new Body(ion.Position + shift, scene.Law.CoulombFactor * ion.Charge, Math.Max(0, ion.Species)));
        if (ion.Species >= 0)
            scene.Region.AddImagesOfMover(ion.Position + shift, ion.Charge, ion.Species, sources);
    }

    private void Sum(List<Body> sources, int held, ref Vec3[] forces, in Scene scene)
    {
        if (forces.Length < _targets.Count)
            forces = new Vec3[2 * _targets.Count];
        scene.Law.Forces.Sum(CollectionsMarshal.AsSpan(sources), held, scene.Law.Ranges, forces.AsSpan(0, _targets.Count));
        PairsSummed += (double)sources.Count * _targets.Count;
    }

    /// <summary>In kT/Å. It includes the slopes of <see cref="LogWeight"/>, so that those cost no acceptance.</summary>
    [MethodImpl(Jit.Inline)]
    private Vec3 ForceOn(int index, double progress, in Scene scene)
    {
        ref readonly Mover mover = ref CollectionsMarshal.AsSpan(Movers)[index];
        if (index < Bystanders)
        {
            scene.Region.ChanceOfRelaxing(mover.Before.Position + mover.Shift, out Vec3 pull);
            return pull + scene.Beta * (_fromWaves[index] + _fromCommon[index] + Mix(_fromBefore[index], _fromAfter[index], progress));
        }
        int target = 2 * index - Bystanders;
        Vec3 force = _fromWaves[target] + _fromWaves[target + 1]
            + Mix(_fromCommon[target] + _fromBefore[target], _fromCommon[target + 1] + _fromAfter[target + 1], progress);
        return scene.Beta * force - 1 / (scene.AnchorSpread * scene.AnchorSpread) * (mover.FromAnchor + mover.Shift);
    }

    [MethodImpl(Jit.Inline)]
    private static Vec3 Mix(Vec3 before, Vec3 after, double progress) => (1 - progress) * before + progress * after;
}

/// <summary>What stays the same through one relaxation.</summary>
/// <param name="Box">The chain's.</param>
/// <param name="Region">Around the change.</param>
/// <param name="Law">With the still ions on its waves.</param>
/// <param name="Beta">1/kT.</param>
/// <param name="AnchorSpread">Of each component of the normal vector from an ion to its anchor, in Å.</param>
internal readonly record struct Scene(Box Box, Region Region, RoughLaw Law, double Beta, double AnchorSpread)
{
    /// <summary>In spreads. An ion is never farther from its anchor, which keeps it from being taken for its own image.</summary>
    public const double LongestTether = 5;

    public double LogChanceOfAnchor(Vec3 apart) =>
        apart.Length < LongestTether * AnchorSpread
            ? -apart.LengthSquared / (2 * AnchorSpread * AnchorSpread)
            : double.NegativeInfinity;
}
