using CoulombMc.Energies;

namespace CoulombMc.Planning;

/// <summary>
/// Measures the error of a solver's total Coulomb energy. A small system has its exact total. In a large one that would cost more than
/// O(N), so the error per ion is half the mean error of removing one, over a sample.
/// </summary>
internal sealed class EnergyGauge
{
    public const int MostIonsSummedWhole = 1000;

    private readonly Configuration _ions;
    private readonly double? _exactTotal;
    private readonly int[] _sample;
    private readonly double[] _exactRemovals;

    public EnergyGauge(Hamiltonian exact, int sampledIons)
    {
        _ions = exact.Ions;
        _sample = [.. SpreadIds(sampledIons)];
        _exactRemovals = exact.Solver.PriceRemovals(_sample);
        if (_ions.Count <= MostIonsSummedWhole)
            _exactTotal = exact.Measure().Coulomb;
    }

    public Configuration Ions => _ions;

    /// <summary>In eV, with its standard error.</summary>
    public (double Mean, double Noise) ErrorPerIon(Hamiltonian solver)
    {
        if (_exactTotal is { } total)
            return ((solver.Measure().Coulomb - total) / Math.Max(1, _ions.Count), 0);
        (double mean, double noise) = CoulombError.MeanAndNoise(RemovalErrors(solver));
        return (-mean / 2, noise / 2 * Math.Sqrt(1 - (double)_sample.Length / _ions.Count));
    }

    /// <summary>In eV, for each ion of the sample.</summary>
    public double[] RemovalErrors(Hamiltonian solver) =>
        [.. solver.Solver.PriceRemovals(_sample).Zip(_exactRemovals, (price, exact) => price - exact)];

    /// <summary>All ids if they are few; otherwise ids a golden ratio apart, which no lattice's period divides.</summary>
    private IEnumerable<int> SpreadIds(int count)
    {
        int[]? present = _ions.Count == _ions.IdLimit ? null : [.. Enumerable.Range(0, _ions.IdLimit).Where(_ions.Contains)];
        IEnumerable<int> places =
            _ions.Count <= count
                ? Enumerable.Range(0, _ions.Count)
                : Enumerable.Range(0, count).Select(i => (int)(i * 0.6180339887498949 % 1 * _ions.Count)).Distinct();
        return places.Select(place => present?[place] ?? place);
    }
}
