using CoulombMc.Geometry;
using CoulombMc.Model;

namespace CoulombMc.Sampling;

/// <summary>Small facts that follow from a job.</summary>
internal static class JobFacts
{
    /// <summary>The species that are not vacancies.</summary>
    public static int[] RealSpecies(this Job job) =>
        [.. Enumerable.Range(0, job.Species.Count).Where(species => !job.Species[species].IsVacancy)];

    /// <summary>N: every ion but the vacancies.</summary>
    public static int CountRealIons(this Job job, Configuration ions)
    {
        int count = 0;
        for (int species = 0; species < job.Species.Count; species++)
            if (!job.Species[species].IsVacancy)
                count += ions.CountBySpecies[species];
        return count;
    }

    /// <summary>The imposed pressure in eV/Å³; zero at constant volume.</summary>
    public static double PressureInEnergyUnits(this Job job) =>
        job.Has<VolumeSettings>() ? (job.Ensemble.Pressure ?? 0) / Constants.BarPerEnergyDensity : 0;

    /// <summary>kT at the lowest temperature, where an error of the energy matters most.</summary>
    public static double LowestThermalEnergy(this Job job) => Constants.Boltzmann * job.Ensemble.Temperatures.Min();

    public static bool Has<TMove>(this Job job)
        where TMove : MoveSettings => job.Moves.Any(move => move is TMove);
}
