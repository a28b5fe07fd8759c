namespace CoulombMc.Sampling;

internal abstract class Move
{
    /// <summary>Null for a move that has no step size.</summary>
    public StepSizes? Steps { get; protected init; }

    /// <summary>Changes of the box on which the solver's error is measured.</summary>
    public virtual IEnumerable<Deformation> TypicalScalings => [];

    /// <summary>On average, and at least one. It may depend on the tuning, but never on the configuration.</summary>
    public virtual double AttemptsInStep => 1;

    /// <summary>Makes one attempt, and says whether it was accepted.</summary>
    public abstract bool Attempt(Metropolis metropolis);

    /// <summary>Takes up the tuning of a rung. Tuning breaks detailed balance, so it ends with equilibration.</summary>
    public virtual void Enter(int rung, bool isEquilibrating) => Steps?.Enter(rung, isEquilibrating);

    /// <summary>A note on what it has tuned itself to, for a move that calls for one.</summary>
    public virtual string? Summarize(string key) => null;

    public virtual void Save(Snapshot snapshot, string group) => Steps?.Save(snapshot, group);

    public virtual void Restore(Snapshot saved, string group) => Steps?.Restore(saved, group);
}

/// <summary>A move that removes and adds a few ions.</summary>
internal abstract class IonMove(MoveSettings settings) : Move
{
    private readonly bool _altersComposition = settings.AltersComposition;

    /// <summary>Fills an empty change. False where the move has nothing to offer, which counts as a rejection.</summary>
    public abstract bool Describe(Change change, RandomStream random, out Bias bias);

    /// <summary>On how many of its changes the solver's error is measured.</summary>
    public virtual int TrialsInPlaceOf(int usual) => usual;

    public override bool Attempt(Metropolis metropolis)
    {
        Change change = metropolis.Scratch.Clear();
        return Describe(change, metropolis.Random, out Bias bias) && Try(change, bias, metropolis);
    }

    protected bool Try(Change change, Bias bias, Metropolis metropolis)
    {
        if (!metropolis.Try(change, bias, _altersComposition))
            return false;
        metropolis.Tracks?.Follow(change, metropolis.Ions);
        return true;
    }
}
