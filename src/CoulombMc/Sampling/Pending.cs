// The agreed interface of a chain. The implementation replaces this file.
#pragma warning disable
using CoulombMc.Electrostatics;
using CoulombMc.Energies;
using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Persistence;
using CoulombMc.Potentials;

namespace CoulombMc.Sampling
{
    /// <summary>One Markov chain. With a ladder of R temperatures, chain k is replica k % R of ladder k / R.</summary>
    internal sealed class Chain : IDisposable
    {
        /// <summary>How many doubles a replica offers at an exchange.</summary>
        public const int OfferLength = 2;

        /// <summary>Builds and checks the start, and chooses the solver. Throws BadInputException.</summary>
        public static Chain Start(Job job, long seed, int index, int threads = 1) => throw new NotImplementedException();

        /// <summary>Needs no structure file. The job may have another production length or other intervals.</summary>
        public static Chain Restore(Job job, long seed, int index, Snapshot saved, int threads = 1) => throw new NotImplementedException();

        public int Index { get; }
        public long Steps { get; }
        public long EquilibrationSteps { get; }
        public long TotalSteps { get; }
        public long StepsPerSweep { get; }
        public bool IsFinished { get; }
        public Configuration Ions { get; }
        public Energy Energy { get; }
        public double Temperature { get; }
        public SolverPlan Plan { get; }

        /// <summary>Of all moves in the present phase. Cheap.</summary>
        public double Acceptance { get; }

        /// <summary>Time spent in this process. Not saved.</summary>
        public PhaseTimes Times { get; }

        /// <summary>Makes up to this many steps, and returns how many. Returns early when finished, when a frame is due and when an exchange is due.</summary>
        public long Advance(long steps) => throw new NotImplementedException();

        /// <summary>Whether the last Advance ended on a frame of this chain's trajectory. False after Restore: write the frame before a checkpoint.</summary>
        public bool IsFrameDue { get; }

        /// <summary>Advance makes no steps until Exchange is called. Survives Save and Restore. False while finished.</summary>
        public bool AwaitsExchange { get; }

        public void WriteOffer(Span<double> offer) => throw new NotImplementedException();

        /// <summary>offers: those of all R replicas of this ladder, in chain order.</summary>
        public void Exchange(ReadOnlySpan<double> offers) => throw new NotImplementedException();

        /// <summary>Sentences for the log since the last call, such as the planner's reasons.</summary>
        public IReadOnlyList<string> TakeNotes() => throw new NotImplementedException();

        /// <summary>Everything, at any step. It includes the arrays of Results under the same names, so that a Pool takes either.</summary>
        public Snapshot Save() => throw new NotImplementedException();

        /// <summary>Series, histograms and counters; no ions. All names start with "results/".</summary>
        public Snapshot Results() => throw new NotImplementedException();

        public void Dispose() { }
    }

    internal readonly record struct PhaseTimes(TimeSpan SetUp, TimeSpan Moves, TimeSpan Sampling, TimeSpan Checks);

    internal static class ChainSetUp
    {
        /// <summary>What a chain does with its start: refuses moves and lengths that cannot work, draws trials and calls SolverPlanner.Choose. For `check`.</summary>
        public static PlannedSolver Plan(Job job, Configuration ions, ForceField field, long seed, int chain, int threads = 1) => throw new NotImplementedException();

        /// <summary>Equilibration and production together.</summary>
        public static long TotalSteps(Job job, Configuration start) => throw new NotImplementedException();
    }

    internal static class TrialChanges
    {
        /// <summary>Random displacements of up to ±maxStep Å a component. For `energy` without a file of moves.</summary>
        public static IReadOnlyList<Change> Displacements(Job job, Configuration ions, double maxStep, int count, long seed) => throw new NotImplementedException();
    }
}

namespace CoulombMc.Observables
{
    /// <summary>Pools the results of chains, fed in chain order, in memory that does not grow with their number. Several runs of one job may follow each other.</summary>
    /// <param name="tracedChains">How many chains (or ladders) keep their traces in the summary.</param>
    internal sealed class Pool(int tracedChains = 0)
    {
        public void Add(Snapshot results) => throw new NotImplementedException();

        public Summary Summarize() => throw new NotImplementedException();
    }
}

namespace CoulombMc.Starts
{
    internal static class Start
    {
        /// <summary>Source, repeat, substitutions, frozen regions. Does not check.</summary>
        public static Configuration Build(Job job, long seed, int chain) => throw new NotImplementedException();

        /// <summary>The number of ions that Build would give, without building a lattice, a random start or a repeat. For the memory estimate.</summary>
        public static long CountIons(Job job) => throw new NotImplementedException();

        /// <summary>For readers of saved chains: the ions and box in a Chain.Save snapshot.</summary>
        public static Configuration FromSnapshot(Snapshot saved) => throw new NotImplementedException();
    }
}
