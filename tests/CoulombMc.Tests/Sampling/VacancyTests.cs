using System.Text.RegularExpressions;
using CoulombMc.Analysis;
using CoulombMc.Interactions;
using CoulombMc.Interactions.Forms;
using CoulombMc.Jobs;
using CoulombMc.Numerics;
using CoulombMc.Numerics.Statistics;
using CoulombMc.Sampling;
using CoulombMc.Sampling.Moves;
using CoulombMc.Simulation;
using CoulombMc.Solvers;
using CoulombMc.Starts;
using CoulombMc.State;
using static CoulombMc.Tests.Sampling.Simulate;
using static CoulombMc.Tests.Sampling.TestJobs;

namespace CoulombMc.Tests.Sampling;

public sealed class VacancyTests
{
    private const double Nearest = 3.2;

    /// <summary>So hot that its ions hop, with 4 of 108 sites empty.</summary>
    private static Job Crystal =>
        IdealGas(1, 0, 0) with
        {
            System = new SystemSettings(new LatticeSource("fcc", [0], Math.Sqrt(2) * Nearest, new Int3(3, 3, 3)))
            {
                Substitutions = [new(0, 1, 4 / 108.0)],
            },
            Species = [new("A", 0), new("Vac", 0, IsVacancy: true)],
            Interactions = new InteractionSettings { Cutoff = 5, Pairs = [new(0, 0, new LennardJones(0.11, 2.87))] },
            Observables = [],
        };

    /// <summary>
    /// Five points in a box of eight sites, drawn to a post. Each is in a site's cell with a known chance, whatever the others do. So
    /// they often share a site, and a swap that mishandled that would change how often each site is empty.
    /// </summary>
    [Theory]
    [InlineData(false, null)]
    [InlineData(false, 4.5)]
    [InlineData(true, 4.5)]
    [InlineData(true, 99.0)]
    [InlineData(true, null)]
    public void Independent_ions_leave_each_site_empty_as_often_as_they_should(bool isGradual, double? within)
    {
        const double Edge = 8;
        const int Points = 24;
        bool flies = isGradual && within is null;
        var form = new Morse(0.12, 0.8, 1);
        Vec3 post = new(0.2, 0.3, 0.25);
        Vec3[] sites = [.. Int3.Range(default, new(1, 1, 1)).Select(site => 0.5 * site.ToVec3() + 0.25 * Vec3.One)];
        var box = Box.Orthorhombic(Edge * Vec3.One);
        Job job = (IdealGas(Edge, 0, 0, 0) with
        {
            Species = [new("A", 0), new("Vac", 0, IsVacancy: true), new("Post", 1)],
            Interactions = new InteractionSettings { Cutoff = Edge / 2, Pairs = [new(0, 2, form)] },
            Observables = [],
        })
            .From(box, [.. sites.Select((site, id) => new Ion(site, 0, id < 5 ? 0 : 1)), new(post, 1, 2, IsFrozen: true)])
            .Using(CoulombMethod.None)
            .Moving(
                new SwapSettings(0, 1) { Gradual = flies ? new() : isGradual ? new(3, 4) : null, Within = within },
                new DisplaceSettings([0], 1.5, Tune: false) { Weight = isGradual ? 1e-9 : 0.3 }
            )
            .For(50, flies ? 3000 : 10_000);

        double[] weights =
        [
            .. sites.Select(site => Int3.Range(default, new(Points - 1, Points - 1, Points - 1))
                .Select(point => box.Separation(post, site + 0.5 / Points * (point.ToVec3() + (0.5 - Points / 2) * Vec3.One)).Length)
                .Sum(r => r < Edge / 2 ? Math.Exp(-form.Energy(r) / ThermalEnergy) : 1)),
        ];
        double[] empty = [.. weights.Select(weight => Math.Pow(1 - weight / weights.Sum(), 5))];
        Estimate[] found = GradualTests.Averages(
            job,
            (ions, _) => [Markers(ions).Count(marker => box.Separation(marker, sites[0]).Length < 1e-9), ions.CountBySpecies[1]]
        );
        AssertAgrees(empty[0], found[0], 0.02);
        AssertAgrees(empty.Sum(), found[1], 0.04);
        if (flies)
            Assert.Contains(Run(job.For(50, 1)).Notes, note => Regex.IsMatch(note, "barriers lowered by [1-4]"));
    }

    [Theory]
    [InlineData("None")]
    [InlineData("Cellwise")]
    public void Markers_follow_the_empty_sites_of_a_crystal_that_drifts_and_breathes(string method)
    {
        Job charged = Crystal with { Species = [new("A", 1e-3), Crystal.Species[1]] };
        Job job = (charged with { System = Crystal.System with { HasNeutralizingBackground = true } })
            .Using(Enum.Parse<CoulombMethod>(method))
            .AtPressure(28_000)
            .Moving(new GuidedSettings([0]), new VolumeSettings())
            .For(100, 2500);
        using Chain chain = Chain.Start(job, Seed, 0);
        Vec3[] first = Markers(chain.Ions);
        List<double> gaps = [];
        while (chain.Advance(20 * chain.StepsPerSweep) > 0)
            gaps.AddRange(Markers(chain.Ions).Select(marker => Gap(chain.Ions, marker)));

        // No ion is within half a bond of an empty site. Of its twelve hot neighbours, the nearest is typically 0.7 bonds away.
        Assert.InRange(gaps.Min(), 0.45 * Nearest, Nearest);
        Assert.InRange(gaps.Average(), 0.6 * Nearest, Nearest);
        Assert.InRange(gaps.Count / 130.0, 4, 4.5);
        Summary summary = Summarize(chain);
        Assert.InRange(summary.Travel.Single(travel => travel.Species == "Vac").Distance, Nearest, 100);
        Assert.DoesNotContain(summary.Warnings, warning => warning.Text.Contains("melted", StringComparison.Ordinal));
        Assert.NotEqual(first, Markers(chain.Ions));
    }

