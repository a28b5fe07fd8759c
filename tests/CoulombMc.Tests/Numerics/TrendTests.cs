using CoulombMc.Numerics.Statistics;

namespace CoulombMc.Tests.Numerics;

public sealed class TrendTests
{
    /// <summary>k rare events that all fall in the first half lie √k errors from an even split.</summary>
    [Theory]
    [InlineData(1, -1)]
    [InlineData(25, -5)]
    public void Events_before_a_constant_second_half_count_as_a_coin_would(int events, double errors)
    {
        double[] counts = [.. Enumerable.Range(0, 2000).Select(sample => sample < events ? 9.0 : 8.0)];
        var series = new PooledSeries();
        series.Add(new Blocks([.. counts.Select(_ => 1.0)], counts));
        Assert.Equal(errors, series.Trend, 0.05);
    }
}
