using CoulombMc.Geometry;
using CoulombMc.Model;

namespace CoulombMc.Observables;

/// <summary>
/// The hard spheres' share of PV: kT σ/3 for each pair per unit of distance at contact. Pairs in a thin shell outside contact are
/// weighted so as to extrapolate their density to contact, exactly if it is a quadratic across the shell.
/// </summary>
internal sealed class ContactVirial
{
    private const double ClosePacking = 0.7405;

    private readonly Job _job;
    private readonly Configuration _ions;
    private readonly (int First, int Second, double Diameter)[] _spheres;
    private readonly (double Diameter, double Shell)[,] _shells;
    private readonly double[] _largestCharges;

    public ContactVirial(Job job, Configuration ions)
    {
        (_job, _ions) = (job, ions);
        _spheres = [.. job.Interactions.Pairs.Where(pair => pair.Form is HardSphere { Diameter: > 0 }).Select(pair => (pair.First, pair.Second, ((HardSphere)pair.Form).Diameter))];
        _shells = new (double, double)[job.Species.Count, job.Species.Count];
        _largestCharges = [.. job.Species.Select(species => Math.Abs(species.Charge ?? 0))];
        if (_spheres.Length == 0) return;
        foreach (ref readonly Ion ion in ions.Slots)
            if (ion.Species >= 0) _largestCharges[ion.Species] = Math.Max(_largestCharges[ion.Species], Math.Abs(ion.Charge));
    }

    /// <summary>In eV.</summary>
    public double Measure(double thermalEnergy)
    {
        if (_spheres.Length == 0 || _ions.Count == 0) return 0;
        double packing = 0, range = 0;
        foreach ((int first, int second, double diameter) in _spheres)
            if (first == second) packing += _ions.CountBySpecies[first] * Math.PI / 6 * Math.Pow(diameter, 3) / _ions.Box.Volume;
        double crowding = 6 * packing / Math.Max(1 - packing / ClosePacking, 0.01);
        foreach ((int first, int second, double diameter) in _spheres)
        {
            // g(r) falls off from contact faster the stronger the coupling and the denser the packing. A shell half as thick as
            // that decay leaves a bias of about 0.1% of the contact term.
            double coupling = Constants.Coulomb * _largestCharges[first] * _largestCharges[second] / (_job.Interactions.RelativePermittivity * diameter * thermalEnergy);
            double shell = diameter / (2 * (1 + coupling + crowding));
            _shells[first, second] = _shells[second, first] = (diameter, shell);
            range = Math.Max(range, diameter + shell);
        }
        var sum = new ContactSum(_ions, _shells);
        PairSearch.Visit(_ions, range, ref sum);
        return thermalEnergy * sum.Total / 3;
    }

    private struct ContactSum(Configuration ions, (double Diameter, double Shell)[,] shells) : IPairVisitor
    {
        public double Total { get; private set; }

        public void Visit(int first, int second, double distanceSquared)
        {
            (double diameter, double shell) = shells[ions[first].Species, ions[second].Species];
            if (shell == 0 || ions[first].IsFrozen && ions[second].IsFrozen) return;
            double x = (Math.Sqrt(distanceSquared) - diameter) / shell;
            if (x < 1) Total += diameter / shell * (9 - 36 * x + 30 * x * x);
        }
    }
}
