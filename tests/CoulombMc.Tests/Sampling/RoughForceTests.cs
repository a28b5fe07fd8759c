using CoulombMc.Energies;
using CoulombMc.Interactions;
using CoulombMc.Interactions.Forms;
using CoulombMc.Interactions.Neighbours;
using CoulombMc.Numerics;
using CoulombMc.Sampling;
using CoulombMc.Sampling.Gradual;
using CoulombMc.Solvers;
using CoulombMc.State;
using CoulombMc.Tests.Solvers;
using static CoulombMc.Tests.Sampling.Simulate;

namespace CoulombMc.Tests.Sampling;

/// <summary>Rough forces bias nothing when they are wrong, so only these tests would notice.</summary>
public sealed class RoughForceTests
{
    private const double Spacing = 2.9;
    private static readonly Species[] Salt = [new("P", 1), new("M", -1)];

    public static TheoryData<int, bool> WidthsAndShapes => new() { { 0, false }, { 0, true }, { 1, true }, { 3, true } };

    [Theory]
    [MemberData(nameof(WidthsAndShapes))]
    public void In_a_small_box_they_are_close_to_the_exact_forces_and_energy(int width, bool isSkewed)
    {
        Configuration ions = RattledSalt(isSkewed, Seed);
        using Hamiltonian exact = Exact(ions, Systems.Widths[width]),
            other = Exact(RattledSalt(isSkewed, Seed + 1), Systems.Widths[width]);
        (Vec3[] forces, double energy) = Rough(exact);

        // The forces are 0.5 eV/Å, and the energies differ by several eV.
        Assert.All(forces.Zip(exact.Forces().Forces), pair => Assert.InRange((pair.First - pair.Second).Length, 0, 0.01));
        Assert.Equal(exact.Measure().Total - other.Measure().Total, energy - Rough(other).Energy, 0.02);
    }

    [Theory]
    [MemberData(nameof(WidthsAndShapes))]
    public void A_flight_keeps_the_energy_and_the_centre_of_mass(int width, bool isSkewed)
    {
        Configuration ions = RattledSalt(isSkewed, Seed);
        using Hamiltonian exact = Exact(ions, Systems.Widths[width]);
        var metropolis = new Metropolis(exact, null!, new RandomStream(Seed, 0, Purpose.Studies), null!) { Temperature = 800 };
        Scales scales = ScalesOf(exact);
        Vec3[] forces = exact.Forces().Forces;
        // A short step, so that Verlet's own error is out of the way.
        foreach ((int id, Vec3 force) in forces.Index())
            scales.Learn(ions[id].Species, 6 * metropolis.Beta * force);

        var flight = new Flight(ions, ion => !ion.IsFrozen, new CurveFitter(ions, Salt));
        double kinetic = flight.Run(metropolis, scales, new Lift()),
            potential = metropolis.Beta * exact.Propose(flight.Outcome).Total;
        Assert.InRange(kinetic, 20, 1000);
        Assert.InRange(kinetic / potential, 0.97, 1.03);
        Assert.Equal(ions.Count - 5, flight.Shifts.Count(one => one.Shift.Length > 0.01));
        Vec3 moment = flight.Shifts.Select(one => MassOf(one.Id) * one.Shift).Aggregate((sum, one) => sum + one);
        // Single precision resolves the places to 1e-6 Å.
        Assert.InRange(moment.Length / flight.Shifts.Sum(one => MassOf(one.Id)), 0, 2e-6);

        // What is missing of the exact energy is the split's error in the crystal's stiffness, and not the flight's.
        double before = Rough(exact).Energy;
        exact.Accept(flight.Outcome);
        Assert.Equal(kinetic, metropolis.Beta * (Rough(exact).Energy - before), 0.3);

        double MassOf(int id) => Math.Pow(scales.Step(ions[id].Species), -2);
    }

    [Fact]
    public void A_flight_that_flies_apart_comes_to_an_end_and_is_hopeless()
    {
        Configuration ions = RattledSalt(isSkewed: true, Seed);
        using Hamiltonian exact = Exact(ions, VectorWidth.Widest);
        // So cold that every step is far too long.
        var metropolis = new Metropolis(exact, null!, new RandomStream(Seed, 0, Purpose.Studies), null!) { Temperature = 1e-3 };
        var flight = new Flight(ions, ion => !ion.IsFrozen, new CurveFitter(ions, Salt));
        Assert.InRange(flight.Run(metropolis, ScalesOf(exact), new Lift()), double.MinValue, -1e4);
        Assert.InRange(flight.Shifts.Max(one => one.Shift.Length), 5 * ions.Box.Lengths.Max, 1e5);
    }

    [Theory]
    [MemberData(nameof(WidthsAndShapes))]
    public void Fitted_curves_give_the_forces_of_the_pair_potentials_and_charges(int width, bool isSkewed)
    {
        Configuration ions = RattledSalt(isSkewed, Seed);
        using Hamiltonian exact = Exact(ions, Systems.Widths[width]);
        PairCurves curves = CurvesOf(exact, Salt)!;
        Assert.All(
            Rough(exact, curves).Forces.Zip(exact.Forces().Forces),
            pair => Assert.InRange((pair.First - pair.Second).Length, 0, 0.01)
        );
        Assert.NotEqual(Rough(exact).Forces, Rough(exact, curves).Forces);
    }

