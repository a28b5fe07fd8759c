using CoulombMc.Analysis;
using CoulombMc.Energies;
using CoulombMc.Interactions;
using CoulombMc.Interactions.Forms;
using CoulombMc.Jobs;
using CoulombMc.Numerics;
using CoulombMc.Planning;
using CoulombMc.Results;
using CoulombMc.Sampling;
using CoulombMc.Sampling.Moves;
using CoulombMc.Simulation;
using CoulombMc.Solvers;
using CoulombMc.Starts;
using CoulombMc.State;
using static CoulombMc.Tests.Sampling.Simulate;
using static CoulombMc.Tests.Sampling.TestJobs;

namespace CoulombMc.Tests.Sampling;

/// <summary>The energy that samples and results see is that of the ions, and no error passes unmeasured.</summary>
public sealed class ReportedEnergyTests
{
    private const double Tolerance = 1e-3;

    /// <summary>Long jumps priced with few terms drift by ten times the tolerance between two checks.</summary>
    [Fact]
    public void The_drift_of_a_dilute_salt_stays_out_of_its_samples()
    {
        Job job = Electrolyte(170, 32).Using(CoulombMethod.Local).Moving(new DisplaceSettings([Na, Cl], 50, Tune: false)).For(0, 600);
        using Chain chain = Chain.Start(job with { Electrostatics = job.Electrostatics with { Terms = 3 } }, Seed, 0);
        List<double> drifts = [];
        while (chain.Advance(chain.StepsPerSweep) > 0)
        {
            using var fresh = new Hamiltonian(chain.Ions.Clone(), job.ForceFieldOf(chain.Ions), chain.Plan);
            drifts.Add((chain.Energy.Total - fresh.Measure().Total) / (64 * ThermalEnergy));
        }

        Assert.InRange(Math.Abs(drifts.Skip(20).Average()), 0, Tolerance / 10);
        Assert.InRange(drifts.Skip(20).Max(Math.Abs), 0, Tolerance);
    }

    [Theory]
    [InlineData("Cellwise", 0.2), InlineData("Cellwise", 0.011), InlineData("Ewald", 0.011), InlineData("Local", 0.011)]
    public void An_overlap_that_relaxes_leaves_nothing_in_the_energy(string method, double distance)
    {
        Job lattice = MixedSalt(Enum.Parse<CoulombMethod>(method), cells: 2);
        Configuration start = Start.Build(lattice with { System = lattice.System with { Substitutions = [] } }, Seed, 0);
        start.Set(1, start[1] with { Position = start[0].Position + new Vec3(distance / 16, 0, 0) });
        Job job = (lattice with { System = new SystemSettings(new StructureSource(_ => start.Clone())) })
            .AtPressure(null)
            .Moving(new DisplaceSettings([Na, Cl], 1.5))
            .For(0, 30);
        using Chain chain = Chain.Start(job, Seed, 0);
        Assert.True(chain.Energy.Total > 1e12);

        while (chain.Advance(chain.StepsPerSweep) > 0)
        {
            double exact = Exact(job, chain.Ions);
            Assert.Equal(exact, chain.Energy.Total, 64 * Tolerance * ThermalEnergy + 1e-9 * Math.Abs(exact));
        }

        Assert.True(chain.Energy.Total < 0);
    }

    [Theory]
    [InlineData("Local"), InlineData("Multipole"), InlineData("Cellwise")]
    public void A_nearly_empty_open_box_keeps_its_tolerance_whatever_it_held_when_the_solver_was_chosen(string method)
    {
        Job dilute = Electrolyte(60, 0).Using(Enum.Parse<CoulombMethod>(method));
        Job job = (dilute with { Interactions = dilute.Interactions with { RelativePermittivity = 8 } })
            .Moving(new DisplaceSettings([Na, Cl], 8), new ExchangeSettings([Na, Cl], 1e-9))
            .For(0, 100, stepsPerSweep: 20);
        using Chain chain = Chain.Start(job, Seed, 0);
        SolverPlan first = chain.Plan;
        List<double> errors = [];
        var random = new RandomStream(Seed, 0, Purpose.Studies);
        while (chain.Advance(50) > 0)
        {
            var field = job.ForceFieldOf(chain.Ions);
            using var solver = new Hamiltonian(chain.Ions.Clone(), field, first);
            using Hamiltonian exact = ExactSolver(job, chain.Ions);
            for (int trial = 0; trial < 20; trial++)
            {
                Change pair = new Change()
                    .Add(chain.Ions.UnusedId(0), new Ion(random.Point(), 1, Na))
                    .Add(chain.Ions.UnusedId(1), new Ion(random.Point(), -1, Cl));
                if (exact.Propose(pair) is { IsForbidden: false } price)
                    errors.Add(Math.Abs(solver.Propose(pair).Coulomb - price.Coulomb) / ThermalEnergy);
            }
        }

        Assert.InRange(errors.Average(), 1e-9, Tolerance);
    }

