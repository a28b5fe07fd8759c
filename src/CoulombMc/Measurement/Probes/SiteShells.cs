namespace CoulombMc.Measurement.Probes;

/// <summary>
/// A crystal's shells of neighbours, as the steps that lead from site to site. Vibration soon blurs the distances of two shells into
/// each other, but their steps stay a whole spacing apart. Steps are fractional, so they follow any change of the box.
/// </summary>
/// <param name="Steps">One of each two opposite ones, the shortest in the start first.</param>
/// <param name="ShellOfStep">From 0. The steps just beyond the last shell that was asked for are listed too.</param>
internal sealed record SiteShells(Vec3[] Steps, long[] ShellOfStep)
{
    private const int MostCentres = 256,
        MostNeighbours = 2000,
        Iterations = 4;

    /// <summary>In spacings: the gap that parts two shells, and the width of one in a crystal at rest.</summary>
    private const double LeastGap = 0.03,
        WidthAtRest = 0.06;

    /// <summary>In spacings: how far vibration takes a pair from its step, and how far beyond the last shell steps matter.</summary>
    private const double Vibration = 0.4,
        Margin = 0.8;

    /// <summary>Of the centres, of the fullest shell and of the commonest step. Anything rarer is a defect, or chance.</summary>
    private const double FewestNeighbours = 0.25,
        RarestShell = 0.03,
        RarestStep = 0.1;

    /// <summary>Of one step against another. Bain's strain, which turns bcc into fcc, is √2.</summary>
    private const double LargestStretch = 2;

    /// <summary>For each shell, the mean number of sites in it. Only known where the shells were found, and not restored.</summary>
    public double[] Sizes { get; private init; } = [];

    /// <summary>Null unless the sites are a crystal, at rest or vibrating.</summary>
    /// <param name="sites">All that may be neighbours.</param>
    /// <param name="isCentre">By species: whether shells are counted from its sites.</param>
    /// <param name="count">Of shells.</param>
    public static SiteShells? Find(Configuration sites, Func<int, bool> isCentre, int count)
    {
        int[] candidates = [.. Enumerable.Range(0, sites.Count).Where(id => isCentre(sites[id].Species))];
        // Spread by the golden ratio, since any stride might meet only one site of the basis.
        HashSet<int> centres =
        [
            .. candidates.Length <= MostCentres
                ? candidates
                : Enumerable.Range(0, MostCentres).Select(index => candidates[(int)(index * 0.6180339887 % 1 * candidates.Length)]),
        ];
        int fewest = (int)(FewestNeighbours * centres.Count);
        double farthest = sites.Box.Boundaries == Boundaries.Free ? 4 * sites.Box.Lengths.Length : double.PositiveInfinity;
        for (double range = Math.Cbrt(sites.Box.Volume / sites.Count) / 2; centres.Count > 0 && range < farthest; range *= 1.3)
        {
            var collector = new Collector(centres, []);
            PairSearch.VisitSeparations(sites, range, ref collector);
            Step[] separations = [.. collector.Separations.Select(vector => new Step(vector, 1)).OrderBy(step => step.Length)];
            double spacing = separations.Length > fewest ? separations[fewest].Length : range;
            if (range < (1 + Margin) * spacing)
                continue;
            if (StepsAmong(separations, sites, spacing, fewest, count) is not { } steps)
                return null;
            Step[][] shells = IntoShells(steps.Where(step => step.Length < range - Vibration * spacing), spacing, fewest);
            if (shells.Length >= count && shells[count - 1][^1].Length + Margin * spacing < range)
                return Of(shells, sites.Box, centres.Count);
            if (separations.Length > MostNeighbours * centres.Count)
                return null;
        }
        return null;
    }

    /// <summary>In Å, in this box.</summary>
    public double Radius(int shell, Box box) =>
        Steps.Where((_, index) => ShellOfStep[index] == shell).Average(step => box.CartesianVector(step).Length);

    /// <summary>False once the box has stretched a step far beyond one that was no shorter in the start.</summary>
    public bool KeepOrderIn(Box box)
    {
        double longest = 0;
        foreach (Vec3 step in Steps)
        {
            double length = box.CartesianVector(step).Length;
            if (longest > LargestStretch * length)
                return false;
            longest = Math.Max(longest, length);
        }
        return true;
    }