    [Fact]
    public void Curves_do_not_stand_in_for_unlike_charges_of_one_species_or_for_ions_that_can_come_close()
    {
        Configuration ions = RattledSalt(isSkewed: false, Seed);
        Species[] fromFile = [new("P", null), new("M", null)];
        using (Hamiltonian alike = Exact(ions, VectorWidth.Widest))
            Assert.NotNull(CurvesOf(alike, fromFile));

        var spread = new Configuration(ions.Box.Scaled(3 * Vec3.One), 2, ions.Slots.ToArray());
        using (Hamiltonian dilute = Exact(spread, VectorWidth.Widest))
            Assert.Null(CurvesOf(dilute, Salt));

        ions.Set(0, ions[0] with { Charge = 0.9 });
        ions.Set(1, ions[1] with { Charge = -0.9 });
        using Hamiltonian unlike = Exact(ions, VectorWidth.Widest);
        Assert.Null(CurvesOf(unlike, fromFile));
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(0.9)]
    public void A_change_of_many_ions_costs_what_it_does_to_the_total(double scale)
    {
        Configuration ions = RattledSalt(isSkewed: true, Seed),
            moved = RattledSalt(isSkewed: true, Seed + 1);
        using Hamiltonian exact = Exact(ions, VectorWidth.Widest);
        exact.ProposeScaling(scale * Vec3.One, exact.Measure());
        exact.AcceptScaling();
        var change = new Change();
        for (int id = 0; id < ions.Count; id += 2)
            change.Replace(id, moved[id]);

        Energy before = exact.Measure(),
            price = exact.Propose(change);
        exact.Accept(change);
        Energy after = exact.Recompute();
        Assert.Equal(after.Coulomb - before.Coulomb, price.Coulomb, 1e-8);
        Assert.Equal(after.ShortRange - before.ShortRange, price.ShortRange, 1e-8);

        var overlapping = new Change();
        for (int id = 0; id < 40; id++)
            overlapping.Replace(id, id == 7 ? ions[id] with { Position = Box.Wrap(ions[0].Position + 1e-3 * Vec3.One) } : ions[id]);
        Assert.True(exact.Propose(overlapping).IsForbidden);
    }

    /// <summary>216 ions, which fill no whole number of the widest registers, with five frozen.</summary>
    private static Configuration RattledSalt(bool isSkewed, long seed)
    {
        const int Side = 6;
        var box = new Box(new(Side * Spacing, 0, 0), new(isSkewed ? 2 * Spacing : 0, Side * Spacing, 0), new(0, 0, Side * Spacing));
        var random = new RandomStream(seed, 0, Purpose.Studies);
        return new Configuration(
            box,
            2,
            [
                .. from site in Int3.Range(default, new(Side - 1, Side - 1, Side - 1))
                let species = (site.X + site.Y + site.Z) % 2
                let place = Spacing * site.ToVec3() + 0.08 * random.NormalVector()
                select new Ion(Box.Wrap(box.FractionalVector(place)), 1 - 2 * species, species, site is { X: 0, Y: 0, Z: > 0 }),
            ]
        );
    }

    private static Hamiltonian Exact(Configuration ions, VectorWidth width)
    {
        var settings = new InteractionSettings
        {
            // Between two shells of unlike ions, so that none crosses it.
            Cutoff = 7.6,
            Pairs = [new(0, 1, new Morse(0.01, 1.6, 4)), new(0, 0, new HardSphere(1)), new(1, 1, new HardSphere(1))],
        };
        return new Hamiltonian(ions, ForceField.For(Salt, settings, ions), SkewedCells.Exact(ions.Box), width: width);
    }

    private static Scales ScalesOf(Hamiltonian exact)
    {
        var scales = new Scales(Salt.Length);
        scales.MeasureSpacings(exact.Ions, Salt, [0, 1]);
        scales.MeasureReach(exact.Field, thermalEnergy: 1e-4);
        return scales;
    }

    private static PairCurves? CurvesOf(Hamiltonian exact, Species[] species)
    {
        Scales scales = ScalesOf(exact);
        var metropolis = new Metropolis(exact, null!, null!, null!) { Temperature = 800 };
        var law = RoughLaw.Begin(exact.Solver, exact.Ions.Box, scales);
        return new CurveFitter(exact.Ions, species).IfFaithful(law, metropolis, scales);
    }

    private static (Vec3[] Forces, double Energy) Rough(Hamiltonian exact, PairCurves? curves = null)
    {
        Box box = exact.Ions.Box;
        Ion[] ions = exact.Ions.Slots.ToArray();
        var law = RoughLaw.Begin(exact.Solver, box, ScalesOf(exact));
        Body[] targets =
            [.. ions.Select(ion => new Body(box.CartesianVector(ion.Position), law.CoulombFactor * ion.Charge, ion.Species))],
            sources =
            [
                .. from ion in ions
                from image in Int3.Range(new(-1, -1, -1), new(1, 1, 1))
                select new Body(box.CartesianVector(ion.Position + image.ToVec3()), ion.Charge, ion.Species),
            ];
        var forces = new Vec3[ions.Length];
        law.Forces.Release(curves);
        law.Forces.Place(targets);
        law.Forces.Sum(sources, held: 0, law.Ranges, forces);
        Body[] charges = [.. targets.Zip(ions, (target, ion) => target with { Charge = (float)ion.Charge })];
        law.Waves!.AddForces(charges, law.CoulombFactor, forces);
        return (forces, law.Forces.Energy(sources, law.Ranges) / 2 + law.CoulombFactor * law.Waves.Energy(charges));
    }
}
