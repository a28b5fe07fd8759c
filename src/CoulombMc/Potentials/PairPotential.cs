using CoulombMc.Model;

namespace CoulombMc.Potentials;

/// <summary>The slots of a pair's row of kernel parameters. A form leaves those of other forms at zero.</summary>
internal enum PairParameter
{
    CoreSquared,
    Shift,
    Twelfth,
    Sixth,
    Prefactor,
    ExponentAtZero,
    ExponentSlope,
    DispersionSixth,
    DispersionEighth,
    TableNumber,
    TableScale,
    Count,
}

/// <summary>The plain, scalar description of a pair form, without cutoff or shift. Each has a SIMD kernel beside it.</summary>
internal abstract class PairPotential
{
    public static PairPotential From(PairForm form) =>
        form switch
        {
            LennardJones f => new LennardJonesPotential(f),
            Buckingham f => new ExponentialPotential(new BornMayerHuggins(f.A, f.Rho, 0, f.C, 0)),
            BornMayerHuggins f => new ExponentialPotential(f),
            HardSphere f => new HardSpherePotential(f.Diameter),
            PairTable f => new TablePotential(f),
            _ => throw new ArgumentException($"Unknown pair form {form}.", nameof(form)),
        };

    public abstract double Energy(double r);

    /// <summary>∫ u r² dr from the cutoff to infinity.</summary>
    public virtual double TailIntegral(double cutoff) => 0;

    /// <summary>
    /// The distance inside which the pair overlaps: zero if its own repulsion keeps it apart, and null if nothing does.
    /// </summary>
    /// <param name="coulomb">The pair's Coulomb energy at 1 Å.</param>
    /// <param name="cutoff">The form's cutoff.</param>
    public abstract double? Core(double coulomb, double cutoff);

    /// <summary>Fills in this form's parameters, for distances measured in units of <paramref name="unit"/> Å.</summary>
    public virtual void WriteParameters(Span<double> row, double unit) { }
}

internal sealed class HardSpherePotential(double diameter) : PairPotential
{
    public override double Energy(double r) => 0;

    public override double? Core(double coulomb, double cutoff) => diameter > 0 ? diameter : null;
}
