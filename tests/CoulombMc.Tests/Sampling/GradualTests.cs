using CoulombMc.Analysis;
using CoulombMc.Energies;
using CoulombMc.Interactions;
using CoulombMc.Interactions.Forms;
using CoulombMc.Jobs;
using CoulombMc.Numerics;
using CoulombMc.Numerics.Statistics;
using CoulombMc.Sampling;
using CoulombMc.Sampling.Moves;
using CoulombMc.Simulation;
using CoulombMc.Solvers;
using CoulombMc.State;
using CoulombMc.Tests.Solvers;
using static CoulombMc.Tests.Sampling.Simulate;
using static CoulombMc.Tests.Sampling.TestJobs;

namespace CoulombMc.Tests.Sampling;

/// <summary>In the toys, displacements are rare, so the gradual move does the sampling and a bias of it would show.</summary>
public sealed class GradualTests
{
    private const double Rare = 1e-9;

    /// <summary>Four sites between walls share two cations and two anions, and one more ion moves among them.</summary>
    [Fact]
    public void Each_order_of_a_toy_has_its_exact_probability()
    {
        const double Edge = 8,
            Permittivity = 50;
        const int Points = 40;
        Vec3[] sites = [new(1, 1, 1), new(4.5, 2, 1.5), new(6.5, 5, 3), new(3, 5.5, 5)];
        LennardJones[] forms = [new(0.02, 3.2), new(0.15, 2.2)];
        Job job = (IdealGas(Edge, 0, 0, 0) with
        {
            Species = [new("P", 1), new("M", -1), new("X", 1)],
            Interactions = new InteractionSettings
            {
                RelativePermittivity = Permittivity,
                Cutoff = 20,
                Pairs = [new(0, 2, forms[0]), new(1, 2, forms[1]), new(0, 1, new HardSphere(1))],
            },
        })
            .From(
                Box.Orthorhombic(Edge * Vec3.One, Boundaries.Free),
                [.. sites.Select((site, index) => new Ion(1 / Edge * site, index < 2 ? 1 : -1, index / 2)),
                    new(new(0.9, 0.1, 0.9), 1, 2)]
            )
            .Moving(new SwapSettings(0, 1) { Gradual = new(6, 5), Within = 6 },
                new DisplaceSettings([2], 3, Tune: false) { Weight = 0.3 })
            .For(40, 50_000);

        int[] orders = [3, 5, 6, 9, 10, 12];
        double[] weights =
            [.. orders.Select(order => Int3.Range(default, new(Points - 1, Points - 1, Points - 1)).Sum(at => Weight(order, at)))];
        Estimate[] found = Averages(job, ions => [.. orders.Select(order => OrderOf(ions) == order ? 1.0 : 0)]);
        foreach ((double weight, Estimate share) in weights.Zip(found))
            AssertAgrees(weight / weights.Sum(), share, 0.015);

        int OrderOf(Configuration ions) =>
            Enumerable.Range(2, 2).Sum(id => 1 << Array.FindIndex(sites, site => (Edge * ions[id].Position - site).Length < 1e-9));

        double Weight(int order, Int3 point)
        {
            double energy = 0;
            for (int i = 0; i < sites.Length; i++)
            {
                double r = (Edge / Points * (point.ToVec3() + 0.5 * Vec3.One) - sites[i]).Length,
                    potential = 1 / r;
                for (int j = 0; j < i; j++)
                    potential += (1 - 2 * (order >> j & 1)) / (sites[i] - sites[j]).Length;
                energy += forms[order >> i & 1].Energy(r) + Constants.Coulomb / Permittivity * (1 - 2 * (order >> i & 1)) * potential;
            }
            return Math.Exp(-energy / ThermalEnergy);
        }
    }

