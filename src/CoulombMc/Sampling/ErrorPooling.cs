using CoulombMc.Electrostatics;

namespace CoulombMc.Sampling;

internal static class ErrorPooling
{
    /// <summary>The error over the trials of both measurements.</summary>
    public static CoulombError Combine(CoulombError a, CoulombError b)
    {
        long trials = (long)a.Trials + b.Trials;
        double mean = trials == 0 ? 0 : a.Mean + (b.Mean - a.Mean) * b.Trials / trials;
        return new CoulombError(mean, Math.Max(a.Worst, b.Worst), (int)Math.Min(trials, int.MaxValue));
    }
}
