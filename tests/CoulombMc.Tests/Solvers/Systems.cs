using CoulombMc.Energies;
using CoulombMc.Interactions;
using CoulombMc.Interactions.Forms;
using CoulombMc.Numerics;
using CoulombMc.Planning;
using CoulombMc.Solvers;
using CoulombMc.State;

namespace CoulombMc.Tests.Solvers;

/// <summary>Configurations, moves and solvers for the tests of the energy terms.</summary>
internal static class Systems
{
    public const double RoomTemperature = 273 * Constants.Boltzmann;

    public static readonly VectorWidth[] Widths =
    [
        new VectorWidth<Lanes512<double>, Lanes512<float>>(),
        new VectorWidth<Lanes256<double>, Lanes256<float>>(),
        new VectorWidth<Lanes128<double>, Lanes128<float>>(),
        new VectorWidth<OneLane, OneLane>(),
    ];

    public static InteractionSettings PaperPairs { get; } =
        new()
        {
            Cutoff = 12,
            Pairs = [new(0, 0, new LennardJones(0.04, 3)), new(0, 1, new LennardJones(0.04, 3)), new(1, 1, new LennardJones(0.04, 3))],
        };

    public static Vec3 Uniform(this Random random) => new(random.NextDouble(), random.NextDouble(), random.NextDouble());

    public static Vec3 Within(this Random random, double step) => 2 * step * (random.Uniform() - new Vec3(0.5, 0.5, 0.5));

    /// <summary>Alternating charges on a simple cubic grid, with planes on the faces of a periodic box.</summary>
    public static Configuration RockSalt(
        Int3 sites,
        double spacing,
        double jitter = 0,
        double charge = 1,
        bool isPeriodic = true,
        int seed = 1
    )
    {
        var random = new Random(seed);
        Box box = Box.Orthorhombic(spacing * sites.ToVec3(), Boundaries.AllAxes(isPeriodic));
        Vec3 inset = isPeriodic ? default : new Vec3(0.5, 0.5, 0.5);
        return new Configuration(
            box,
            2,
            [
                .. Int3.Range(default, sites - new Int3(1, 1, 1))
                    .Select(site =>
                    {
                        int species = (site.X + site.Y + site.Z) % 2;
                        return new Ion(
                            Box.Wrap((site.ToVec3() + inset + random.Within(jitter / spacing)).Over(sites.ToVec3())),
                            species == 0 ? charge : -charge,
                            species
                        );
                    }),
            ]
        );
    }

    /// <summary>Random ions no closer than <paramref name="apart"/>, whose species take turns and alternate in charge.</summary>
    public static Configuration Gas(Box box, int count, double apart = 1.5, int species = 2, int seed = 1)
    {
        var random = new Random(seed);
        var ions = new List<Ion>();
        while (ions.Count < count)
        {
            Vec3 place = random.Uniform();
            if (ions.All(ion => box.CartesianVector(place - ion.Position - (place - ion.Position).Round()).Length > apart))
                ions.Add(new Ion(place, ions.Count % species % 2 == 0 ? 1 : -1, ions.Count % species));
        }
        return new Configuration(box, species, [.. ions]);
    }

    public static ForceField Field(Configuration ions, InteractionSettings? interactions = null) =>
        ForceField.For(
            [.. Enumerable.Range(0, ions.CountBySpecies.Length).Select(i => new Species($"S{i}", null))],
            interactions ?? new InteractionSettings(),
            ions
        );

    /// <summary>A displacement by a Cartesian step, which comes in on the other side if it crosses a wall.</summary>
    public static Change Displace(Configuration ions, int id, Vec3 step) =>
        new Change().Replace(id, ions[id] with { Position = Box.Wrap(ions[id].Position + ions.Box.FractionalVector(step)) });

    public static Change[] Displacements(Configuration ions, int count, double step, Random random) =>
        [.. Enumerable.Range(0, count).Select(_ => Displace(ions, AnyId(ions, random), random.Within(step)))];

    public static int AnyId(Configuration ions, Random random)
    {
        int id;
        do id = random.Next(ions.IdLimit);
        while (!ions.Contains(id));
        return id;
    }

    /// <summary>Each kind of change in turn: short, long and zero moves, swaps, insertions, deletions and changes of charge.</summary>
    public static Change AnyChange(Configuration ions, int turn, Random random)
    {
        int id = AnyId(ions, random),
            other = AnyId(ions, random);
        while (other == id)
            other = AnyId(ions, random);
        Ion ion = ions[id],
            partner = ions[other];
        return (turn % 8) switch
        {
            0 => Displace(ions, id, random.Within(0.3)),
            1 => new Change().Replace(id, ion with { Position = random.Uniform() }),
            2 => new Change().Replace(id, ion),
            3 => new Change()
                .Replace(id, ion with { Position = partner.Position })
                .Replace(other, partner with { Position = ion.Position }),
            4 => new Change()
                .Add(ions.UnusedId(), new Ion(random.Uniform(), 1, 0))
                .Add(ions.UnusedId(1), new Ion(random.Uniform(), -1, 1)),
            5 => new Change().Remove(id).Remove(other),
            6 => new Change().Replace(id, ion with { Charge = -ion.Charge, Species = ion.Species ^ 1 }),
            _ => Displace(ions, id, random.Within(2.5)),
        };
    }

    public static Configuration After(Configuration ions, Change change)
    {
        Configuration after = ions.Clone();
        foreach (int id in change.Removed)
            after.Remove(id);
        foreach (Placement placement in change.Added)
            after.Set(placement.Id, placement.Ion);
        return after;
    }

    public static SolverPlan Tree(CoulombMethod method, Int3 root, int depth, int terms, Vec3 shift = default) =>
        new()
        {
            Method = method,
            Root = root,
            Depth = depth,
            Terms = terms,
            OwnImageTerms = terms,
            Shift = shift,
        };

    public static SolverPlan Ewald(double cutoff = 0.6, double decay = 5.5, int cells = 2) =>
        new()
        {
            Method = CoulombMethod.Ewald,
            EwaldCutoff = cutoff,
            EwaldDecay = decay,
            Root = new Int3(cells, cells, cells),
        };

    /// <summary>
    /// Ewald's sum to 1e-9, or the direct sum, for the same ions or a copy. <see cref="EverySolverTests"/> ties both to the plain sums.
    /// </summary>
    public static Hamiltonian Exact(Hamiltonian solver, Configuration? ions = null)
    {
        var settings = new ElectrostaticsSettings
        {
            Method = solver.Ions.Box.Boundaries.HasImages ? CoulombMethod.Ewald : CoulombMethod.Direct,
            Tolerance = 1e-8,
        };
        return new Hamiltonian(
            ions ?? solver.Ions,
            solver.Field,
            SolverPlanner.Estimate(solver.Ions, solver.Field, settings, new Workload { ThermalEnergy = 1, DisplacementShare = 1 })
        );
    }

    /// <summary>A solver as a run with displacements of ±<paramref name="step"/> would choose it.</summary>
    public static PlannedSolver Planned(
        Configuration ions,
        ElectrostaticsSettings settings,
        InteractionSettings? interactions = null,
        double step = 0.25,
        int threads = 1
    ) =>
        SolverPlanner.Choose(
            ions,
            Field(ions, interactions),
            settings,
            new Workload
            {
                ThermalEnergy = RoomTemperature,
                DisplacementShare = 1,
                MaxStep = step,
            },
            [Displacements(ions, SolverPlanner.TrialsPerKind, step, new Random(5))],
            threads
        );
}
