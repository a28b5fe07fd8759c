using CoulombMc.Energies;
using CoulombMc.Interactions;

namespace CoulombMc.Sampling;

/// <summary>What an acceptance rule holds besides the change of energy.</summary>
/// <param name="LogRatio">The logarithm of the factors that do not depend on the temperature.</param>
/// <param name="Work">What a reservoir pays towards the change, in eV.</param>
internal readonly record struct Bias(double LogRatio, double Work = 0);

/// <summary>Accepts or rejects changes, and keeps the running energy. It knows no move, no potential and no solver.</summary>
internal sealed class Metropolis(Hamiltonian hamiltonian, IonsBySpecies unfrozen, RandomStream random, BoxLimits limits)
{
    private const double LargestCreep = 3;

    public Hamiltonian Hamiltonian { get; set; } = hamiltonian;

    public Configuration Ions { get; } = hamiltonian.Ions;

    public IonsBySpecies Unfrozen { get; } = unfrozen;

    public RandomStream Random { get; } = random;

    public Energy Energy { get; set; }

    /// <summary>For the moves to fill, so that a step allocates nothing.</summary>
    public Change Scratch { get; } = new();

    /// <summary>Told by the moves of what they change; null until production.</summary>
    public IonTracks? Tracks { get; set; }

    /// <summary>Told of every change; null where no ion can hop to a vacant site.</summary>
    public Vacancies? Vacancies { get; set; }

    /// <summary>Null where states have Boltzmann's weight alone. A chain with one has a single walker.</summary>
    public Weighting? Weighting { get; set; }

    public double Temperature
    {
        get;
        set
        {
            field = value;
            Beta = 1 / ThermalEnergy;
        }
    }

    /// <summary>kT, in eV.</summary>
    public double ThermalEnergy => Constants.Boltzmann * Temperature;

    /// <summary>1/kT.</summary>
    public double Beta { get; private set; }

    /// <summary>For another thread: the same chain, with a running energy of its own that starts from zero.</summary>
    public Metropolis Fork() =>
        new(Hamiltonian, Unfrozen, Random.Copy(), limits) { Temperature = Temperature, Tracks = Tracks, Vacancies = Vacancies };

    /// <param name="change">Applied if it is accepted.</param>
    /// <param name="bias">The rest of the acceptance rule.</param>
    /// <param name="altersComposition">Whether ions appear, vanish or change species.</param>
    /// <param name="pricer">Stands in for the solver.</param>
    [MethodImpl(Jit.Kernel)]
    public bool Try(Change change, Bias bias, bool altersComposition, IPricer? pricer = null) =>
        Decide(change, Hamiltonian.Propose(change, pricer), bias, altersComposition, pricer);

    /// <summary>Also gives the exponent of the acceptance rule, which tells more than the outcome.</summary>
    public bool Try(Change change, Bias bias, bool altersComposition, out double exponent)
    {
        Energy delta = Hamiltonian.Propose(change);
        exponent = Exponent(delta, bias);
        return Decide(change, delta, bias, altersComposition, null);
    }

    /// <summary>With one ion at a place: its energy, and that with the weighting's too, whose force is the one to follow.</summary>
    [MethodImpl(Jit.Inline)]
    public SiteEnergy At(int id, Vec3 position, IPricer? pricer, out Energy own)
    {
        SiteEnergy site = Hamiltonian.At(id, position, pricer);
        own = site.Energy;
        return Weighting is null || own.IsForbidden ? site : site + Weighting.At(id, position, site);
    }

    /// <summary>For a move that has an acceptance rule of its own, and leaves the composition alone.</summary>
    [MethodImpl(Jit.Inline)]
    public void Make(Change change, Energy delta, IPricer? pricer)
    {
        Weighting?.Follow(change);
        Hamiltonian.Accept(change, pricer);
        Energy += delta;
        Vacancies?.Follow(change, isInPass: pricer is not null);
    }

    public bool TryScaling(Deformation deformation, Bias bias)
    {
        // A leap beyond the limits may be too dear to price. A box that creeps up to them has no equilibrium.
        string? breach = limits.BreachBy(deformation.Of(Ions.Box));
        if (breach is not null && !(deformation.Factors.Max < LargestCreep && deformation.Factors.Min > 1 / LargestCreep))
            return false;
        Energy delta = Hamiltonian.ProposeScaling(deformation, Energy);
        if (Weighting is not null && !delta.IsForbidden)
            bias = bias with { LogRatio = bias.LogRatio + Weighting.LogGain(deformation, delta) };
        if (!Accepts(delta, bias))
            return false;
        if (breach is not null)
            throw new BadInputException(breach, "ensemble.pressure");
        Weighting?.Follow(deformation);
        Hamiltonian.AcceptScaling();
        Energy += delta;
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private bool Decide(Change change, Energy delta, Bias bias, bool altersComposition, IPricer? pricer)
    {
        if (Weighting is not null && !delta.IsForbidden)
            bias = bias with { LogRatio = bias.LogRatio + Weighting.LogGain(change, delta, Exponent(delta, bias)) };
        if (!Accepts(delta, bias))
            return false;
        if (altersComposition)
            Unfrozen.Apply(change);
        Make(change, delta, pricer);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private double Exponent(Energy delta, Bias bias) => bias.LogRatio - Beta * (delta.Total - bias.Work);

    [MethodImpl(Jit.Inline)]
    private bool Accepts(Energy delta, Bias bias)
    {
        delta.RefuseIfUndefined();
        double exponent = Exponent(delta, bias);
        double uniform = Random.Uniform();
        // These bounds on the exponential settle nearly every step without it.
        return uniform < 1 + exponent || (uniform * (1 - exponent * (1 - exponent / 2)) < 1 && uniform < Math.Exp(exponent));
    }
}
