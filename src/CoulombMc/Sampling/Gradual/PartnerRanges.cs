namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// The distances within which a move seeks its partners. A near swap is easier, since the field of the charge that it moves is
/// short-ranged, but a far one does more to forget the past.
/// </summary>
/// <param name="Species">Those that the move trades.</param>
/// <param name="Fixed">
/// The one range, in Å and perhaps infinite; null for the nearest sites, the next few shells and the whole box.
/// </param>
internal sealed record PartnerRanges(IReadOnlyList<int> Species, double? Fixed)
{
    /// <summary>The range in spacings of the traded ions; what an accepted change is worth; the share of attempts at first.</summary>
    private static readonly (double Range, double Worth, double Share)[] Tuned =
    [
        (1.28, 1, 0.7),
        (2.1, 1.3, 0.2),
        (double.PositiveInfinity, 2, 0.1),
    ];

    public int Count => Fixed is null ? Tuned.Length : 1;

    public double[] FirstShares() => Fixed is null ? [.. Tuned.Select(one => one.Share)] : [1];

    public double Range(int index, double spacing) => Fixed ?? Tuned[index].Range * spacing;

    /// <summary>
    /// Favours the range that yields most. Each keeps a little of the time, in case the others cannot reach every state.
    /// </summary>
    public static double[] Shares(IReadOnlyList<EffortTuner> tuners)
    {
        const double LeastShare = 0.04;
        double[] yields = [.. tuners.Select((tuner, index) => tuner.Yield * Tuned[index].Worth)];
        int best = Array.IndexOf(yields, yields.Max());
        double[] shares =
        [
            .. tuners.Select(
                (tuner, index) =>
                    Math.Max(LeastShare, yields[best] > 0 ? Math.Pow(yields[index] / yields[best], 2) : 1)
                    * Math.Min(1, tuners[best].Cost / tuner.Cost)
            ),
        ];
        return [.. shares.Select(share => share / shares.Sum())];
    }
}
