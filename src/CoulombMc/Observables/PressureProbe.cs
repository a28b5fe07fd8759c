using CoulombMc.Model;
using CoulombMc.Sampling;

namespace CoulombMc.Observables;

/// <summary>
/// The pressure, −∂F/∂V: the ideal gas, the pair virial with its tail, hard-core contacts, and a third of the Coulomb energy,
/// which scales as V^(−1/3). At constant volume it also gives the enthalpy.
/// </summary>
internal sealed class PressureProbe(Job job, Metropolis metropolis) : IProbe
{
    private readonly int[] _realSpecies = job.RealSpecies();
    private readonly ContactVirial _contacts = new(job, metropolis.Ions, metropolis.Hamiltonian.Field);

    public IReadOnlyList<Quantity> Quantities { get; } =
        job.Has<VolumeSettings>()
            ? [new(SeriesNames.Pressure, "bar"), new(SeriesNames.IdealPressure, "bar")]
            : [new(SeriesNames.Pressure, "bar"), new(SeriesNames.IdealPressure, "bar"), new(SeriesNames.Enthalpy, "eV")];

    /// <summary>
    /// The virial theorem needs every unfrozen ion to roam. A species does if it is displaced or exchanged, or takes the places of one
    /// that is.
    /// </summary>
    public static bool Applies(Job job, Roster roster)
    {
        HashSet<int> roaming =
        [
            .. job.Moves.SelectMany(move => (move as DisplaceSettings)?.Species ?? (move as ExchangeSettings)?.Group ?? []),
        ];
        int[][] links =
        [
            .. job.Moves.OfType<SwapSettings>().Select(swap => (int[])[swap.First, swap.Second]),
            .. job.Moves.OfType<TransmuteSettings>().Select(transmute => (int[])[transmute.First, transmute.Second]),
        ];
        while (links.FirstOrDefault(link => roaming.Contains(link[0]) != roaming.Contains(link[1])) is { } link)
            roaming.UnionWith(link);
        return job.RealSpecies().All(species => roaming.Contains(species) || roster.Count(species) == 0);
    }

    public void Measure(Span<double> values)
    {
        double ideal = metropolis.Roster.Count(_realSpecies) * metropolis.ThermalEnergy;
        double total =
            ideal + metropolis.Energy.Coulomb / 3 + metropolis.Hamiltonian.PairVirial() + _contacts.Measure(metropolis.ThermalEnergy);
        double toBar = Constants.BarPerEnergyDensity / metropolis.Ions.Box.Volume;
        (values[0], values[1]) = (total * toBar, ideal * toBar);
        if (values.Length > 2)
            values[2] = metropolis.Energy.Total + total;
    }
}