    [Fact]
    public void A_crystal_whose_ions_hop_is_judged_by_how_far_its_vacancies_get()
    {
        Job large = Crystal with
        {
            System = new SystemSettings(new LatticeSource("fcc", [0], Math.Sqrt(2) * Nearest, new Int3(4, 4, 4)))
            {
                Substitutions = [new(0, 1, 8 / 256.0)],
            },
        };
        Job job = large.OnLadder(1500).Moving(new GuidedSettings([0])).For(100, 4000);
        using Chain chain = Chain.Start(job, Seed, 0);
        chain.Advance(100 * chain.StepsPerSweep);
        List<(double Ions, double Vacancies, string? Warning)> looks = [];
        while (chain.Advance(100 * chain.StepsPerSweep) > 0)
            looks.Add(Look(Summarize(chain)));

        // The box is 18 Å wide. Its ions need a few hops each to be called mobile, and take thirty times as long as the vacancies.
        Assert.Contains(looks, look => look.Warning?.StartsWith("The ions of Vac have", StringComparison.Ordinal) is true);
        Assert.Contains(looks, look => look is { Vacancies: > 15, Ions: < 4 });
        Assert.All(looks.Where(look => look.Vacancies > 15), look => Assert.Null(look.Warning));
        Assert.Null(Look(Run(job.OnLadder(300).For(50, 200))).Warning);

        static (double Ions, double Vacancies, string? Warning) Look(Summary summary) =>
            (
                summary.Travel[0].Distance,
                summary.Travel[1].Distance,
                summary.Warnings.SingleOrDefault(warning => warning.Text.Contains("hardly explored", StringComparison.Ordinal))?.Text
            );
    }

    [Fact]
    public void A_lattice_that_melts_is_reported()
    {
        Summary summary = Run(Crystal.OnLadder(5000).Moving(new GuidedSettings([0])).For(200, 20));
        Assert.Single(summary.Warnings, warning => warning.Text.Contains("The lattice has melted", StringComparison.Ordinal));
    }

    [Fact]
    public void A_checkpoint_without_sites_finds_them_again_wherever_the_crystal_has_gone()
    {
        Job job = Crystal.OnLadder(300).Moving(new DisplaceSettings([0], 0.1)).For(20, 40);
        using Chain chain = Chain.Start(job, Seed, 0);
        chain.Advance(30 * chain.StepsPerSweep);

        // As format 1 left it: the crystal has drifted, and the markers have stayed behind.
        var old = new Snapshot();
        foreach (SnapshotArray array in Copy(chain.Save()).Arrays)
            if (!((string[])["sampling/sites", "sampling/vacancies", "sampling/witness"]).Any(array.Name.StartsWith))
                old.Add(array);
        double[] positions = old.Doubles("ions/fractional_position");
        for (int id = 0; id < chain.Ions.IdLimit; id++)
            positions[3 * id] = (positions[3 * id] + (chain.Ions[id].Species == 0 ? 0.13 : 0)) % 1;

        using Chain resumed = Chain.Restore(job, Seed, 0, old);
        resumed.Advance(long.MaxValue);
        Assert.Equal(4, resumed.Ions.CountBySpecies[1]);
        Assert.All(Markers(resumed.Ions), marker => Assert.InRange(Gap(resumed.Ions, marker), 0.8 * Nearest, Nearest));
        Assert.Single(Summarize(resumed).Warnings, warning => warning.Text.Contains("earlier samples", StringComparison.Ordinal));
    }

    [Fact]
    public void A_vacancy_of_a_structure_file_belongs_to_the_ions_whose_charge_fits()
    {
        Job salt = MixedSalt(CoulombMethod.Ewald, cells: 2).Moving(new DisplaceSettings([Na, Cl], 0.1));
        Configuration start = Start.Build(salt with { System = salt.System with { Substitutions = [new(Cl, Vacancy, 0.1)] } }, Seed, 0);
        using Sites? sites = VacantSites.Of(salt.From(start.Box, start.Slots.ToArray()), start);
        Assert.Equal([false, true, false, false], sites!.Hosts);
        Assert.Equal(32, sites.Count);
    }

    private static Vec3[] Markers(Configuration ions) =>
        [.. ions.Slots.ToArray().Where(ion => ion.Species == 1).Select(ion => ion.Position)];

    private static double Gap(Configuration ions, Vec3 marker) =>
        ions.Slots.ToArray().Where(ion => ion.Species == 0).Min(ion => ions.Box.Separation(marker, ion.Position).Length);

    private static Summary Summarize(Chain chain)
    {
        var pool = new Pool();
        pool.Add(chain.Results());
        return pool.Summarize();
    }
}
