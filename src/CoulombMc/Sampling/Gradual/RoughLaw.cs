using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;
using CoulombMc.Solvers;

namespace CoulombMc.Sampling.Gradual;

/// <summary>The forces of one relaxation.</summary>
/// <param name="Forces">The solver's.</param>
/// <param name="Waves">Null where the charges are bare, or there are none.</param>
/// <param name="CoulombFactor">In eV Å; zero without electrostatics.</param>
/// <param name="Ranges">Of the forces.</param>
internal readonly record struct RoughLaw(RoughForces Forces, RoughWaves? Waves, double CoulombFactor, RoughRanges Ranges)
{
    /// <summary>
    /// In cubed spacings. In a smaller periodic box a region feels its own images, which only Ewald's sum gets right. In a larger one
    /// that has too many waves.
    /// </summary>
    private const double LargestSmallBox = 3000;

    public bool HasBareCharges => CoulombFactor != 0 && Waves is null;

    public static bool IsSmall(Box box, Scales scales) =>
        box.Boundaries.IsBulk && box.Volume < LargestSmallBox * Math.Pow(scales.Spacing, 3);

    /// <summary>Its waves hold no charges yet.</summary>
    public static RoughLaw Begin(ISolver solver, Box box, Scales scales)
    {
        ForceField field = solver.SetUp.Field;
        if (solver.SetUp.Plan.Method == CoulombMethod.None || field.LargestCharge == 0)
            return new(solver.RoughForces, null, 0, new RoughRanges(scales.PairReach, Screening: scales.PairReach));
        if (!IsSmall(box, scales))
            return new(solver.RoughForces, null, field.CoulombFactor, new RoughRanges(scales.PairReach, Screening: 0));

        // A shorter range saves no time, and lets a crystal's Bragg peaks into the forces.
        var ranges = new RoughRanges(scales.PairReach, 0.95 * Math.Sqrt(scales.Spacing * Math.Cbrt(box.Volume)));
        solver.RoughForces.Waves.Begin(box.Reduced, ranges.Screening);
        return new(solver.RoughForces, solver.RoughForces.Waves, field.CoulombFactor, ranges);
    }

    /// <summary>Halves the ions along their longest extent, again and again, so that few sources are near a register of them.</summary>
    public static void GroupByPlace(Span<int> ids, Func<int, Vec3> placeOf)
    {
        const int UsualRegister = 8,
            WidestRegister = 16;
        if (ids.Length <= UsualRegister)
            return;
        Vec3[] places = [.. ids.ToArray().Select(placeOf)];
        int axis = Enumerable.Range(0, 3).MaxBy(one => places.Max(place => place[one]) - places.Min(place => place[one])),
            register = ids.Length > WidestRegister ? WidestRegister : UsualRegister,
            half = (ids.Length + register) / (2 * register) * register;
        Array.ConvertAll(places, place => place[axis]).AsSpan().Sort(ids);
        GroupByPlace(ids[..half], placeOf);
        GroupByPlace(ids[half..], placeOf);
    }
}
