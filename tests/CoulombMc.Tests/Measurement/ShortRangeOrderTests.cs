using CoulombMc.Analysis;
using CoulombMc.Jobs;
using CoulombMc.Measurement.Probes;
using CoulombMc.Numerics;
using CoulombMc.Results;
using CoulombMc.Sampling;
using CoulombMc.Sampling.Moves;
using CoulombMc.Simulation;
using CoulombMc.State;
using static CoulombMc.Tests.Sampling.Simulate;
using static CoulombMc.Tests.Sampling.TestJobs;

namespace CoulombMc.Tests.Measurement;

/// <summary>Warren and Cowley's parameters of the textbook superstructures, and of random solutions.</summary>
public sealed class ShortRangeOrderTests
{
    private const double Spacing = 3;

    private static readonly double Root3 = Math.Sqrt(3);

    /// <summary>Edges in units of the spacing, the basis with its species, and the first shells' parameters.</summary>
    private static readonly Dictionary<string, (Vec3[] Edges, (Vec3 Place, int Species)[] Basis, double[] Order)> Structures = new()
    {
        ["CuAu"] = (Cube(Math.Sqrt(2)), FaceCentred(0, 0, 1, 1), [-1.0 / 3, 1, -1.0 / 3, 1]),
        ["Cu3Au"] = (Cube(Math.Sqrt(2)), FaceCentred(1, 0, 0, 0), [-1.0 / 3, 1, -1.0 / 3, 1]),
        ["CsCl"] = (Cube(2 / Root3), [(default, 0), (new(0.5, 0.5, 0.5), 1)], [-1, 1, 1, -1]),
        // Alternate close-packed planes of a cubic lattice, in a triclinic cell.
        ["CuPt"] = (
            [new(1, 0, 0), new(0.5, Root3 / 2, 0), new(1, 1 / Root3, 2 * Math.Sqrt(2.0 / 3))],
            [(default, 0), (new(0, 0, 0.5), 1)],
            [0, -1, 0, 1]
        ),
        // Those of a hexagonal one: six neighbours in the plane with six beside it, then six beside, then two along c.
        ["WC"] = (
            [new(1, 0, 0), new(-0.5, Root3 / 2, 0), new(0, 0, 1.62)],
            [(default, 0), (new(1.0 / 3, 2.0 / 3, 0.5), 1)],
            [0, -1, 1]
        ),
    };

    public static TheoryData<string> Names => [.. Structures.Keys];

    [Theory, MemberData(nameof(Names))]
    public void A_superstructure_at_rest_has_its_parameters_in_a_box_of_any_size(string name)
    {
        foreach (int cells in new[] { 1, 2, 5 })
            AssertOrder(Structures[name].Order, Crystal(name, cells), Crystal(name, cells), 1e-12);
    }

    /// <summary>
    /// Lindemann's melting point is at 0.07 spacings along each axis. At 0.06, distances alone would put a sixth of a body-centred
    /// lattice's first two shells into the other.
    /// </summary>
    [Theory, MemberData(nameof(Names))]
    public void It_keeps_them_while_it_vibrates_and_its_box_is_strained(string name)
    {
        foreach (double ofStart in new[] { 0, 0.01, 0.06 })
        {
            Configuration later = Crystal(name, 6, shake: 0.06, seed: 2);
            Box box = later.Box;
            later.Box = new Box(1.1 * box.A, 1.04 * box.B + 0.05 * box.A, 1.15 * box.C);
            AssertOrder(Structures[name].Order, Crystal(name, 6, ofStart), later, 0.01);
        }
    }

    [Theory, MemberData(nameof(Names))]
    public void Its_shells_are_lost_in_a_box_that_is_stretched_out_of_shape(string name)
    {
        Configuration later = Crystal(name, 3);
        later.Box = new Box(later.Box.A, later.Box.B, 4 * later.Box.C);

        Assert.All(OrderOf(Crystal(name, 3), later, shells: 2), order => Assert.Equal(double.NaN, order));
    }

    [Fact]
    public void A_free_cluster_may_turn()
    {
        Configuration Cluster(double angle)
        {
            Configuration crystal = Crystal("CsCl", 4);
            var box = Box.Orthorhombic(100 * Vec3.One, Boundaries.Free, origin: -50 * Vec3.One);
            (double sine, double cosine) = Math.SinCos(angle);
            Vec3 Turned(Vec3 r) => box.FractionalPoint(new(cosine * r.X - sine * r.Y, sine * r.X + cosine * r.Y, r.Z));
            Ion Moved(Ion ion) => ion with { Position = Turned(crystal.Box.CartesianPoint(ion.Position)) };
            return new Configuration(box, 2, [.. crystal.Slots.ToArray().Select(Moved)]);
        }

        AssertOrder([-1, 1, 1], Cluster(0), Cluster(0.6), 1e-12);
    }

