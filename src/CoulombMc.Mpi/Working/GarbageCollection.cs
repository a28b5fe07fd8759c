using CoulombMc.Simulation;

namespace CoulombMc.Mpi.Working;

internal static class GarbageCollection
{
    private const int ManyIons = 50_000,
        ManyBytes = 20_000_000;

    /// <summary>
    /// Left to itself the collector lets dead arrays grow to the size of the live ones, which for a large chain is memory that the node
    /// may not have.
    /// </summary>
    public static void ForceIfLarge(Chain chain, long deadBytes = 0)
    {
        if (chain.Ions.IdLimit > ManyIons || deadBytes > ManyBytes)
            Force();
    }

    /// <summary>Also gives the freed memory back to the system.</summary>
    public static void Force() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
}
