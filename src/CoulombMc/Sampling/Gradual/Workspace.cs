using System.Runtime.InteropServices;
using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;
using CoulombMc.Solvers;

namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// Copies the surroundings of a change, relaxes them while it is made, and describes the outcome as one larger change. The chain's
/// own ions are only read.
/// </summary>
/// <param name="ions">The chain's.</param>
/// <param name="roams">Whether an ion may be displaced.</param>
/// <param name="curves">Of the near forces.</param>
internal sealed class Workspace(Configuration ions, Func<Ion, bool> roams, CurveFitter curves)
{
    /// <summary>In spacings.</summary>
    private const double AnchorSpread = 0.3;

    private readonly Relaxation _relaxation = new();
    private readonly List<int> _near = [],
        _bystanders = [];

    /// <summary>The proposed change, with every ion where the relaxation has left it.</summary>
    public Change Outcome { get; } = new();

    public double PairsSummed => _relaxation.PairsSummed;

    /// <inheritdoc cref="Relaxation.RoughChange"/>
    public double RoughChange => _relaxation.RoughChange;

    /// <summary>The bystanders of the last run: id, shift in Å, and the force before the change in kT/Å.</summary>
    public IEnumerable<(int Id, Vec3 Shift, Vec3 FirstForce)> Bystanders =>
        _relaxation.FirstForces.Select((force, index) => (_bystanders[index], _relaxation.Movers[index].Shift, force));

    /// <summary>The logarithm of a factor of the acceptance; minus infinity if the outcome has no way back.</summary>
    public double Relax(Change change, Metropolis metropolis, in Effort effort, Scales scales)
    {
        ISolver solver = metropolis.Hamiltonian.Solver;
        ForceField field = solver.SetUp.Field;
        Box box = ions.Box;
        double spread = Math.Min(AnchorSpread * scales.Spacing, box.Reduced.Widths.Min / (4.1 * Scene.LongestTether));
        List<Role> roles = Role.In(change, ions, field.IsInert);
        Mover[] named = [.. roles.Select(role => MoverOf(role, change, scales, spread, metropolis.Random))];

        var law = RoughLaw.Begin(solver, box, scales);
        var region = new Region(
            box,
            named.SelectMany(mover => (Vec3[])[AnchorOf(mover.Before, mover), AnchorOf(mover.After, mover)]).Distinct(),
            effort.Radius,
            scales.Spacing,
            law.Ranges.Longest,
            law.HasBareCharges
        );
        Gather(change, region, solver, law.Waves, scales, metropolis.Random);
        foreach (Mover mover in named)
            _relaxation.Movers.Add(mover with { Before = InRegion(mover.Before, mover), After = InRegion(mover.After, mover) });

        var scene = new Scene(box, region, law, metropolis.Beta, spread);
        double logOdds = _relaxation.Run(scene, curves.IfFaithful(law, metropolis, scales), effort.Stages, metropolis.Random);
        return double.IsFinite(logOdds) && TryDescribe(change, roles) ? logOdds : double.NegativeInfinity;

        Ion InRegion(Ion ion, Mover mover) => ion with { Position = region.PlaceOf(AnchorOf(ion, mover)) + mover.FromAnchor };
    }

    private Vec3 AnchorOf(in Ion ion, in Mover mover)
    {
        Vec3 anchor = ion.Position - ions.Box.FractionalVector(mover.FromAnchor);
        return ions.Box.Boundaries.Choose(Box.Wrap(anchor), anchor);
    }

