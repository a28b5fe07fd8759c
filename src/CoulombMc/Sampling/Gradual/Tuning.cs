namespace CoulombMc.Sampling.Gradual;

/// <summary>What a gradual move learns at one temperature, for partners at one range.</summary>
internal sealed record RangeTuning(EffortTuner Effort, Forecast Forecast, RoughTest RoughTest);

/// <summary>All that a gradual move learns at one temperature.</summary>
internal sealed class Tuning(GradualSettings given, PartnerRanges ranges, int speciesCount, int features)
{
    private const double MostAcceptedInStep = 4;

    /// <summary>Of a step's time. Vacancies that need flights are the slowest part of a crystal, and hold up its dopants.</summary>
    private const double ExtraForFlights = 1.5;

    /// <summary>Of each kind, before the shares follow what they yield.</summary>
    private const int FewestAttempts = 12;

    /// <summary>Of the time, for flights and for swaps, in case the other cannot reach every state.</summary>
    private const double LeastShare = 0.05;

    private readonly Harvest _swaps = new(),
        _flights = new();

    public Scales Scales { get; } = new(speciesCount);

    public Lift Lift { get; } = new();

    public RangeTuning[] Ranges { get; } =
    [
        .. Enumerable
            .Range(0, ranges.Count)
            .Select(_ => new RangeTuning(new EffortTuner(given), new Forecast(features), new RoughTest())),
    ];

    /// <summary>Of the attempts, by range.</summary>
    public double[] Shares { get; } = ranges.FirstShares();

    /// <summary>So a move's weight means much the same share of the time, however cheap its attempts turn out to be.</summary>
    public double AttemptsInStep
    {
        get
        {
            if (_swaps.Count < FewestAttempts || !given.IsTuned)
                return 1;
            double chance = ChanceOfFlight(isTuning: false),
                budget = GradualSettings.MicrosecondsOfTunedStep * (1 + (HasFlown ? ExtraForFlights * ShareOfFlights : 0)),
                cost = double.Lerp(_swaps.Cost, _flights.Cost, chance),
                changes = double.Lerp(_swaps.Changes, _flights.Changes, chance);
            return Math.Max(1, Math.Min(budget / cost, MostAcceptedInStep / changes));
        }
    }

    /// <summary>Of the time, where there are flights.</summary>
    public double ShareOfFlights =>
        _flights.Count < FewestAttempts || _flights.Yield + _swaps.Yield == 0
            ? 0.5
            : Math.Clamp(1 / (1 + Math.Pow(_swaps.Yield / _flights.Yield, 2)), LeastShare, 1 - LeastShare);

    public bool HasFlown => _flights.Count > 0;

    public long Efforts => Ranges.Sum(range => range.Effort.Count);

    public int DrawRange(RandomStream random)
    {
        int range = 0;
        for (double draw = random.Uniform(); range < Shares.Length - 1 && draw >= Shares[range]; range++)
            draw -= Shares[range];
        return range;
    }

    /// <summary>That an attempt is a flight, where there can be any. The first swaps must find the ions' steps.</summary>
    public double ChanceOfFlight(bool isTuning) =>
        HasFlown ? 1 / (1 + (1 / ShareOfFlights - 1) * _flights.Cost / _swaps.Cost)
        : isTuning && Math.Min(Efforts, _swaps.Count) >= FewestAttempts ? 1
        : 0;

    /// <summary>From every attempt: the number of changes that was to be expected of it.</summary>
    public void LearnPace(bool isFlight, double changes, double cost) => (isFlight ? _flights : _swaps).Add(changes, cost);

    /// <summary>From the swaps that the forecast has let through.</summary>
    public void LearnEffort(int range, double chance, double cost)
    {
        if (Ranges[range].Effort.Learn(chance, cost) && Ranges.All(one => one.Effort.Count >= FewestAttempts))
            PartnerRanges.Shares([.. Ranges.Select(one => one.Effort)]).CopyTo(Shares, 0);
    }

    public void Save(Snapshot snapshot, string group)
    {
        Scales.Save(snapshot, group);
        snapshot.Add($"{group}/shares", Shares.ToArray());
        Lift.Save(snapshot, $"{group}/lift");
        _swaps.Save(snapshot, $"{group}/swaps");
        _flights.Save(snapshot, $"{group}/flights");
        foreach ((int index, RangeTuning range) in Ranges.Index())
        {
            range.Effort.Save(snapshot, $"{group}/range_{index}");
            range.Forecast.Save(snapshot, $"{group}/range_{index}/forecast");
            range.RoughTest.Save(snapshot, $"{group}/range_{index}/rough_miss");
        }
    }

    public void Restore(Snapshot saved, string group)
    {
        Scales.Restore(saved, group);
        saved.Doubles($"{group}/shares").CopyTo(Shares, 0);
        foreach ((int index, RangeTuning range) in Ranges.Index())
            range.Effort.Restore(saved, $"{group}/range_{index}");
        // A checkpoint that lacks the rest goes on without screens, flights or repeats.
        if (!saved.Under($"{group}/swaps/").Any())
            return;
        Lift.Restore(saved, $"{group}/lift");
        _swaps.Restore(saved, $"{group}/swaps");
        _flights.Restore(saved, $"{group}/flights");
        foreach ((int index, RangeTuning range) in Ranges.Index())
        {
            range.Forecast.Restore(saved, $"{group}/range_{index}/forecast");
            range.RoughTest.Restore(saved, $"{group}/range_{index}/rough_miss");
        }
    }

    /// <summary>Means over one kind of attempt.</summary>
    private sealed class Harvest
    {
        private readonly RunningMean _changes = new(),
            _cost = new();

        public double Count => _cost.Count;

        public double Changes => _changes.Value;

        public double Cost => _cost.Value;

        public double Yield => Changes / Cost;

        public void Add(double changes, double cost)
        {
            _changes.Add(changes);
            _cost.Add(cost);
        }

        public void Save(Snapshot snapshot, string group)
        {
            _changes.Save(snapshot, $"{group}/changes");
            _cost.Save(snapshot, $"{group}/cost");
        }

        public void Restore(Snapshot saved, string group)
        {
            _changes.Restore(saved, $"{group}/changes");
            _cost.Restore(saved, $"{group}/cost");
        }
    }
}