    /// <summary>Points that feel only a frozen post, each species in its own way.</summary>
    [Theory]
    [InlineData("near swap")]
    [InlineData("tuned swap")]
    [InlineData("transmutation")]
    public void Ions_around_a_post_have_their_exact_energy(string kind)
    {
        const double Edge = 10,
            Cutoff = 5;
        LennardJones[] forms = [new(0.2, 2), new(0.05, 3)];
        MoveSettings move = kind switch
        {
            "near swap" => new SwapSettings(0, 1) { Gradual = new(4, 4), Within = 4.5 },
            "tuned swap" => new SwapSettings(0, 1) { Gradual = new() },
            _ => new TransmuteSettings(0, 1, 0.03) { Gradual = new(4, 4) },
        };
        Job job = (IdealGas(Edge, 0, 0, 0) with
        {
            Interactions = new InteractionSettings { Cutoff = Cutoff, Pairs = [new(0, 2, forms[0]), new(1, 2, forms[1])] },
        })
            .From(
                Box.Orthorhombic(Edge * Vec3.One),
                [.. Enumerable.Range(0, 8).Select(id => new Ion(new(0.3 + 0.05 * id, 0.4, 0.1 * id), 0, id < 3 ? 0 : 1)),
                    new(default, 0, 2, true)]
            )
            .Moving(move, new DisplaceSettings([0, 1], 2) { Weight = kind == "tuned swap" ? 1 : Rare })
            .For(100, kind == "tuned swap" ? 1500 : 4000);

        double[] volumes = [.. forms.Select(form => Math.Pow(Edge, 3) + Integral(r => Math.Exp(-form.Energy(r) / ThermalEnergy) - 1))],
            energies = [.. forms.Select(form => Integral(r => form.Energy(r) * Math.Exp(-form.Energy(r) / ThermalEnergy)))];
        double odds = Math.Exp(0.03 / ThermalEnergy) * volumes[1] / volumes[0],
            second = move is SwapSettings ? 5 : 8 * odds / (1 + odds);
        StateSummary state = Run(job).States[0];
        AssertAgrees((8 - second) * energies[0] / volumes[0] + second * energies[1] / volumes[1], state["energy"], 0.012);
        AssertAgrees(second, state["count_B"], 0.07);

        static double Integral(Func<double, double> f) =>
            Enumerable.Range(0, 1000).Select(i => Cutoff * (i + 0.5) / 1000).Sum(r => 4 * Math.PI * r * r * f(r) * Cutoff / 1000);
    }

    [Fact]
    public void Gradual_and_instant_swaps_give_a_solid_solution_the_same_energy_and_order()
    {
        const double Nearest = 3.1;
        Job job = IdealGas(1, 0, 0) with
        {
            System = new SystemSettings(new LatticeSource("fcc", [0], Math.Sqrt(2) * Nearest, new Int3(2, 2, 2)))
            {
                Substitutions = [new(0, 1, 0.25)],
            },
            Interactions = new InteractionSettings
            {
                Cutoff = 4.9,
                Pairs = [new(0, 0, new LennardJones(0.3, 2.75)), new(0, 1, new LennardJones(0.33, 2.85)),
                    new(1, 1, new LennardJones(0.3, 2.95))],
            },
            Observables = [],
        };
        Estimate[] instant = Sample(new SwapSettings(0, 1) { Weight = 0.2 }),
            gradual = Sample(new SwapSettings(0, 1) { Gradual = new(8, 4), Weight = 0.05 });
        AssertAgrees(instant[0].Mean, gradual[0], 0.07, instant[0].Error);
        AssertAgrees(instant[1].Mean, gradual[1], 0.2, instant[1].Error);
        // At random, 8 ions on 32 sites would have 10.8 bonds with each other.
        Assert.InRange(gradual[1].Mean, 0, 9.5);

        Estimate[] Sample(MoveSettings swap) =>
            Averages(job.Moving(new GuidedSettings([0, 1]), swap).For(200, 3000), (ions, energy) => [energy, Bonds(ions)]);

        static double Bonds(Configuration ions)
        {
            Vec3[] places = [.. ions.Slots.ToArray().Where(ion => ion.Species == 1).Select(ion => ion.Position)];
            return (places.Sum(a => places.Count(b => ions.Box.Separation(a, b).Length < 1.2 * Nearest)) - places.Length) / 2.0;
        }
    }

