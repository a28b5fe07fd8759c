namespace CoulombMc.Sampling;

/// <summary>A change of composition that a reservoir pays for.</summary>
/// <param name="Lost">The species of each ion that goes.</param>
/// <param name="Gained">The species of each that comes.</param>
/// <param name="Work">Σ μ of the gained less that of the lost, in eV; null where the reservoir is given by an activity.</param>
/// <param name="LogActivity">The part of the weight that does not depend on the temperature.</param>
/// <param name="Fugacities">The power of 1/T in the weight: a gas at a fixed pressure thins as it warms.</param>
internal sealed record Reaction(
    IReadOnlyList<int> Lost,
    IReadOnlyList<int> Gained,
    double? Work = null,
    double LogActivity = 0,
    int Fugacities = 0
)
{
    public IEnumerable<int> Members => Lost.Concat(Gained);

    /// <summary>The charge that it adds to a box that must stay neutral. Zero for no more than the rounding of doubles.</summary>
    public double NetChargeIn(Box box, EnsembleModel model, string key)
    {
        IReadOnlyList<Species> species = model.Species;
        double[] changes = [.. Charges(Lost).Select(charge => -charge), .. Charges(Gained)];
        return model.MustStayNeutral(box) && Math.Abs(changes.Sum()) > 1e-9 * changes.Sum(Math.Abs) ? changes.Sum() : 0;

        IEnumerable<double> Charges(IEnumerable<int> members) =>
            members.SelectMany(member => species[member].Molecule?.Atoms ?? [member]).Select(atom => ChargeOf(species[atom]));

        double ChargeOf(Species one) =>
            one.Charge ?? throw new BadInputException(
                $"new ions of {one.Name} need a charge; give one under [species.{one.Name}]",
                key
            );
    }
}

/// <summary>How a change is made gradually. What is null is tuned.</summary>
/// <param name="Stages">Each moves every relaxing ion once.</param>
/// <param name="Radius">Ions relax within about this distance of the change, in Å.</param>
internal sealed record GradualSettings(int? Stages = null, double? Radius = null)
{
    /// <summary>As its costs are counted. It makes as many attempts as fit.</summary>
    public const double MicrosecondsOfTunedStep = 30_000;

    /// <summary>How many ions the solver prices for a step, in all of its attempts.</summary>
    public int TypicalIons => IsTuned ? 300 : 30;

    /// <summary>Of a step in an oxide.</summary>
    public double TypicalMicroseconds => IsTuned ? MicrosecondsOfTunedStep : 2000;

    public bool IsTuned => Stages is null && Radius is null;
}

/// <summary>A move as the job states it. Whatever must treat moves differently asks for these traits, and never for a type.</summary>
internal abstract record MoveSettings
{
    /// <summary>Null where the job leaves it to the move's default.</summary>
    public double? Weight { get; init; }

    /// <summary>Null for a move that is made at once.</summary>
    public GradualSettings? Gradual { get; init; }

    /// <summary>The name in job files and summaries.</summary>
    public abstract string Kind { get; }

    /// <summary>The species whose ions, beads or molecules it moves by small steps.</summary>
    public virtual IReadOnlyList<int> Displaced => [];

    /// <summary>The molecules that it turns where they are.</summary>
    public virtual IReadOnlyList<int> Turned => [];

    /// <summary>The flexible molecules of which it turns a part.</summary>
    public virtual IReadOnlyList<int> Bent => [];

    /// <summary>The species whose ions or molecules it shifts together with all that are within <see cref="EscortRange"/>.</summary>
    public virtual IReadOnlyList<int> Escorted => [];

    /// <summary>In Å.</summary>
    public virtual double EscortRange => 0;

    /// <summary>The pairs of species whose ions it puts in each other's places.</summary>
    public virtual IReadOnlyList<int[]> Trades => [];

    /// <summary>The species in those.</summary>
    public IReadOnlyList<int> Traded => [.. Trades.SelectMany(trade => trade).Distinct()];

    /// <summary>The species whose ions it inserts and deletes.</summary>
    public virtual IReadOnlyList<int> Exchanged => [];

    /// <summary>Each set of edges that it stretches together, marked by ones.</summary>
    public virtual IReadOnlyList<Vec3> Stretched => [];

    /// <summary>Whether it shears the cell too.</summary>
    public virtual bool AltersAngles => false;

    public virtual Reaction? Reaction => null;

    /// <summary>Whether its small steps need forces, and are best made by one ion after another.</summary>
    public virtual bool FollowsForces => false;

    /// <summary>Every species that the job gives it.</summary>
    public IEnumerable<int> Named => Displaced.Union(Turned).Union(Bent).Union(Escorted).Union(Traded).Union(Reaction?.Members ?? []);

    public bool CouldBeGradual => Gradual is null && Traded.Count > 0;

    public bool IsLocal => Displaced.Count + Turned.Count > 0;

    public bool AltersComposition => Reaction is not null;

    public bool AltersCell => Stretched.Count > 0;

    public bool AltersShape => Stretched.Any(edges => edges != Vec3.One);

    /// <summary>Throws if the move cannot work from this start.</summary>
    /// <param name="model">Holds this move among others.</param>
    /// <param name="start">The chain's.</param>
    /// <param name="key">Such as <c>move[1]</c>.</param>
    public virtual void Verify(EnsembleModel model, Configuration start, string key) { }

    public abstract Move Create(EnsembleModel model, Configuration ions, IonsBySpecies unfrozen);
}