    /// <summary>
    /// An ion that appears or vanishes stays in place, where its move has drawn it or will find it. The others move, so their region is
    /// fixed by an anchor drawn near them, which the reverse change could draw as well.
    /// </summary>
    private Mover MoverOf(Role role, Change change, Scales scales, double spread, RandomStream random)
    {
        Ion before = role.Before >= 0 ? ions[change.Removed[role.Before]] : Configuration.Absent,
            after = role.After >= 0 ? change.Added[role.After].Ion : Configuration.Absent with { Position = before.Position };
        if (role.Before < 0)
            before = before with { Position = after.Position };
        return roams(before) && roams(after)
            ? new Mover(before, after, Math.Sqrt(scales.Step(before.Species) * scales.Step(after.Species)),
                spread * random.NormalVector())
            : new Mover(before, after, 0);
    }

    /// <summary>Draws the bystanders, and lists the ions that stand still.</summary>
    [MethodImpl(Jit.Kernel)]
    private void Gather(Change change, Region region, ISolver solver, RoughWaves? waves, Scales scales, RandomStream random)
    {
        ListNear(region, solver, isWholeBox: waves is not null);
        _bystanders.Clear();
        _relaxation.Still.Clear();
        for (int index = 0; index < _near.Count; index++)
        {
            int id = _near[index];
            if ((index > 0 && id == _near[index - 1]) || change.Removed.Contains(id))
                continue;
            ref readonly Ion ion = ref ions[id];
            Vec3 place = region.PlaceOf(ion.Position);
            if (region.MayFeel(place))
            {
                if (region.ChanceOfRelaxing(place, out _) is > 0 and double chance && roams(ion) && random.Uniform() < chance)
                {
                    _bystanders.Add(id);
                    continue;
                }
                region.AddImages(place, ion.Charge, ion.Species, _relaxation.Still);
            }
            waves?.AddStill(place, ion.Charge);
        }

        RoughLaw.GroupByPlace(CollectionsMarshal.AsSpan(_bystanders), id => region.PlaceOf(ions[id].Position));
        _relaxation.Movers.Clear();
        _relaxation.Bystanders = _bystanders.Count;
        foreach (int id in _bystanders)
        {
            Ion ion = ions[id] with { Position = region.PlaceOf(ions[id].Position) };
            _relaxation.Movers.Add(new Mover(ion, ion, scales.Step(ion.Species)));
        }
    }

    /// <summary>An id that is listed twice stands beside itself.</summary>
    private void ListNear(Region region, ISolver solver, bool isWholeBox)
    {
        _near.Clear();
        if (isWholeBox)
        {
            bool[] isInert = solver.SetUp.Field.IsInert;
            _near.AddRange(Enumerable.Range(0, ions.IdLimit).Where(id => ions.Contains(id) && !isInert[ions[id].Species]));
        }
        else if (region.RangeOfCentre < 1.5 * region.RangeOfAnchors)
        {
            solver.ListNear(region.PositionOf(default), region.RangeOfCentre, _near);
        }
        else
        {
            foreach (Vec3 anchor in region.Anchors)
                solver.ListNear(region.PositionOf(anchor), region.RangeOfAnchors, _near);
            _near.Sort();
        }
    }

    private bool TryDescribe(Change change, List<Role> roles)
    {
        Outcome.Clear();
        foreach (int id in change.Removed)
            Outcome.Remove(id);
        for (int index = 0; index < change.Added.Length; index++)
        {
            int role = roles.FindIndex(one => one.After == index);
            Placement added = change.Added[index];
            if (!TryAdd(added.Id, added.Ion, role < 0 ? default : _relaxation.Movers[_bystanders.Count + role].Shift))
                return false;
        }
        for (int index = 0; index < _bystanders.Count; index++)
        {
            Outcome.Remove(_bystanders[index]);
            if (!TryAdd(_bystanders[index], ions[_bystanders[index]], _relaxation.Movers[index].Shift))
                return false;
        }
        return true;

        bool TryAdd(int id, in Ion ion, Vec3 shift)
        {
            bool isInside = ions.Box.TryPlace(ion.Position + ions.Box.FractionalVector(shift), out Vec3 position);
            Outcome.Add(id, ion with { Position = position });
            return isInside;
        }
    }
}