    /// <summary>Of N sites that hold A or B, the others around an A hold N_B/(N − 1), whatever else shares the lattice.</summary>
    [Theory]
    [InlineData(false), InlineData(true)]
    public void A_random_solution_has_only_the_order_of_its_fixed_counts(bool hasVacancies)
    {
        Job job = IdealGas(1, 0, 0, 0) with
        {
            System = new SystemSettings(new LatticeSource("fcc", [2], 4, new Int3(3, 3, 3)))
            {
                Substitutions = [new(2, 0, 0) { Count = 40 }, new(2, 1, 0) { Count = 20 }],
            },
            Species = [new("A", 0), new("B", 0, IsVacancy: hasVacancies), new("C", 0)],
            Observables = [new ShortRangeOrderSettings(0, 1, 3) { Every = Length.Sweeps(2) }],
        };

        Summary summary = Run(job.Moving(new SwapSettings(0, 2), new SwapSettings(1, 2)).For(10, 2000));

        foreach (int shell in new[] { 1, 2, 3 })
            AssertAgrees(-1.0 / 59, summary.States[0][$"warren_cowley_{shell}"], largestError: 0.005);
        Assert.Contains(summary.Notes, note => note.EndsWith("12 at 2.83 Å, 6 at 4.00 Å, 24 at 4.90 Å.", StringComparison.Ordinal));
        Assert.Empty(summary.Warnings);
    }

    [Fact]
    public void A_fluid_has_none_and_is_told_so()
    {
        Summary summary = Run(IdealGas(20, 150, 150).Observing([new ShortRangeOrderSettings(0, 1, 1)]).For(1, 20));

        Assert.DoesNotContain(summary.States[0].Observables, observable => observable.Name == "warren_cowley_1");
        Assert.Contains(summary.Warnings, warning => warning.Text.Contains("are not a crystal", StringComparison.Ordinal));
    }

    [Fact]
    public void A_crystal_that_melts_is_reported_also_after_a_resume()
    {
        Configuration start = Crystal("CuAu", 3);
        Job job = IdealGas(1, 0, 0)
            .From(start.Box, start.Slots.ToArray())
            .Moving(new DisplaceSettings([0, 1], 0.2, Tune: false))
            .Observing([new ShortRangeOrderSettings(0, 1, 2) { Every = Length.Sweeps(1) }])
            .For(0, 100);
        using Chain unbroken = Finished(job)[0];
        using var stopped = Chain.Start(job, Seed, 0);
        stopped.Advance(3 * start.Count);
        using var resumed = Chain.Restore(job, Seed, 0, Copy(stopped.Save()));
        resumed.Advance(long.MaxValue);

        AssertSameBits(unbroken.Save(), resumed.Save());
        Assert.Contains(Remark.Read(resumed.Results(), ResultNames.Remarks), remark => remark.Topic == "order-lattice-lost");
    }

    private static void AssertOrder(double[] expected, Configuration start, Configuration later, double tolerance) =>
        Assert.Equal(expected, OrderOf(start, later, expected.Length), (a, b) => Math.Abs(a - b) <= tolerance);

    private static double[] OrderOf(Configuration start, Configuration later, int shells)
    {
        var probe = new ShortRangeOrderProbe(new ShortRangeOrderSettings(0, 1, shells), IdealGas(1, 0, 0), start);
        probe.Start();
        start.Box = later.Box;
        for (int id = 0; id < later.Count; id++)
            start.Set(id, later[id]);
        double[] order = new double[shells];
        probe.Measure(order);
        return order;
    }

    private static Configuration Crystal(string name, int cells, double shake = 0, long seed = 1)
    {
        var (edges, basis, _) = Structures[name];
        var box = new Box(cells * Spacing * edges[0], cells * Spacing * edges[1], cells * Spacing * edges[2]);
        var random = new RandomStream(seed, 0, Purpose.Moves);
        IEnumerable<Ion> ions =
            from cell in Int3.Range(default, new Int3(cells - 1, cells - 1, cells - 1))
            from site in basis
            let offset = box.FractionalVector(shake * Spacing * random.NormalVector())
            select new Ion(Box.Wrap(1.0 / cells * (cell.ToVec3() + site.Place) + offset), 0, site.Species);
        return new Configuration(box, 2, [.. ions]);
    }

    private static Vec3[] Cube(double edge) => [new(edge, 0, 0), new(0, edge, 0), new(0, 0, edge)];

    private static (Vec3, int)[] FaceCentred(params int[] species) =>
        [.. new Vec3[] { default, new(0.5, 0.5, 0), new(0.5, 0, 0.5), new(0, 0.5, 0.5) }.Zip(species)];
}
