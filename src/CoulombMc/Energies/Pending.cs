// The agreed interface of the energy terms. The implementation replaces this file.
#pragma warning disable
using CoulombMc.Electrostatics;
using CoulombMc.Energies;
using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Persistence;
using CoulombMc.Potentials;

namespace CoulombMc.Energies
{
    /// <summary>Prices changes to a configuration, and applies those that are accepted. It keeps no running energy.</summary>
    internal sealed class Hamiltonian : IDisposable
    {
        /// <summary>Builds the expansions from the ions. Owns the configuration from then on.</summary>
        public Hamiltonian(Configuration ions, ForceField field, SolverPlan plan, int threads = 1) => throw new NotImplementedException();

        /// <summary>Continues bit for bit from what Save wrote (names under "electrostatics/"). The caller saves and restores the ions and box.</summary>
        public static Hamiltonian Restore(Configuration ions, ForceField field, Snapshot saved, int threads = 1) => throw new NotImplementedException();

        public Configuration Ions { get; }

        public ForceField Field { get; }

        public SolverPlan Plan { get; }

        /// <summary>Alters nothing. Energy.Forbidden on an overlap.</summary>
        public Energy Propose(Change change) => throw new NotImplementedException();

        /// <summary>Updates the expansions and the configuration. Needs no earlier Propose.</summary>
        public void Accept(Change change) => throw new NotImplementedException();

        /// <summary>The change of energy if the box's edges were stretched by these factors, at fixed fractional coordinates. Equal factors cost O(1) in Coulomb.</summary>
        public Energy ProposeScaling(Vec3 factors, Energy current) => throw new NotImplementedException();

        /// <summary>Applies the last proposed scaling.</summary>
        public void AcceptScaling() => throw new NotImplementedException();

        /// <summary>The energy from the present expansions, in O(N).</summary>
        public Energy Measure() => throw new NotImplementedException();

        /// <summary>Builds the expansions afresh, and measures.</summary>
        public Energy Recompute() => throw new NotImplementedException();

        /// <summary>The pair potentials' share of P V in eV: −Σ r u′(r)/3 and the tail. Hard-sphere contacts and the Coulomb share (U/3) are not in it.</summary>
        public double PairVirial() => throw new NotImplementedException();

        /// <summary>
        /// Cellwise plans only. Opens a pass of exactly this many displacement steps over the unfrozen ions of these species (there must be at least one),
        /// on a grid shifted by three uniform numbers; phase is a fourth. Each step calls NextInPass, then Propose and perhaps Accept with a
        /// displacement of that ion (Forbidden if it leaves its leaf). Nothing else but Save may be called until the steps are used up.
        /// Between passes every method works. A batch of other changes costs an O(N) set-up, so batch them.
        /// </summary>
        public void BeginPass(long steps, Vec3 shift, double phase, ReadOnlySpan<bool> movesSpecies) => throw new NotImplementedException();

        public long StepsLeftInPass { get; }

        public int NextInPass(double uniform) => throw new NotImplementedException();

        public void Save(Snapshot snapshot) => throw new NotImplementedException();

        public void Dispose() { }
    }
}

namespace CoulombMc.Potentials
{
    internal sealed class ForceField
    {
        /// <summary>The ions supply the range of charges of species that have no charge of their own. Works with an empty configuration otherwise.</summary>
        public static ForceField For(Job job, Configuration ions) => throw new NotImplementedException();

        /// <summary>The distance below which two species overlap: hard core, inner wall, or Constants.ClosestApproach. Zero for a vacancy.</summary>
        public double Core(int first, int second) => throw new NotImplementedException();

        public double LargestCore { get; }

        /// <summary>Whether anything keeps these two species from collapsing onto each other under their Coulomb attraction.</summary>
        public bool Repels(int first, int second) => throw new NotImplementedException();

        /// <summary>The pair energy at a distance, with cutoff and shift; infinite inside a hard core or inner wall.</summary>
        public double PairEnergy(int first, int second, double distance) => throw new NotImplementedException();
    }
}

namespace CoulombMc.Geometry
{
    internal interface IPairVisitor
    {
        void Visit(int first, int second, double distanceSquared);
    }

    internal static class PairSearch
    {
        /// <summary>Visits once each pair of ids, and each periodic image of it, closer than the range. Any box, O(N).</summary>
        public static void Visit<TVisitor>(Configuration ions, double range, ref TVisitor visitor) where TVisitor : struct, IPairVisitor => throw new NotImplementedException();
    }
}

namespace CoulombMc.Electrostatics
{
    internal sealed record SolverPlan
    {
        /// <summary>Never Auto.</summary>
        public CoulombMethod Method { get; init; }

        /// <summary>Zero for methods without expansions, like Levels.</summary>
        public int Terms { get; init; }

        public int Levels { get; }

        /// <summary>For the log, such as "local, 12 terms, 12×12×12 leaves".</summary>
        public string Describe() => throw new NotImplementedException();
    }

    /// <summary>What the chain will ask of the solver.</summary>
    internal sealed record Workload
    {
        /// <summary>kT in eV, at the lowest temperature.</summary>
        public required double ThermalEnergy { get; init; }

        /// <summary>The share of steps that are displacements; zero for a job that is only priced, never run.</summary>
        public double DisplacementShare { get; init; }

        /// <summary>The share of steps that are swaps, exchanges, transmutations or test insertions.</summary>
        public double NonLocalShare { get; init; }

        /// <summary>The share of steps that scale the box by unequal factors.</summary>
        public double ReshapingShare { get; init; }

        /// <summary>The largest max_step of a displacement, in Å.</summary>
        public double MaxStep { get; init; } = 0.25;

        public double Acceptance { get; init; } = 0.44;
    }

    /// <summary>Errors in kT against Ewald (or the direct sum in free space). Mean is that of the worst kind of move; Trials counts all kinds.</summary>
    internal readonly record struct CoulombError(double Mean, double Worst, int Trials);

    /// <summary>Reason is a sentence for the log. StepMicroseconds is the cost model's estimate, and Bytes the chain's memory.</summary>
    internal sealed record PlannedSolver(Hamiltonian Hamiltonian, CoulombError Error, string Reason, double StepMicroseconds, long Bytes);

    internal static class SolverPlanner
    {
        /// <summary>How many trial changes of each kind Choose wants.</summary>
        public const int TrialsPerKind = 1000;

        /// <summary>
        /// Chooses method, grid and terms deterministically and builds the solver. trials: for each kind of move, sample changes of this configuration.
        /// Throws BadInputException for a method that does not fit the box. To choose again and keep the method, pass it in the settings.
        /// </summary>
        public static PlannedSolver Choose(Configuration ions, ForceField field, ElectrostaticsSettings settings, Workload workload,
            IReadOnlyList<IReadOnlyList<Change>> trials, int threads = 1) => throw new NotImplementedException();

        /// <summary>Whether the box or the number of ions has changed so much that Choose should be called again. O(1).</summary>
        public static bool IsOutgrown(Energies.Hamiltonian hamiltonian) => throw new NotImplementedException();

        /// <summary>Measures the solver's error on these trials, between passes. Costs about as much as Recompute.</summary>
        public static CoulombError MeasureError(Energies.Hamiltonian hamiltonian, double thermalEnergy, double tolerance, IReadOnlyList<IReadOnlyList<Change>> trials) => throw new NotImplementedException();

        /// <summary>An upper estimate of one chain's peak memory, before anything is built.</summary>
        public static long EstimateBytes(long ions, ElectrostaticsSettings settings) => 300 * ions;
    }
}
