using System.Runtime.InteropServices;
using CoulombMc.Interactions.Neighbours;

namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// Velocity-Verlet steps of all mobile ions of a small periodic box under the rough forces, in which ions hop into vacancies by
/// themselves. Unlike a swap, it leaves no ion polarised for the old charges. It is exact as a <see cref="Relaxation"/> is.
/// </summary>
/// <param name="ions">The chain's, which are only read.</param>
/// <param name="roams">Whether an ion may be displaced.</param>
internal sealed class Flight(Configuration ions, Func<Ion, bool> roams)
{
    /// <summary>
    /// The step grows over this share of a flight, and shrinks at the end. Verlet's error in the energy then nearly vanishes with it.
    /// </summary>
    private const double Ramp = 0.12;

    /// <summary>In cells. Ions are wrapped only beyond this, so that one on a face stays with its register.</summary>
    private const double FarthestPlace = 0.7;

    private readonly List<Image> _images = [];
    private readonly List<int> _owners = [];
    private readonly List<Body> _sources = [];

    /// <summary>The mobile ions come first.</summary>
    private Traveller[] _all = [];
    private Body[] _targets = [],
        _charges = [];
    private Vec3[] _forces = [];

    public Change Outcome { get; } = new();

    /// <summary>In Å.</summary>
    public IEnumerable<(int Id, Vec3 Shift)> Shifts => _all.Take(_targets.Length).Select(one => (one.Id, one.Place - one.Start));

    private Span<Traveller> Mobile => _all.AsSpan(0, _targets.Length);

    /// <summary>The logarithm of the factor that the momenta bring to the acceptance.</summary>
    [MethodImpl(Jit.Kernel)]
    public double Run(Metropolis metropolis, Scales scales, Lift lift)
    {
        var law = RoughLaw.Begin(metropolis.Hamiltonian.Solver, ions.Box, scales);
        law = law with { Ranges = law.Ranges with { HeldSourcesMove = true } };
        Gather(law, metropolis.Hamiltonian.Field.IsInert, scales);
        Outcome.Clear();
        if (Mobile.IsEmpty)
            return double.NegativeInfinity;
        foreach (ref Traveller one in Mobile)
            one.Momentum = metropolis.Random.NormalVector();
        HoldCentreOfMass();
        double before = KineticEnergy();
        for (int done = 0; done <= lift.Steps; done++)
        {
            Interruption.Poll();
            SumForces(law);
            if (lift.Height > 0 && metropolis.Vacancies is { } lattice)
                AddLift(lattice, metropolis.ThermalEnergy * lift.HeightAfter(done));
            double pace = Pace(done + 1, lift),
                kick = metropolis.Beta * (Pace(done, lift) + pace) / 2;
            for (int index = 0; index < _targets.Length; index++)
                _all[index].Momentum += Kick.Of(kick * _all[index].Step, _forces[index]);
            HoldCentreOfMass();
            foreach (ref Traveller one in Mobile)
                one.Place += pace * one.Step * one.Momentum;
        }
        foreach ((int id, Vec3 shift) in Shifts)
            Outcome.Replace(id, ions[id] with { Position = Box.Wrap(ions[id].Position + ions.Box.FractionalVector(shift)) });
        return before - KineticEnergy();
    }

    /// <summary>Of a step, counted from 1. It is zero before the first and after the last.</summary>
    private static double Pace(int step, Lift lift) =>
        lift.Stride * double.SinPi(Math.Min(1, Math.Min(step, lift.Steps + 1 - step) / (Ramp * lift.Steps)) / 2);

    /// <param name="lattice">The chain's.</param>
    /// <param name="height">In eV.</param>
    [MethodImpl(Jit.Kernel)]
    private void AddLift(Vacancies lattice, double height)
    {
        for (int index = 0; index < _targets.Length; index++)
        {
            ref Traveller one = ref _all[index];
            if (lattice.TryLocate(one.Species, ions.Box.FractionalVector(one.Place), ref one.Site, out Vec3 offset, out double room))
                _forces[index] += height * Lift.Push(offset, room);
        }
    }

    private void Gather(in RoughLaw law, bool[] isInert, Scales scales)
    {
        ILookup<bool, int> byMobility = Enumerable
            .Range(0, ions.IdLimit)
            .Where(id => ions.Contains(id) && !isInert[ions[id].Species])
            .ToLookup(id => roams(ions[id]));
        int[] mobile = [.. byMobility[true]];
        RoughLaw.GroupByPlace(mobile, PlaceOf);
        _all =
        [
            .. from id in mobile.Concat(byMobility[false])
            select new Traveller(id, ions[id], PlaceOf(id), scales.Step(ions[id].Species)),
        ];
        _targets = new Body[mobile.Length];
        _charges = new Body[mobile.Length];
        _forces = new Vec3[mobile.Length];
        foreach (int id in byMobility[false])
            law.Waves?.AddStill(PlaceOf(id), ions[id].Charge);
        _images.Clear();

        Vec3 PlaceOf(int id) => ions.Box.Separation(default, ions[id].Position);
    }