    [Theory]
    [InlineData("Isotropic"), InlineData("Independent"), InlineData("Z"), InlineData("Cell")]
    public void A_volume_move_has_its_error_measured(string axes)
    {
        Job job = Electrolyte(30, 120)
            .Using(CoulombMethod.Local)
            .AtPressure(1500)
            .Moving(new VolumeSettings(Enum.Parse<VolumeAxes>(axes), MaxStep: 0.04, Tune: false))
            .For(0, 1, stepsPerSweep: 1);
        job = job with { Electrostatics = job.Electrostatics with { Terms = 2 } };
        using Chain chain = Chain.Start(job, Seed, 0);
        double measured = Findings.Read(chain.Results()).Error.Mean;

        using var solver = new Hamiltonian(chain.Ions.Clone(), job.ForceFieldOf(chain.Ions), chain.Plan);
        using Hamiltonian exact = ExactSolver(job, chain.Ions);
        double stretch = Math.Exp(0.02);
        Deformation[] stretches = [new Vec3(stretch, 1, 1), new Vec3(1, stretch, 1), new Vec3(1, 1, stretch)];
        // A shear alone would bring spheres into contact.
        Vec3 clear = 1 / Math.Sqrt(1 - 0.02) * Vec3.One;
        Deformation[] steps = axes switch
        {
            "Isotropic" => [Math.Cbrt(stretch) * new Vec3(1, 1, 1)],
            "Z" => [stretches[2]],
            "Cell" => [.. stretches, new(clear, new(0.02, 0, 0)), new(clear, new(0, 0.02, 0)), new(clear, new(0, 0, 0.02))],
            _ => stretches,
        };
        double expected = steps.Average(step =>
            Math.Abs(solver.ProposeScaling(step, solver.Measure()).Total - exact.ProposeScaling(step, exact.Measure()).Total)
        );
        Assert.InRange(expected / ThermalEnergy, 1e-3, 1);
        Assert.Equal(1, measured * ThermalEnergy / expected, 0.02);
    }

    /// <summary>Whole shells of the lattice cross the cutoffs of Ewald's sum, whose errors must not be taken for the solver's.</summary>
    [Theory]
    [InlineData("Y", 0.1), InlineData("Y", 0.3), InlineData("Xy", 0.2), InlineData("Cell", 0.1)]
    public void An_accurate_solver_is_found_accurate_when_a_crystal_changes_shape(string axes, double step)
    {
        Job job = Electrolyte(1, 1)
            .Using(CoulombMethod.Local)
            .AtPressure(1)
            .Moving(new VolumeSettings(Enum.Parse<VolumeAxes>(axes), step, Tune: false)) with
        {
            System = new SystemSettings(new LatticeSource("rocksalt", [Na, Cl], 7.4, new Int3(4, 4, 4))),
        };
        using Chain chain = Chain.Start(job with { Electrostatics = job.Electrostatics with { Terms = 20 } }, Seed, 0);

        Assert.InRange(Findings.Read(chain.Results()).Error.Mean, 0, Tolerance / 10);
    }

    [Fact]
    public void Too_few_terms_for_the_total_energy_are_reported_even_if_the_moves_are_fine()
    {
        Job job = Electrolyte(30, 120).Using(CoulombMethod.Local).Moving(new DisplaceSettings([Na, Cl], 1e-3, Tune: false)).For(0, 1);
        job = job with { Electrostatics = job.Electrostatics with { Terms = 2, Tolerance = 1e-4 } };
        using Chain chain = Chain.Start(job, Seed, 0);
        chain.Advance(long.MaxValue);
        var pool = new Pool();
        pool.Add(chain.Results());
        Summary summary = pool.Summarize();

        Assert.InRange(summary.CoulombError.Mean, 0, 1e-4);
        Assert.Equal((chain.Energy.Total - Exact(job, chain.Ions)) / (240 * ThermalEnergy), summary.CoulombError.EnergyPerIon, 2e-6);
        Assert.Equal(Exact(job, chain.Ions), summary.Chains[0].Energy, 240 * 2e-6 * ThermalEnergy);
        Assert.Contains(summary.Warnings, warning => warning.Text.Contains("Coulomb energy is off", StringComparison.Ordinal));
    }

    [Fact]
    public void Trials_that_all_overlap_do_not_pass_for_exact()
    {
        Job job = Electrolyte(30, 120);
        Configuration ions = Start.Build(job, Seed, 0);
        Change[] ontoNeighbours =
        [
            .. Enumerable.Range(0, 100).Select(id => new Change().Replace(id, ions[id] with { Position = ions[id + 1].Position })),
        ];
        PlannedSolver planned = SolverPlanner.Choose(
            ions,
            job.ForceFieldOf(ions),
            new ElectrostaticsSettings { Method = CoulombMethod.Local, Terms = 2 },
            new Workload { ThermalEnergy = ThermalEnergy, DisplacementShare = 1 },
            [ontoNeighbours]
        );
        planned.Hamiltonian.Dispose();
        Assert.InRange(planned.Error.Mean, 10 * Tolerance, 10);
    }

    [Fact]
    public void An_undefined_energy_is_an_error_and_not_a_rejection()
    {
        Job job = Electrolyte(30, 4).Using(CoulombMethod.None).For(0, 10);
        Configuration ions = Start.Build(job, Seed, 0);
        job = job with { Interactions = new InteractionSettings { Cutoff = 14, Pairs = AllPairs(2, new LennardJones(double.NaN, 3)) } };
        var field = job.ForceFieldOf(ions);
        using var solver = new Hamiltonian(ions, field, new SolverPlan { Method = CoulombMethod.None });
        var metropolis = new Metropolis(
            solver,
            new IonsBySpecies(ions, job.Moves),
            new RandomStream(Seed, 0, Purpose.Moves),
            new BoxLimits(null, field.Range, hasCharges: false, ions.Box, saved: null)
        );
        Change step = new Change().Replace(0, ions[0] with { Position = Box.Wrap(ions[1].Position + new Vec3(0.2, 0, 0)) });

        Assert.Contains(
            "pair energy",
            Assert.Throws<BadInputException>(() => metropolis.Try(step, default, false)).Message,
            StringComparison.Ordinal
        );
    }

    private static Hamiltonian ExactSolver(Job job, Configuration ions) =>
        new(ions.Clone(), job.ForceFieldOf(ions), Solvers.Systems.Ewald(decay: 5));

    private static double Exact(Job job, Configuration ions)
    {
        using Hamiltonian exact = ExactSolver(job, ions);
        return exact.Measure().Total;
    }
}
