namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// Makes another move's change gradually, while the ions around it relax (nonequilibrium candidate Monte Carlo: Nilmeier et al., PNAS
/// 108, E1009). The Hamiltonian prices only the outcome, once, and hears of nothing that is rejected.
/// </summary>
internal sealed class GradualMove : IonMove
{
    /// <summary>In spacings: each component of how far a relaxation typically takes an ion.</summary>
    private const double TypicalShift = 0.05;

    private readonly IdentityMove _instant;
    private readonly IReadOnlyList<Species> _species;
    private readonly Configuration _ions;
    private readonly PartnerRanges _ranges;
    private readonly bool[] _roams;
    private readonly Trials _trials;

    /// <summary>Null unless it is a swap.</summary>
    private readonly Surroundings? _surroundings;

    /// <summary>The species that flights may move, for a swap with vacancies whose every setting is tuned; else −1.</summary>
    private readonly int _flyingVacancy;
    private readonly Tuning[] _rungs;
    private Tuning _tuning;
    private bool _isTuning;

    public GradualMove(MoveSettings settings, IdentityMove instant, EnsembleModel model, Configuration ions, PartnerRanges ranges)
        : base(settings)
    {
        _instant = instant;
        _species = model.Species;
        _ions = ions;
        _ranges = ranges;
        int[] roaming = [.. model.RoamingUnits().Intersect(model.RealSpecies())];
        _roams = [.. Enumerable.Range(0, _species.Count).Select(roaming.Contains)];
        _surroundings = settings.AltersComposition ? null : new Surroundings(ions, _species, settings.Traded);
        _trials = new Trials(instant, ions, Roams, new CurveFitter(ions, _species), _surroundings);
        bool mayFly = !settings.AltersComposition && settings.Gradual!.IsTuned && ranges.Fixed is null;
        _flyingVacancy = settings.Traded.FirstOrDefault(one => mayFly && _species[one].IsVacancy, -1);
        int features = _surroundings?.Features ?? 0;
        _rungs = [.. Enumerable.Range(0, model.Rungs).Select(_ => new Tuning(settings.Gradual!, ranges, _species.Count, features))];
        foreach (Tuning rung in _rungs)
            rung.Scales.MeasureSpacings(ions, _species, ranges.Species);
        _tuning = _rungs[0];
    }

    public override double AttemptsInStep => _tuning.AttemptsInStep;

    /// <summary>Each trial moves a hundred ions.</summary>
    public override int TrialsInPlaceOf(int usual) => Math.Min(usual, 48);

    public override void Enter(int rung, bool isEquilibrating)
    {
        _tuning = _rungs[rung];
        _isTuning = isEquilibrating;
    }

    /// <summary>With random shifts in place of a relaxation.</summary>
    public override bool Describe(Change change, RandomStream random, out Bias bias)
    {
        if (!_instant.Describe(change, random, out bias))
            return false;
        double spacing = _tuning.Scales.Spacing;
        int range = _tuning.DrawRange(random);
        Effort effort = _tuning.Ranges[range].Effort.Next(isTuning: false, spacing);
        Placement[] named = change.Added.ToArray();
        if (_tuning.HasFlown && DrawsFlight(random))
        {
            change.Clear();
            effort = new Effort(_tuning.Lift.Steps, double.PositiveInfinity);
        }
        // The partners drawn here are far apart. Close ones have one region, half as large again as that of one ion.
        if (_ranges.Range(range, _tuning.Scales.PartnerSpacing) < 2 * effort.Radius)
        {
            named = named[..1];
            effort = effort with { Radius = Math.Cbrt(1.5) * effort.Radius };
        }
        for (int id = 0; effort.Stages > 0 && id < _ions.IdLimit; id++)
        {
            Ion ion = _ions[id];
            bool isNear = false;
            foreach (Placement one in named)
                isNear |= _ions.Box.Separation(one.Ion.Position, ion.Position).Length < effort.Radius;
            if (!isNear || !Roams(ion) || change.Removed.Contains(id))
                continue;
            if (_ions.Box.TryPlace(ion.Position + _ions.Box.FractionalVector(TypicalShift * spacing * random.NormalVector()),
                out Vec3 at))
                change.Replace(id, ion with { Position = at });
        }
        return true;
    }