    /// <summary>Else the crystal would drift off its sites. An ion's mass is the inverse square of its step.</summary>
    [MethodImpl(Jit.Kernel)]
    private void HoldCentreOfMass()
    {
        Vec3 momentum = default;
        double mass = 0;
        foreach (ref readonly Traveller one in Mobile)
        {
            momentum += one.RootOfMass * one.Momentum;
            mass += one.RootOfMass * one.RootOfMass;
        }
        Vec3 velocity = 1 / mass * momentum;
        foreach (ref Traveller one in Mobile)
            one.Momentum -= one.RootOfMass * velocity;
    }

    private double KineticEnergy() => _all.Sum(one => one.Momentum.LengthSquared / 2);

    [MethodImpl(Jit.Kernel)]
    private void SumForces(in RoughLaw law)
    {
        bool hasStrayed = _images.Count == 0;
        double slack = law.Ranges.Slack;
        foreach (ref readonly Traveller one in Mobile)
            hasStrayed |= (one.Place - one.Listed).LengthSquared > slack * slack;
        if (hasStrayed)
            ListImages(law);
        for (int index = 0; index < _targets.Length; index++)
        {
            ref readonly Traveller one = ref _all[index];
            _charges[index] = new Body(one.Place, one.Charge, one.Species);
            _targets[index] = new Body(one.Place, law.CoulombFactor * one.Charge, one.Species);
        }
        Span<Body> sources = CollectionsMarshal.AsSpan(_sources);
        ReadOnlySpan<int> owners = CollectionsMarshal.AsSpan(_owners);
        ReadOnlySpan<Image> images = CollectionsMarshal.AsSpan(_images);
        for (int index = 0; index < sources.Length && owners[index] < _targets.Length; index++)
        {
            ref readonly Body owner = ref _targets[owners[index]];
            ref readonly Image image = ref images[index];
            sources[index] = new Body(owner.X + image.X, owner.Y + image.Y, owner.Z + image.Z, sources[index].Charge, owner.Species);
        }
        law.Forces.Place(_targets);
        law.Forces.SumMutual(sources, owners, law.Ranges, _forces);
        law.Waves?.AddForces(_charges, law.CoulombFactor, _forces);
    }

    /// <summary>All that can act on any ion before one has used up the slack.</summary>
    [MethodImpl(Jit.Kernel)]
    private void ListImages(in RoughLaw law)
    {
        Box cell = ions.Box.Reduced;
        foreach (ref Traveller one in Mobile)
        {
            Vec3 period = cell.CartesianVector((0.5 / FarthestPlace * cell.FractionalVector(one.Place)).Round());
            one.Place -= period;
            one.Start -= period;
        }
        Vec3[] fractional = [.. _all.Select(one => cell.FractionalVector(one.Place))];
        Vec3 extent = new Vec3(Farthest(0), Farthest(1), Farthest(2))
            + ((law.Ranges.Longest + 2 * law.Ranges.Slack) * Vec3.One).Over(cell.Widths);
        _images.Clear();
        _owners.Clear();
        _sources.Clear();
        for (int index = 0; index < _all.Length; index++)
        {
            ref readonly Ion ion = ref ions[_all[index].Id];
            _all[index].Listed = _all[index].Place;
            Int3 first = default(Int3) - Int3.Floor(extent + fractional[index]),
                last = Int3.Floor(extent - fractional[index]);
            for (int x = first.X; x <= last.X; x++)
                for (int y = first.Y; y <= last.Y; y++)
                    for (int z = first.Z; z <= last.Z; z++)
                    {
                        Vec3 period = cell.CartesianVector(new Vec3(x, y, z));
                        _images.Add(new Image((float)period.X, (float)period.Y, (float)period.Z));
                        _owners.Add(Math.Min(index, _targets.Length));
                        _sources.Add(new Body(_all[index].Place + period, ion.Charge, ion.Species));
                    }
        }
        law.Forces.Release();

        double Farthest(int axis) => fractional.Max(place => Math.Abs(place[axis]));
    }

    /// <summary>From its owner, in Å.</summary>
    private readonly record struct Image(float X, float Y, float Z);

    /// <summary>Places are Cartesian. The step and the momentum are as for a <see cref="Mover"/>.</summary>
    private struct Traveller(int id, Ion ion, Vec3 start, double step)
    {
        public readonly int Id = id,
            Species = ion.Species;
        public readonly double Charge = ion.Charge,
            Step = step,
            RootOfMass = 1 / step;
        public Vec3 Start = start,
            Place = start,
            Momentum;

        /// <summary>Where it was when the images were listed.</summary>
        public Vec3 Listed;

        /// <summary>The last that was its nearest.</summary>
        public int Site = -1;
    }
}
