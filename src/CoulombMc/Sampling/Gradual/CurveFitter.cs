using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;

namespace CoulombMc.Sampling.Gradual;

/// <summary>Keeps the curves of a rough law. They depend on nothing that a gradual move can change.</summary>
internal sealed class CurveFitter
{
    /// <summary>By species. For one whose ions have charges of their own, it is the middle of their range.</summary>
    private readonly double[] _charges;
    private readonly bool _chargesAreAlike;
    private Subject _fittedTo;
    private PairCurves? _curves;

    public CurveFitter(Configuration ions, IReadOnlyList<Species> species)
    {
        ILookup<int, double> held = ions.Slots.ToArray().ToLookup(ion => ion.Species, ion => ion.Charge);
        double[][] charges =
            [.. species.Select((one, index) => one.Charge is { } given ? [given] : held[index].DefaultIfEmpty().ToArray())];
        _charges = [.. charges.Select(own => (own.Min() + own.Max()) / 2)];
        _chargesAreAlike = charges.All(own => own.Min() == own.Max());
    }

    public PairCurves For(in RoughLaw law, Metropolis metropolis, Scales scales)
    {
        // Only its size matters, and annealing must not cause a fit at every step.
        double thermalEnergy = Math.ScaleB(1.5, Math.ILogB(metropolis.ThermalEnergy));
        ForceField field = metropolis.Hamiltonian.Field;
        var wanted = new Subject(field, law.CoulombFactor, law.Ranges, scales.Spacing, thermalEnergy);
        if (_curves is null || _fittedTo != wanted)
        {
            double[] charges = law.CoulombFactor == 0 ? new double[_charges.Length] : _charges;
            _curves = new PairCurves(field, charges, law.Ranges, scales.Spacing, thermalEnergy);
            _fittedTo = wanted;
        }
        return _curves;
    }

    /// <summary>Null where they cannot stand in for the pair potentials and the charges themselves.</summary>
    public PairCurves? IfFaithful(in RoughLaw law, Metropolis metropolis, Scales scales) =>
        !law.HasBareCharges && _chargesAreAlike && For(law, metropolis, scales) is { AreFaithful: true } curves ? curves : null;

    private readonly record struct Subject(ForceField Field, double Coulomb, RoughRanges Ranges, double Spacing, double ThermalEnergy);
}
