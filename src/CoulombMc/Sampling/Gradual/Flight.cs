using System.Numerics;
using System.Runtime.InteropServices;

namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// Velocity-Verlet steps of all mobile ions of a small periodic box under the rough forces, in which ions hop into vacancies by
/// themselves. Unlike a swap, it leaves no ion polarised for the old charges. It is exact as a <see cref="Relaxation"/> is.
/// </summary>
/// <param name="ions">The chain's, which are only read.</param>
/// <param name="roams">Whether an ion may be displaced.</param>
/// <param name="curves">Of the near forces.</param>
internal sealed class Flight(Configuration ions, Func<Ion, bool> roams, CurveFitter curves)
{
    /// <summary>
    /// The step grows over this share of a flight, and shrinks at the end. Verlet's error in the energy then nearly vanishes with it.
    /// </summary>
    private const double Ramp = 0.25;

    /// <summary>The mobile ions come first.</summary>
    private int[] _ids = [];
    private int _mobile;

    /// <summary>Places are Cartesian. Momenta and steps are as for a <see cref="Mover"/>.</summary>
    private Columns _starts = new(0),
        _places = new(0),
        _momenta = new(0);
    private float[] _steps = [],
        _rootsOfMass = [];

    public Change Outcome { get; } = new();

    /// <summary>In Å.</summary>
    public IEnumerable<(int Id, Vec3 Shift)> Shifts => _ids.Take(_mobile).Select((id, ion) => (id, _places[ion] - _starts[ion]));

    /// <summary>The logarithm of the factor that the momenta bring to the acceptance.</summary>
    public double Run(Metropolis metropolis, Scales scales, Lift lift)
    {
        Gather(metropolis, scales);
        Outcome.Clear();
        if (_mobile == 0)
            return double.NegativeInfinity;
        var law = RoughLaw.Begin(metropolis.Hamiltonian.Solver, ions.Box, scales);
        int[] species = [.. _ids.Select(id => ions[id].Species)];
        float[] charges = Column(ion => ion < _ids.Length ? ions[_ids[ion]].Charge : 0);
        law.Forces.Mutual.Begin(ions.Box.Reduced, curves.For(law, metropolis, scales), species, _mobile);
        LiftField? lifted = lift.Height > 0 && metropolis.Vacancies is { } lattice ? new(lattice, ions.Box, species[.._mobile]) : null;

        var forces = new Columns(_ids.Length);
        Advance(forces, kick: 0, pace: 0);
        double before = KineticEnergy();
        for (int done = 0; done <= lift.Steps; done++)
        {
            Interruption.Poll();
            law.Forces.Mutual.Sum(_places, forces);
            law.Waves?.AddForces(_places, charges, law.CoulombFactor, forces);
            lifted?.AddForces(_places, metropolis.ThermalEnergy * lift.HeightAfter(done), forces);
            double pace = Pace(done + 1, lift);
            Advance(forces, (float)(metropolis.Beta * (Pace(done, lift) + pace) / 2), (float)pace);
        }
        foreach ((int id, Vec3 shift) in Shifts)
            Outcome.Replace(id, ions[id] with { Position = Box.Wrap(ions[id].Position + ions.Box.FractionalVector(shift)) });
        return before - KineticEnergy();
    }

    /// <summary>Of a step, counted from 1. It is zero before the first and after the last.</summary>
    private static double Pace(int step, Lift lift) =>
        lift.Stride * double.SinPi(Math.Min(1, Math.Min(step, lift.Steps + 1 - step) / (Ramp * lift.Steps)) / 2);

    [MethodImpl(Jit.Inline)]
    private static Span<Vector<float>> InVectors(Span<float> column) => MemoryMarshal.Cast<float, Vector<float>>(column);

    private void Gather(Metropolis metropolis, Scales scales)
    {
        bool[] isInert = metropolis.Hamiltonian.Field.IsInert;
        ILookup<bool, int> byMobility = Enumerable
            .Range(0, ions.IdLimit)
            .Where(id => ions.Contains(id) && !isInert[ions[id].Species])
            .ToLookup(id => roams(ions[id]));
        _ids = [.. byMobility[true], .. byMobility[false]];
        _mobile = byMobility[true].Count();
        RoughLaw.GroupByPlace(_ids.AsSpan(0, _mobile), PlaceOf);
        _starts = new Columns(_ids.Length);
        _places = new Columns(_ids.Length);
        _momenta = new Columns(_ids.Length);
        // The spare lanes lie with the last ion, so that they bring no partners of their own.
        for (int ion = 0; ion < Columns.Padded(_ids.Length); ion++)
            _places[ion] = _starts[ion] = PlaceOf(_ids[Math.Min(ion, _ids.Length - 1)]);
        for (int ion = 0; ion < _mobile; ion++)
            _momenta[ion] = metropolis.Random.NormalVector();
        _steps = Column(ion => ion < _mobile ? scales.Step(ions[_ids[ion]].Species) : 0);
        _rootsOfMass = Column(ion => ion < _mobile ? 1.0 / _steps[ion] : 0);

        Vec3 PlaceOf(int id) => ions.Box.Separation(default, ions[id].Position);
    }

    private float[] Column(Func<int, double> valueOf) =>
        [.. Enumerable.Range(0, Columns.Padded(_ids.Length)).Select(ion => (float)valueOf(ion))];

    /// <summary>A kick and a flight. The centre of mass is held, or the crystal would drift off its sites.</summary>
    [MethodImpl(Jit.Kernel)]
    private void Advance(Columns forces, float kick, float pace)
    {
        Span<Vector<float>> steps = InVectors(_steps),
            roots = InVectors(_rootsOfMass);
        for (int axis = 0; axis < 3; axis++)
        {
            Span<Vector<float>> force = InVectors(forces.Along(axis)),
                momentum = InVectors(_momenta.Along(axis)),
                place = InVectors(_places.Along(axis));
            Vector<float> total = default,
                mass = default;
            for (int i = 0; i < steps.Length; i++)
            {
                momentum[i] += Kick.Of(kick * steps[i], force[i]);
                total += roots[i] * momentum[i];
                mass += roots[i] * roots[i];
            }
            float velocity = Vector.Sum(total) / Vector.Sum(mass);
            for (int i = 0; i < steps.Length; i++)
            {
                momentum[i] -= velocity * roots[i];
                place[i] += pace * steps[i] * momentum[i];
            }
        }
    }

    private double KineticEnergy() => Enumerable.Range(0, _mobile).Sum(ion => _momenta[ion].LengthSquared / 2);
}
