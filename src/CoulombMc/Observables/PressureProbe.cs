using CoulombMc.Model;
using CoulombMc.Sampling;

namespace CoulombMc.Observables;

/// <summary>
/// The pressure, −∂F/∂V: the ideal gas, the pair virial with its tail, hard-sphere contacts, and a third of the Coulomb energy,
/// which scales as V^(−1/3). At constant volume it also gives the enthalpy.
/// </summary>
internal sealed class PressureProbe(Job job, Metropolis metropolis) : IProbe
{
    private readonly int[] _realSpecies = job.RealSpecies();
    private readonly ContactVirial _contacts = new(job, metropolis.Ions);

    public IReadOnlyList<Quantity> Quantities { get; } = job.Has<VolumeSettings>()
        ? [new(SeriesNames.Pressure, "bar"), new(SeriesNames.IdealPressure, "bar")]
        : [new(SeriesNames.Pressure, "bar"), new(SeriesNames.IdealPressure, "bar"), new(SeriesNames.Enthalpy, "eV")];

    public void Measure(Span<double> values)
    {
        double ideal = metropolis.Roster.Count(_realSpecies) * metropolis.ThermalEnergy;
        double total = ideal + metropolis.Energy.Coulomb / 3 + metropolis.Hamiltonian.PairVirial() + _contacts.Measure(metropolis.ThermalEnergy);
        double toBar = Constants.BarPerEnergyDensity / metropolis.Ions.Box.Volume;
        (values[0], values[1]) = (total * toBar, ideal * toBar);
        if (values.Length > 2) values[2] = metropolis.Energy.Total + total;
    }
}