    private static SiteShells Of(Step[][] shells, Box box, int centres) =>
        new(
            [.. shells.SelectMany(shell => shell).Select(step => box.FractionalVector(step.Vector))],
            [.. shells.SelectMany((shell, index) => shell.Select(_ => (long)index))]
        )
        {
            Sizes = [.. shells.Select(shell => (double)shell.Sum(step => step.Count) / centres)],
        };

    /// <summary>At rest, steps may lie close together. Where the sites vibrate, only their means are sharp.</summary>
    private static IEnumerable<Step>? StepsAmong(Step[] separations, Configuration sites, double spacing, int fewest, int count)
    {
        Step[][] shells = IntoShells(separations, spacing, fewest);
        double width = shells.Take(count).Select(shell => shell[^1].Length - shell[0].Length).DefaultIfEmpty().Max();
        if (width <= WidthAtRest * spacing)
            return Clusters(separations, 2 * width + LeastGap * spacing);
        if (!CrystalOrder.IsFoundIn(sites.Box, [.. sites.Slots.ToArray().Select(site => site.Position)]))
            return null;
        List<Step> clusters = Clusters(separations, Vibration * spacing);
        int commonest = clusters.Max(step => step.Count);
        return clusters.Where(step => step.Count >= RarestStep * commonest);
    }

    /// <summary>The centres of the dense spots, by moving each start to the mean of all around it. Opposites count alike.</summary>
    [MethodImpl(Jit.Kernel)]
    private static List<Step> Clusters(Step[] separations, double radius)
    {
        List<Step> clusters = [];
        foreach (Step start in separations.Polling())
        {
            if (IsKnown(start.Vector))
                continue;
            Step cluster = start;
            for (int iteration = 0; iteration < Iterations; iteration++)
                cluster = MeanAround(cluster.Vector, separations, radius);
            if (!IsKnown(cluster.Vector))
                clusters.Add(cluster);
        }
        return clusters;

        bool IsKnown(Vec3 vector) =>
            clusters.Exists(known => (Along(known.Vector, vector) - known.Vector).LengthSquared < radius * radius);
    }

    [MethodImpl(Jit.Kernel)]
    private static Step MeanAround(Vec3 centre, Step[] separations, double radius)
    {
        Vec3 sum = default;
        int count = 0;
        foreach (Step separation in separations)
        {
            Vec3 vector = Along(centre, separation.Vector);
            if ((vector - centre).LengthSquared >= radius * radius)
                continue;
            sum += vector;
            count++;
        }
        return new Step(1.0 / count * sum, count);
    }

    [MethodImpl(Jit.Inline)]
    private static Vec3 Along(Vec3 direction, Vec3 vector) => Math.CopySign(1, direction.Dot(vector)) * vector;

    private static Step[][] IntoShells(IEnumerable<Step> steps, double spacing, double fewest)
    {
        List<List<Step>> shells = [];
        foreach (Step step in steps.OrderBy(step => step.Length))
        {
            if (shells.Count == 0 || step.Length - shells[^1][^1].Length > LeastGap * spacing)
                shells.Add([]);
            shells[^1].Add(step);
        }
        fewest = Math.Max(fewest, RarestShell * shells.Select(shell => shell.Sum(step => step.Count)).DefaultIfEmpty().Max());
        return [.. shells.Where(shell => shell.Sum(step => step.Count) >= fewest).Select(shell => shell.ToArray())];
    }

    /// <summary>In Å, and how many separations it stands for.</summary>
    private readonly record struct Step(Vec3 Vector, int Count)
    {
        public double Length => Vector.Length;
    }

    private readonly record struct Collector(HashSet<int> Centres, List<Vec3> Separations) : ISeparationVisitor
    {
        public void Visit(int first, int second, Vec3 separation)
        {
            if (Centres.Contains(first))
                Separations.Add(separation);
            if (Centres.Contains(second))
                Separations.Add(separation);
        }
    }
}
