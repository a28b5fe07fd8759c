using System.Numerics;

namespace CoulombMc.Sampling;

/// <summary>The change of a momentum in a velocity-Verlet step, in units in which the momentum is standard normal.</summary>
internal static class Kick
{
    /// <summary>
    /// No thermal force gives such a kick. That of an overlap would give one that is always rejected, and the ion would be stuck.
    /// </summary>
    private const double Largest = 4;

    [MethodImpl(Jit.Inline)]
    public static Vec3 Of(double scale, Vec3 force)
    {
        Vec3 kick = scale * force;
        return kick.LengthSquared <= Largest * Largest ? kick
            : kick.IsFinite ? Largest / kick.Length * kick
            : default;
    }

    /// <summary>One component, for several ions. It is finite whatever the force.</summary>
    [MethodImpl(Jit.Inline)]
    public static Vector<float> Of(Vector<float> scale, Vector<float> force) =>
        Vector.MinNumber(Vector.MaxNumber(scale * force, Vector.Create((float)-Largest)), Vector.Create((float)Largest));
}
