using CoulombMc.Energies;
using CoulombMc.Numerics;
using CoulombMc.Solvers;
using CoulombMc.State;
using MathNet.Numerics;

namespace CoulombMc.Tests.Solvers;

public class StoredStateTests
{
    [Theory]
    [InlineData("Local"), InlineData("Multipole"), InlineData("Ewald")]
    public void After_a_hundred_thousand_mixed_moves_the_stored_coefficients_are_those_of_a_fresh_build(string method)
    {
        using Hamiltonian solver = Create(method, VectorWidth.Widest);
        var random = new Random(1);
        int accepted = 0;
        for (int turn = 0; turn < 100_000; turn++)
        {
            Change change = Systems.AnyChange(solver.Ions, turn, random);
            int count = solver.Ions.Count + change.Added.Length - change.Removed.Length;
            if (solver.Propose(change).IsForbidden || random.NextDouble() > 0.2 || count is < 50 or > 150)
                continue;
            solver.Accept(change);
            accepted++;
        }
        Snapshot walked = Saved(solver);
        solver.Recompute();

        Assert.InRange(accepted, 10_000, 25_000);
        AssertSameToRounding(Saved(solver), walked, 1e-10);
    }

    [Theory]
    [InlineData("Local"), InlineData("Multipole"), InlineData("Ewald")]
    public void The_stored_coefficients_do_not_depend_on_the_vector_width(string method)
    {
        using Hamiltonian widest = Create(method, Systems.Widths[0]);
        Change jump = Systems.Displace(widest.Ions, 3, new Vec3(7, -9, 4));
        foreach (VectorWidth parts in Systems.Widths[1..])
        {
            using Hamiltonian built = Create(method, parts),
                restored = Hamiltonian.Restore(widest.Ions, widest.Field, Saved(widest), width: parts);
            AssertSameToRounding(Saved(widest), Saved(built), 1e-13);
            Assert.Equal(widest.Propose(jump).Total, restored.Propose(jump).Total, 1e-11);
        }
    }

    /// <summary>The order and normalisation that docs/method.md promises, from Legendre polynomials.</summary>
    [Theory]
    [InlineData("Local"), InlineData("Multipole")]
    public void The_stored_coefficients_are_as_documented(string method)
    {
        const int terms = 7;
        var ions = new Configuration(
            Box.Orthorhombic(new Vec3(8, 8, 8), Boundaries.Free),
            1,
            [new(new Vec3(0.21, 0.07, 0.16), 1.5, 0)]
        );
        using var solver = new Hamiltonian(
            ions,
            Systems.Field(ions),
            Systems.Tree(Enum.Parse<CoulombMethod>(method), new Int3(2, 2, 2), 1, terms)
        );
        var cell = method == "Local" ? new Int3(2, 1, 3) : default;
        Vec3 x = 4 * ions[0].Position - cell.ToVec3() - new Vec3(0.5, 0.5, 0.5);
        double[] stored = Saved(solver).Doubles("electrostatics/expansions/level_1");

        Polynomial previous = Polynomial.Zero,
            legendre = new(1.0);
        for (int n = 0; n < terms; n++)
        {
            Polynomial derivative = legendre;
            for (int m = 0; m <= n; m++, derivative = derivative.Differentiate())
            {
                double leading = derivative.Coefficients[n - m],
                    weight =
                        (m == 0 ? 1 : 2) * leading * leading * SpecialFunctions.Factorial(n - m) / SpecialFunctions.Factorial(n + m);
                var z =
                    System.Numerics.Complex.Pow(new(x.X, x.Y), m)
                    * Math.Pow(x.Length, n - m)
                    * derivative.Evaluate(x.Z / x.Length)
                    / leading;
                z *= 1.5 * (method == "Local" ? Math.Pow(x.Length, -2 * n - 1) : weight);
                int centre = new Int3(4, 4, 4).IndexOf(cell) * terms * terms + n * n + n;
                Assert.Equal(z.Real, stored[centre + m], 1e-12);
                if (m > 0)
                    Assert.Equal(z.Imaginary, stored[centre - m], 1e-12);
            }
            (previous, legendre) = (legendre, (new Polynomial(0, 2.0 * n + 1) * legendre - n * previous) / (n + 1));
        }
    }

    [Theory]
    [InlineData("Local"), InlineData("Multipole"), InlineData("Ewald"), InlineData("Cellwise")]
    public void A_step_allocates_nothing(string method)
    {
        using Hamiltonian solver = Create(method, VectorWidth.Widest);
        var random = new Random(2);
        var change = new Change();
        if (method == "Cellwise")
            solver.Solver.Pass!.Begin(20_000, default, 0, [true, true]);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int step = 0; step < 2000; step++)
            {
                int id = method == "Cellwise" ? solver.Solver.Pass!.Next(random.NextDouble()) : random.Next(solver.Ions.Count);
                change
                    .Clear()
                    .Replace(id, solver.Ions[id] with { Position = Box.Wrap(solver.Ions[id].Position + random.Within(0.02)) });
                if (!solver.Propose(change, solver.Solver.Pass).IsForbidden)
                    solver.Accept(change, solver.Solver.Pass);
            }
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
        // Buffers grow to their working size in the first steps.
        Assert.Contains(0, Enumerable.Range(0, 10).Select(_ => Allocated()).ToArray()[5..]);
    }

    private static Hamiltonian Create(string method, VectorWidth parts)
    {
        Configuration ions = Systems.Gas(Box.Orthorhombic(new Vec3(30, 30, 30)), 100);
        SolverPlan plan =
            method == "Ewald" ? Systems.Ewald(decay: 3.5) : Systems.Tree(Enum.Parse<CoulombMethod>(method), new Int3(2, 2, 2), 2, 6);
        return new Hamiltonian(ions, Systems.Field(ions), plan, width: parts);
    }

    private static Snapshot Saved(Hamiltonian solver)
    {
        // Expansions are built when they are first needed.
        solver.Measure();
        var snapshot = new Snapshot();
        solver.Save(snapshot);
        return snapshot;
    }

    private static void AssertSameToRounding(Snapshot expected, Snapshot actual, double rounding)
    {
        Assert.Equal(expected.Arrays.Select(array => array.Name), actual.Arrays.Select(array => array.Name));
        foreach (SnapshotArray array in expected.Arrays)
        {
            if (array.Values is not double[] values)
                continue;
            double largest = Math.Max(1, values.Max(Math.Abs));
            Assert.Equal(values, actual.Doubles(array.Name), (a, b) => Math.Abs(a - b) <= rounding * largest);
        }
    }
}