    [Theory]
    [InlineData("Local", false)]
    [InlineData("Cellwise", false)]
    [InlineData("Ewald", true)]
    public void A_chain_with_gradual_moves_among_all_others_resumes_bit_for_bit(string method, bool flies)
    {
        Job salt = MixedSalt(Enum.Parse<CoulombMethod>(method), cells: 2);
        Job mixed = (salt with { Electrostatics = salt.Electrostatics with { Tolerance = 0.02 } })
            .Moving([
                new SwapSettings(Na, K) { Gradual = new(Stages: 3), Weight = 0.3 },
                new SwapSettings(Cl, Vacancy) { Gradual = flies ? new() : new(3, 5), Weight = 0.6 },
                new TransmuteSettings(Na, K, -0.1) { Gradual = new(Radius: 4), Weight = 0.1 },
                new GuidedSettings([Na, Cl, K]),
                .. salt.Moves.Where(move => !move.CouldBeGradual),
            ]);
        // Long enough for each gradual move to be accepted: a swap with a vacancy is, about once in ten sweeps.
        Job job = Enumerable
            .Range(0, 5)
            .Select(doublings => mixed.For(flies ? 10 : 6, (flies ? 8 : 20) << doublings))
            .First(longer => Run(longer).Moves.Take(3).All(move => move.Accepted > 0));
        using Chain unbroken = Chain.Start(job, Seed, 0);
        unbroken.Advance(long.MaxValue);
        Chain broken = Chain.Start(job, Seed, 0);
        while (!broken.IsFinished)
        {
            broken.Advance(157);
            Snapshot saved = Copy(broken.Save());
            broken.Dispose();
            broken = Chain.Restore(job, Seed, 0, saved);
        }
        AssertSameBits(unbroken.Save(), broken.Save());
        broken.Dispose();

        var pool = new Pool();
        pool.Add(unbroken.Results());
        Summary summary = pool.Summarize();
        // So short a run is measured only at its end, when the box and its ions are no longer those that were planned for.
        bool isWarned = summary.Warnings.Any(warning => warning.Kind == Results.WarningKind.CoulombError);
        Assert.InRange(summary.CoulombError.Mean, double.Epsilon, (isWarned ? 2 : 1) * job.Electrostatics.Tolerance);
        Assert.Equal(flies, summary.Notes.Any(note => note.Contains("Flights take", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("hexagonal")]
    [InlineData("triclinic")]
    [InlineData("unreduced")]
    [InlineData("skewed slab")]
    public void A_tree_finds_the_ions_near_a_place_and_prices_a_change_of_many(string cell)
    {
        Box box = SkewedCells.Box(cell);
        var random = new RandomStream(Seed, 0, Purpose.Studies);
        var ions =
            new Configuration(box, 2, [.. Enumerable.Range(0, 200).Select(id => new Ion(random.Point(), 1 - 2 * (id % 2), id % 2))]);
        var field = ForceField.For([new("P", 1), new("M", -1)], new InteractionSettings(), ions);
        using Hamiltonian tree = new(ions, field, SkewedCells.Tree(cell, isPeriodic: true, CoulombMethod.Local, termsOfCube: 14)),
            exact = new(ions, field, SkewedCells.Exact(box));

        foreach (double range in (double[])[2, 5, 9, 30])
        {
            List<int> near = [];
            Vec3 centre = random.Point();
            tree.Solver.ListNear(centre, range, near);
            Assert.Distinct(near);
            Assert.Subset(near.ToHashSet(),
                Enumerable.Range(0, 200).Where(id => box.Separation(centre, ions[id].Position).Length < range).ToHashSet());
        }

        var change = new Change().Remove(40);
        for (int id = 0; id < 40; id++)
            change.Replace(id,
                ions[id] with { Position = Box.Wrap(ions[id].Position + box.FractionalVector(0.2 * random.NormalVector())) });
        Assert.Equal(exact.Propose(change).Total, tree.Propose(change).Total, 1e-3);
    }

    [Fact]
    public void The_warning_on_swaps_that_fail_names_the_remedy_unless_it_is_in_use()
    {
        Job job = IdealGas(1, 0, 0) with
        {
            System = new SystemSettings(new LatticeSource("rocksalt", [0, 1], 5.6, new Int3(1, 1, 1))),
            Species = [new("Na", 1), new("Cl", -1)],
        };
        Assert.Contains("gradual = true", LowAcceptance(new SwapSettings(0, 1)), StringComparison.Ordinal);
        Assert.DoesNotContain("gradual", LowAcceptance(new SwapSettings(0, 1) { Gradual = new() }), StringComparison.Ordinal);

        string LowAcceptance(MoveSettings move) =>
            Run(job.Moving(move).For(5, 20)).Warnings.Single(warning => warning.Kind == Results.WarningKind.LowAcceptance).Text;
    }

    private static Estimate[] Averages(Job job, Func<Configuration, double[]> measure) => Averages(job, (ions, _) => measure(ions));

    internal static Estimate[] Averages(Job job, Func<Configuration, double, double[]> measure)
    {
        const int Blocks = 25;
        using Chain chain = Chain.Start(job, Seed, 0);
        chain.Advance(chain.EquilibrationSteps);
        List<double[]> samples = [];
        while (chain.Advance(chain.StepsPerSweep) > 0)
            samples.Add(measure(chain.Ions, chain.Energy.Total));
        return
        [
            .. from column in Enumerable.Range(0, samples[0].Length)
            let means = samples.Chunk(samples.Count / Blocks).Take(Blocks).Select(block => block.Average(row => row[column])).ToArray()
            let found = Planning.CoulombError.MeanAndNoise(means)
            select new Estimate(found.Mean, found.Noise, double.NaN, double.NaN),
        ];
    }
}
