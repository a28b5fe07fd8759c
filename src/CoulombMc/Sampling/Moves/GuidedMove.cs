using CoulombMc.Interactions;
using CoulombMc.Solvers;

namespace CoulombMc.Sampling.Moves;

/// <param name="Species">Those that move.</param>
/// <param name="MaxStep">The root mean square of each component, in Å.</param>
/// <param name="Tune">Whether equilibration adjusts each species' step.</param>
internal sealed record GuidedSettings(IReadOnlyList<int> Species, double MaxStep = GuidedSettings.DefaultStep, bool Tune = true)
    : MoveSettings
{
    public const double DefaultStep = 0.12;

    public override string Kind => "guided";

    public override IReadOnlyList<int> Displaced => Species;

    public override bool FollowsForces => true;

    public override void Verify(EnsembleModel model, Configuration start, string key)
    {
        if (Species.Select(species => model.Species[species]).FirstOrDefault(species => species.Molecule is not null) is { } whole)
            throw new BadInputException(
                $"a guided move takes single ions and beads, and {whole.Name} is a molecule; use \"displace\" and \"rotate\"",
                $"{key}.species"
            );
        LocalMove.Verify(Species, model, start, key);
    }

    public override Move Create(EnsembleModel model, Configuration ions, IonsBySpecies unfrozen) =>
        new GuidedMove(this, model, ions, unfrozen);
}

/// <summary>
/// One velocity-Verlet step of one ion, whose momentum lasts from step to step. The step is reversible and keeps volume for any force
/// that depends on the positions alone, so the test on the total energy makes it exact. A rejection turns the momentum round.
/// </summary>
internal sealed class GuidedMove : LocalMove
{
    private const int TuningWindow = 400;

    /// <summary>The time to an answer on a melt is flat within 10% from 0.88 to 0.95.</summary>
    private const double TargetAcceptance = 0.92;

    /// <summary>
    /// The chance that a step draws its momentum afresh. Collisions do the rest, but a harmonic crystal or a gas has few.
    /// </summary>
    private const double RefreshRate = 0.01;

    /// <inheritdoc cref="Momenta.OfIon.Threshold"/>
    private const double ThresholdDrift = 0.05;

    private readonly Momenta _momenta;

    public GuidedMove(GuidedSettings settings, EnsembleModel model, Configuration ions, IonsBySpecies unfrozen)
        : base(settings, model, ions, unfrozen)
    {
        _momenta = new Momenta(ions, MovesSpecies);
        Steps = new StepSizes(
            settings.MaxStep,
            MovesSpecies.Length,
            model.Rungs,
            settings.Tune ? TuningWindow : 0,
            "Å",
            TargetAcceptance
        );
    }

    public override double LargestStep => Math.Sqrt(3) * base.LargestStep;

    public override void BeginPass(RandomStream random) => _momenta.RedrawKineticEnergy(random);

    [MethodImpl(Jit.Kernel)]
    public override bool Attempt(Metropolis metropolis)
    {
        bool accepted = base.Attempt(metropolis);
        // About once a sweep, as in passes.
        if (HasIons && metropolis.Random.Below(MobileIons) == 0)
            _momenta.RedrawKineticEnergy(metropolis.Random);
        return accepted;
    }

    [MethodImpl(Jit.Kernel)]
    public override bool Attempt(int id, Metropolis metropolis, IWalker? walker)
    {
        // First, since it may be interrupted.
        SiteEnergy before = metropolis.At(id, Ions[id].Position, walker, out Energy own);
        ref Momenta.OfIon state = ref _momenta.Of(id, metropolis.Random);
        if (metropolis.Random.Uniform() < RefreshRate)
            state.Momentum = metropolis.Random.NormalVector();
        state.Threshold += ThresholdDrift;
        state.Threshold -= state.Threshold > 1 ? 2 : 0;

        if (TryStep(id, before, own, ref state, metropolis, walker))
            return true;
        state.Momentum = -1 * state.Momentum;
        return false;
    }

    public override void Save(Snapshot snapshot, string group)
    {
        base.Save(snapshot, group);
        _momenta.Save(snapshot, group);
    }

    public override void Restore(Snapshot saved, string group)
    {
        base.Restore(saved, group);
        _momenta.Restore(saved, group);
    }

    protected override bool TryTypical(int id, Change change, RandomStream random) =>
        TryShift(id, Ions.Box.FractionalVector(Steps![Ions[id].Species] * random.NormalVector()), change);

    [MethodImpl(Jit.Inline)]
    private bool TryStep(int id, in SiteEnergy before, Energy ownBefore, ref Momenta.OfIon state,
        Metropolis metropolis, IWalker? walker)
    {
        double step = Steps![Ions[id].Species],
            halfKick = 0.5 * step * metropolis.Beta;
        Vec3 flight = step * (state.Momentum + Kick.Of(halfKick, before.Force));
        Room room = walker?.Room ?? Room.Within(Ions.Box, Ions[id].Position);
        Change change = metropolis.Scratch.Clear();
        if (!room.TryFly(Ions.Box, ref flight, out Vec3 shift) || !TryShift(id, shift, change))
            return false;

        SiteEnergy after = metropolis.At(id, change.Added[0].Ion.Position, walker, out Energy ownAfter);
        if (after.Energy.IsForbidden)
            return false;
        Energy delta = after.Energy - before.Energy;
        delta.RefuseIfUndefined();
        Vec3 momentum = 1 / step * flight + Kick.Of(halfKick, after.Force);
        double ratio = Math.Exp(0.5 * (state.Momentum.LengthSquared - momentum.LengthSquared) - metropolis.Beta * delta.Total);
        if (!(Math.Abs(state.Threshold) < ratio))
            return false;

        state.Momentum = momentum;
        state.Threshold /= ratio;
        metropolis.Make(change, ownAfter - ownBefore, walker);
        metropolis.Tracks?.Step(id, shift);
        return true;
    }
}
