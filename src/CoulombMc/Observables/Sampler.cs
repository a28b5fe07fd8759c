using CoulombMc.Model;
using CoulombMc.Persistence;
using CoulombMc.Sampling;
using CoulombMc.Statistics;

namespace CoulombMc.Observables;

/// <summary>Runs a chain's probes when they are due, and keeps their series for each rung of the ladder.</summary>
internal sealed class Sampler
{
    private readonly Metropolis _metropolis;
    private readonly Timetable _timetable;
    private readonly Recording[] _recordings;
    private readonly long _sampleInterval;
    private Series _equilibrationEnergy = Series.Scalar();

    public Sampler(Job job, Metropolis metropolis, Reservoirs reservoirs, Timetable timetable, long seed, int chain)
    {
        (_metropolis, _timetable) = (metropolis, timetable);
        _sampleInterval = timetable.ToInterval(job.Run.SampleEvery);
        ObservableSettings settings = job.Observables;
        List<Recording> recordings = [];
        Record(job.Run.SampleEvery, new StateProbe(job, metropolis, reservoirs));
        if (PressureProbe.Applies(job, metropolis.Roster))
            Record(settings.PressureEvery, new PressureProbe(job, metropolis));
        if (settings.Widom is { } widom)
            Record(
                widom.Every,
                new WidomProbe(widom, job, metropolis, reservoirs, timetable, new RandomStream(seed, chain, Purpose.Widom))
            );
        if (settings.Rdf is { } rdf)
            Record(rdf.Every, new RdfProbe(rdf, job, metropolis.Ions));
        if (settings.StructureFactor is { } factor)
            Record(
                factor.Every,
                new StructureFactorProbe(factor, metropolis.Ions, timetable, new RandomStream(seed, chain, Purpose.WaveVectors))
            );
        if (settings.Profile is { } profile)
            Record(profile.Every, new ProfileProbe(profile, job, metropolis.Ions));
        _recordings = [.. recordings];

        void Record(Length every, IProbe probe) =>
            recordings.Add(new Recording(probe, timetable.ToInterval(every), job.Ensemble.Temperatures.Count));
    }

    public static IEnumerable<Length> Intervals(Job job)
    {
        PeriodicObservable?[] optional =
        [
            job.Observables.Widom,
            job.Observables.Rdf,
            job.Observables.StructureFactor,
            job.Observables.Profile,
        ];
        return
        [
            job.Run.SampleEvery,
            job.Observables.PressureEvery,
            .. optional.OfType<PeriodicObservable>().Select(observable => observable.Every),
        ];
    }

    public void TakeDueSamples(int rung)
    {
        if (_timetable.IsEquilibrating)
        {
            if (_timetable.IsDue(_sampleInterval))
                _equilibrationEnergy.Add(_timetable.Steps, _metropolis.Energy.Total);
            return;
        }
        foreach (Recording recording in _recordings)
            if (_timetable.IsDue(recording.Interval))
                recording.Sample(rung, _timetable.StepsInPhase);
    }

    public void AddResults(Snapshot snapshot)
    {
        Add(ResultNames.EquilibrationEnergy, _equilibrationEnergy, "eV");
        foreach (Recording recording in _recordings)
        {
            foreach ((string name, Quantity quantity, Series[] ofRungs, int rung) in recording.Entries())
            {
                Add(name, ofRungs[rung], quantity.Unit);
                if (quantity.Axis is { } axis && !snapshot.Contains(ResultNames.Axis(axis.Kind)))
                    snapshot.Add(ResultNames.Axis(axis.Kind), axis.Points, unit: axis.Unit);
            }
        }

        void Add(string name, Series series, string unit)
        {
            if (series.Rows > 0)
                snapshot.Add(name, series.ToTable(), series.Columns, unit);
        }
    }

    public void Restore(Snapshot saved)
    {
        if (saved.Contains(ResultNames.EquilibrationEnergy))
            _equilibrationEnergy = Series.FromTable(saved.Doubles(ResultNames.EquilibrationEnergy), 1, Series.ScalarCapacity);
        foreach (
            (string name, Quantity quantity, Series[] ofRungs, int rung) in _recordings.SelectMany(recording => recording.Entries())
        )
            if (saved.Contains(name))
                ofRungs[rung] = Series.FromTable(saved.Doubles(name), quantity.Channels, Capacity(quantity));
    }

    private static int Capacity(Quantity quantity) => quantity.Axis is null ? Series.ScalarCapacity : Series.CurveCapacity;

    private sealed class Recording(IProbe probe, long interval, int rungs)
    {
        private readonly double[] _values = new double[probe.Quantities.Sum(quantity => quantity.Channels)];

        /// <summary>By quantity and rung.</summary>
        private readonly Series[][] _series =
        [
            .. probe.Quantities.Select(quantity =>
                Enumerable.Range(0, rungs).Select(_ => new Series(quantity.Channels, Capacity(quantity))).ToArray()
            ),
        ];

        public long Interval => interval;

        public void Sample(int rung, long step)
        {
            Array.Clear(_values);
            probe.Measure(_values);
            int first = 0;
            foreach (Series[] ofRungs in _series)
            {
                ofRungs[rung].Add(step, _values.AsSpan(first, ofRungs[rung].Channels));
                first += ofRungs[rung].Channels;
            }
        }

        public IEnumerable<(string Name, Quantity Quantity, Series[] OfRungs, int Rung)> Entries() =>
            from rung in Enumerable.Range(0, rungs)
            from pair in probe.Quantities.Zip(_series)
            let @group = pair.First.Axis is { } axis ? $"{ResultNames.Curves(rung)}{axis.Kind}/" : ResultNames.Series(rung)
            select (@group + pair.First.Name, pair.First, pair.Second, rung);
    }
}
