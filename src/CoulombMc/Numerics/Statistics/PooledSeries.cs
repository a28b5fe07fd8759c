namespace CoulombMc.Numerics.Statistics;

/// <summary>A sampled quantity over all chains: its mean and error, and the evidence on whether to trust them.</summary>
internal sealed class PooledSeries
{
    private const int FewestBlocksForAnError = 8;

    private readonly PooledMean _whole = new(),
        _secondHalves = new();

    /// <summary>
    /// The scatter of block means, by the binary logarithm of the samples in a block, and how many blocks there were.
    /// </summary>
    private readonly SortedDictionary<int, (Moments Moments, long Blocks)> _blocking = [];

    private Moments _firstHalves,
        _meansOfHalves,
        _variancesOfHalves;

    public Moments Moments => _whole.Moments;

    /// <summary>The moments are in units of the exponential of this: the scale of the first chain that is not all zero.</summary>
    public double LogScale { get; private set; }

    /// <summary>Zero until a chain has four samples.</summary>
    public (double First, double Second) MeansOfHalves => (_firstHalves.Mean, _secondHalves.Moments.Mean);

    /// <summary>
    /// How many standard errors the second halves of the chains lie from the first. The error is that of the second halves, which a
    /// transient spares. Where those never vary it is that of independent samples, or one rare event would be an endless trend.
    /// </summary>
    public double Trend
    {
        get
        {
            Moments second = _secondHalves.Moments;
            double gap = second.Mean - _firstHalves.Mean,
                error = second.Variance > 0 ? _secondHalves.Error() : Math.Sqrt(Moments.Variance / second.Count);
            return gap == 0 || _firstHalves.Count < 2 * FewestBlocksForAnError ? 0 : gap / (Math.Sqrt(2) * error);
        }
    }

    /// <summary>Brings a chain's series to the common scale, adds it, and returns its blocks.</summary>
    public Blocks Add(Series series)
    {
        if (Moments.Mean == 0)
            LogScale = series.LogScale;
        series.Rescale(LogScale);
        Blocks blocks = series.Blocks();
        Add(blocks);
        return blocks;
    }

    public void Add(Blocks blocks)
    {
        _whole.Add(blocks);
        AddToBlockingCurve(blocks);
        if (blocks.Length < 4)
            return;
        _firstHalves = _firstHalves.With(blocks.FirstHalf().Moments());
        _secondHalves.Add(blocks.SecondHalf());
        foreach (Moments half in (Moments[])[blocks.FirstHalf().Moments(), blocks.SecondHalf().Moments()])
        {
            _meansOfHalves = _meansOfHalves.With(new Moments(1, half.Mean, 0));
            _variancesOfHalves = _variancesOfHalves.With(new Moments(1, half.Variance, 0));
        }
    }

    public Estimate Estimate()
    {
        (double count, double mean, double variance) = Moments;
        if (count < 2)
            return new Estimate(mean, double.NaN, double.NaN, count);
        if (variance == 0)
            return new Estimate(mean, 0, 1, count);

        // Monte Carlo samples are hardly ever better than independent ones, so an error below theirs is luck.
        double independentError = Math.Sqrt(variance / (count - 1)),
            error = Math.Max(_whole.Error(), independentError);
        List<BlockingPoint> blocking = [new(1, independentError)];
        foreach (
            (Moments moments, long blocks) in _blocking.Values.Where(level =>
                level.Blocks >= FewestBlocksForAnError && level.Moments.Count > level.Blocks
            )
        )
            blocking.Add(new BlockingPoint(moments.Count / blocks, Math.Sqrt(moments.Variance / (blocks - 1) * moments.Count / count)));
        return new Estimate(mean, error, RHat(), count * Math.Pow(independentError / error, 2)) { Blocking = blocking };
    }

    /// <summary>Gelman and Rubin's ratio of the total spread to the spread within halves of chains.</summary>
    private double RHat()
    {
        double halves = _meansOfHalves.Count;
        if (halves == 0 || _variancesOfHalves.Mean == 0)
            return double.NaN;
        double perHalf = (_firstHalves.Count + _secondHalves.Moments.Count) / halves;
        double within = _variancesOfHalves.Mean * perHalf / (perHalf - 1),
            between = _meansOfHalves.Variance * halves / (halves - 1);
        return Math.Sqrt((_variancesOfHalves.Mean + between) / within);
    }

    private void AddToBlockingCurve(Blocks blocks)
    {
        int level = (int)Math.Round(Math.Log2(blocks.Counts.Average()));
        for (int run = 1; run <= blocks.Length; run *= 2, level++)
        {
            (Moments moments, long count) = _blocking.GetValueOrDefault(level);
            int runs = blocks.Length / run;
            for (int index = 0; index < runs; index++)
            {
                // The last run takes the blocks that are left over.
                Range range = (index * run)..(index == runs - 1 ? blocks.Length : (index + 1) * run);
                moments = moments.With(new Blocks(blocks.Counts[range], blocks.Means[range]).Moments() with { Variance = 0 });
            }
            _blocking[level] = (moments, count + runs);
        }
    }
}
