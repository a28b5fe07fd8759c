namespace CoulombMc.Sampling.Gradual;

/// <param name="IsAccepted">And applied.</param>
/// <param name="Exponent">That of its acceptance if nothing had been screened; rough unless it was priced.</param>
/// <param name="Cost">In µs, as they are counted.</param>
internal readonly record struct Trial(bool IsAccepted, double Exponent, double Cost)
{
    /// <summary>Before its relaxation, so that it tells nothing about the effort.</summary>
    public bool IsScreenedOut { get; init; }

    public double Chance => Math.Exp(Math.Min(0, Exponent));
}

/// <summary>Carries out the attempts of a gradual move, and counts their cost.</summary>
/// <param name="instant">Proposes them.</param>
/// <param name="ions">The chain's.</param>
/// <param name="roams">Whether an ion may be displaced.</param>
/// <param name="curves">Of the rough forces.</param>
/// <param name="surroundings">Null for a change of composition, which is not screened: its weights may outweigh any energy.</param>
internal sealed class Trials(
    IdentityMove instant,
    Configuration ions,
    Func<Ion, bool> roams,
    CurveFitter curves,
    Surroundings? surroundings
)
{
    /// <summary>In µs, measured once: of any attempt, of copying a region, of a force, of an ion's step and of pricing it.</summary>
    private const double CostOfAttempt = 50,
        CostOfRegion = 200,
        CostOfForce = 5e-4,
        CostOfFlyingIon = 0.25,
        CostOfPricedIon = 30;

    private readonly Workspace _workspace = new(ions, roams, curves);
    private readonly Flight _flight = new(ions, roams, curves);

    public static Trial Impossible => new(false, double.NegativeInfinity, CostOfAttempt);

    public Trial AtOnce(Change change, Bias bias, Metropolis metropolis) =>
        Exactly(change, Adding(bias, instant.LogOddsOfReturn(change, metropolis)), metropolis);

    /// <summary>Three tests, each dearer than the last: the forecast, the rough energy and the exact one.</summary>
    public Trial Gradually(Change change, Bias bias, Metropolis metropolis, Scales scales, RangeTuning tuning, bool learns)
    {
        double[] features = surroundings?.Of(change, metropolis, scales.Spacing) ?? [];
        double foreseen = tuning.Forecast.LogChance(features);
        if (!Passes(foreseen, metropolis))
            return Impossible with { IsScreenedOut = true };

        bias = Adding(bias, _workspace.Relax(change, metropolis, tuning.Effort.Next(learns, scales.Spacing), scales));
        Change outcome = _workspace.Outcome;
        if (bias.LogRatio > double.NegativeInfinity)
            bias = Adding(bias, instant.LogOddsOfReturn(outcome, metropolis));
        Trial trial;
        if (surroundings is null || bias.LogRatio == double.NegativeInfinity)
        {
            trial = Exactly(outcome, bias, metropolis);
        }
        else
        {
            double back = tuning.Forecast.LogChance(surroundings.OfReturn(change, outcome, metropolis, scales.Spacing));
            trial = Roughly(bias, back - foreseen, metropolis, tuning.RoughTest, learns);
            if (learns)
                tuning.Forecast.Learn(features, tuning.Effort.LevelOnTrial, trial.Exponent);
        }
        foreach ((int id, Vec3 shift, Vec3 force) in _workspace.Bystanders)
        {
            if (trial.IsAccepted)
                metropolis.Tracks?.Step(id, ions.Box.FractionalVector(shift));
            if (learns)
                scales.Learn(ions[id].Species, force);
        }
        return trial with { Cost = trial.Cost + CostOfRegion + CostOfForce * _workspace.PairsSummed };
    }

    /// <summary>Also says how many vacancies of a species it moves.</summary>
    public Trial InFlight(Metropolis metropolis, Scales scales, Lift lift, Vacancies lattice, int vacancy, out int hops)
    {
        lattice.Refresh();
        double logOdds = _flight.Run(metropolis, scales, lift);
        lattice.Foresee(_flight.Outcome);
        hops = lattice.CountFilled(vacancy);
        Trial trial = Exactly(_flight.Outcome, new Bias(logOdds), metropolis);
        foreach ((int id, Vec3 shift) in trial.IsAccepted ? _flight.Shifts : [])
            metropolis.Tracks?.Step(id, ions.Box.FractionalVector(shift));
        // Where all ions move, pricing meets each pair only once.
        double perIon = CostOfPricedIon / 2 + CostOfFlyingIon * lift.Steps;
        return trial with { Cost = CostOfAttempt + perIon * _flight.Outcome.Added.Length };
    }

    private static Bias Adding(Bias bias, double logOdds) => bias with { LogRatio = bias.LogRatio + logOdds };

    private static bool Passes(double logChance, Metropolis metropolis) =>
        logChance >= 0 || metropolis.Random.Uniform() < Math.Exp(logChance);

    /// <summary>The screening is the logarithm of the forecast's odds, backwards over forwards.</summary>
    private Trial Roughly(Bias bias, double screening, Metropolis metropolis, RoughTest test, bool learns)
    {
        double rough = bias.LogRatio - metropolis.Beta * _workspace.RoughChange,
            tested = test.PartOf(rough + screening);
        if (!Passes(tested, metropolis))
            return Impossible with { Exponent = rough };
        Trial trial = Exactly(_workspace.Outcome, Adding(bias, screening - tested), metropolis);
        double exact = trial.Exponent - screening + tested;
        if (learns)
            test.Learn(rough, exact);
        return trial with { Exponent = exact };
    }

    private Trial Exactly(Change change, Bias bias, Metropolis metropolis)
    {
        if (bias.LogRatio == double.NegativeInfinity)
            return Impossible;
        bool isAccepted = metropolis.Try(change, bias, altersComposition: surroundings is null, out double exponent);
        return new Trial(isAccepted, exponent, CostOfAttempt + CostOfPricedIon * change.Added.Length);
    }
}
