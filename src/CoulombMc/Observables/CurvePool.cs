using CoulombMc.Persistence;
using CoulombMc.Statistics;

namespace CoulombMc.Observables;

/// <summary>The pooled curves at one temperature, with an error at each point.</summary>
internal sealed class CurvePool(int rung)
{
    private readonly SortedDictionary<string, PooledCurve> _curves = new(StringComparer.Ordinal);

    public void AddReplica(Snapshot results)
    {
        foreach ((string path, SnapshotArray array) in StatePool.Under(results, ResultNames.Curves(rung)))
        {
            string[] kindAndName = path.Split('/', 2);
            SnapshotArray axis = results.Arrays.First(candidate => candidate.Name == ResultNames.Axis(kindAndName[0]));
            if (!_curves.ContainsKey(path))
                _curves[path] = new PooledCurve(
                    new Curve(kindAndName[0], kindAndName[1], array.Unit, axis.Unit, (double[])axis.Values, [], [])
                );
            _curves[path]
                .AddReplica(Series.FromTable(results.Doubles(array.Name), array.Columns - Series.LeadingColumns, Series.CurveCapacity));
        }
    }

    public void CloseLadder()
    {
        foreach (PooledCurve curve in _curves.Values)
            curve.CloseLadder();
    }

    /// <summary>Points that were never sampled are left out, and so are curves without points.</summary>
    public IReadOnlyList<Curve> Summarize() =>
        [.. _curves.Values.Select(curve => curve.Summarize()).Where(curve => curve.Axis.Length > 0)];

    private sealed class PooledCurve(Curve outline)
    {
        private readonly (Moments Values, Moments Weights, PooledMean Linearised)[] _points =
        [
            .. outline.Axis.Select(_ => (default(Moments), default(Moments), new PooledMean())),
        ];
        private Series? _openLadder;

        public void AddReplica(Series series)
        {
            if (_openLadder is null)
                _openLadder = series;
            else
                _openLadder.Merge(series);
        }

        public void CloseLadder()
        {
            if (_openLadder is not { } series)
                return;
            for (int index = 0; index < _points.Length; index++)
            {
                Blocks values = series.Blocks(index),
                    weights = series.Blocks(Math.Min(_points.Length + index, series.Channels - 1));
                ref var point = ref _points[index];
                (point.Values, point.Weights) = (point.Values.With(values.Moments()), point.Weights.With(weights.Moments()));
                if (values.Over(weights) is { } linearised)
                    point.Linearised.Add(linearised);
            }
            _openLadder = null;
        }

        public Curve Summarize()
        {
            int[] sampled = [.. Enumerable.Range(0, _points.Length).Where(index => _points[index].Weights.Mean > 0)];
            return outline with
            {
                Axis = [.. sampled.Select(index => outline.Axis[index])],
                Mean = [.. sampled.Select(index => _points[index].Values.Mean / _points[index].Weights.Mean)],
                Error = [.. sampled.Select(index => _points[index].Linearised.Error())],
            };
        }
    }
}