    public override bool Attempt(Metropolis metropolis)
    {
        Scales scales = _tuning.Scales;
        if (scales.PairReach == 0)
            scales.MeasureReach(metropolis.Hamiltonian.Field, metropolis.ThermalEnergy);
        if (metropolis.Vacancies is { } lattice && DrawsFlight(metropolis.Random))
            return TryFlight(lattice, metropolis);
        int range = _tuning.DrawRange(metropolis.Random);
        RangeTuning tuning = _tuning.Ranges[range];
        bool relaxes = tuning.Effort.Next(_isTuning, scales.Spacing).Stages > 0 && _roams.Contains(true);
        Change change = metropolis.Scratch.Clear();
        Trial trial =
            !_instant.Propose(change, metropolis, _ranges.Range(range, scales.PartnerSpacing), out Bias bias) ? Trials.Impossible
            : relaxes ? _trials.Gradually(change, bias, metropolis, scales, tuning, _isTuning)
            : _trials.AtOnce(change, bias, metropolis);
        if (trial.IsAccepted)
            metropolis.Tracks?.Follow(change, _ions);
        if (_isTuning)
            Learn(range, trial, metropolis);
        return trial.IsAccepted;
    }

    public override string Summarize(string key)
    {
        Tuning tuning = _rungs[0];
        if (!_roams.Contains(true))
            return $"No move displaces any single ion, so nothing can relax, and {key} is made at once.";
        IEnumerable<string> parts =
            from range in Enumerable.Range(0, _ranges.Count)
            let effort = tuning.Ranges[range].Effort.Next(isTuning: false, tuning.Scales.Spacing)
            let within = _ranges.Range(range, tuning.Scales.PartnerSpacing)
            select (effort.Stages > 0 ? $"{effort.Stages} stages and a radius of {effort.Radius:F1} Å" : "no stages")
                + (double.IsFinite(within) ? $" for partners within {within:F1} Å" : _ranges.Count > 1 ? " for any partners" : "")
                + (_ranges.Count > 1 ? $" ({100 * tuning.Shares[range]:F0}% of attempts)" : "");
        return $"In one chain{(_rungs.Length > 1 ? " at the first temperature" : "")}, {key} takes {string.Join("; ", parts)}."
            + (tuning.HasFlown ? $" Flights take {100 * tuning.ShareOfFlights:F0}% of its time, {Describe(tuning.Lift)}." : "")
            + (tuning.AttemptsInStep > 1 ? $" A step makes {tuning.AttemptsInStep:F1} attempts on average." : "");

        static string Describe(Lift lift) => $"with {lift.Steps} steps and barriers lowered by {lift.Height:F1} kT";
    }

    public override void Save(Snapshot snapshot, string group)
    {
        foreach ((int rung, Tuning tuning) in _rungs.Index())
            tuning.Save(snapshot, $"{group}/rung_{rung}");
        _surroundings?.Save(snapshot, $"{group}/guests");
    }

    public override void Restore(Snapshot saved, string group)
    {
        foreach ((int rung, Tuning tuning) in _rungs.Index())
            tuning.Restore(saved, $"{group}/rung_{rung}");
        _surroundings?.Restore(saved, $"{group}/guests");
    }

    /// <summary>Molecules stand still.</summary>
    private bool Roams(Ion ion) => ion.Species >= 0 && _roams[ion.Species] && !ion.IsFrozen && !ion.IsInMolecule;

    private bool DrawsFlight(RandomStream random) =>
        _flyingVacancy >= 0 && RoughLaw.IsSmall(_ions.Box, _tuning.Scales) && random.Uniform() < _tuning.ChanceOfFlight(_isTuning);

    /// <summary>It counts as accepted only if a vacancy has moved.</summary>
    private bool TryFlight(Vacancies lattice, Metropolis metropolis)
    {
        int vacancies = metropolis.Unfrozen.Count(_flyingVacancy);
        Trial trial = _trials.InFlight(metropolis, _tuning.Scales, _tuning.Lift, lattice, _flyingVacancy, out int hops);
        if (_isTuning)
        {
            _tuning.LearnPace(isFlight: true, hops * trial.Chance, trial.Cost);
            _tuning.Lift.Learn(trial.Chance, hops / Math.Max(1.0, vacancies));
        }
        return trial.IsAccepted && hops > 0;
    }

    private void Learn(int range, Trial trial, Metropolis metropolis)
    {
        _tuning.LearnPace(isFlight: false, trial.Chance, trial.Cost);
        if (trial.IsScreenedOut)
            return;
        _tuning.LearnEffort(range, trial.Chance, trial.Cost);
        // This costs O(N).
        if (_tuning.Efforts is >= 64 and long count && long.IsPow2(count))
        {
            _tuning.Scales.MeasureSpacings(_ions, _species, _ranges.Species);
            _tuning.Scales.MeasureReach(metropolis.Hamiltonian.Field, metropolis.ThermalEnergy);
        }
    }
}
