using System.Text.RegularExpressions;
using CoulombMc.Analysis;
using CoulombMc.EndToEnd.Tests.Running;
using CoulombMc.Energies;
using CoulombMc.Jobs;
using CoulombMc.Mpi.Placement;
using CoulombMc.Numerics;
using CoulombMc.Planning;
using CoulombMc.Results;
using CoulombMc.Simulation;
using CoulombMc.Solvers;
using CoulombMc.State;
using CoulombMc.Storage.Hdf5;
using CoulombMc.Storage.Jobs;
using CoulombMc.Storage.Jobs.Keys;
using CoulombMc.Tests;
using Xunit.Abstractions;

namespace CoulombMc.EndToEnd.Tests.Generated;

/// <summary>COULOMBMC_JOBS sets how many jobs are tried, and COULOMBMC_FIRST_JOB the first seed. A failure prints its job.</summary>
public sealed class GeneratedJobTests(ITestOutputHelper output) : IDisposable
{
    private const int MostInterruptions = 4,
        QuickJobs = 16;

    private readonly Scratch _scratch = new();

    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(RunTest.Rounds("COULOMBMC_FIRST_JOB", 0), RunTest.Rounds("COULOMBMC_JOBS", QuickJobs))];

    public static TheoryData<int> SeedsWithWeights =>
        [.. Enumerable.Range(RunTest.Rounds("COULOMBMC_FIRST_JOB", 0), RunTest.Rounds("COULOMBMC_JOBS", QuickJobs) / 5)];

    public static TheoryData<int> FurtherSeeds => [.. Enumerable.Range(QuickJobs, 24)];

    [Theory, Trait("Category", "Long")]
    [MemberData(nameof(FurtherSeeds))]
    public Task Further_generated_jobs_are_sound(int seed) => A_generated_job_is_sound(seed);

    [Theory]
    [MemberData(nameof(Seeds), DisableDiscoveryEnumeration = true)]
    public Task A_generated_job_is_sound(int seed) => AssertIsSound(new JobGenerator(seed), seed);

    [Theory]
    [MemberData(nameof(SeedsWithWeights), DisableDiscoveryEnumeration = true)]
    public Task A_generated_job_with_weights_is_sound(int seed) => AssertIsSound(new JobGenerator(seed, (Weights)(1 + seed % 3)), seed);

    public void Dispose() => _scratch.Dispose();

    private async Task AssertIsSound(JobGenerator generated, int seed)
    {
        output.WriteLine(generated.Toml);
        _scratch.Write("pair.table", generated.Table ?? "");
        _scratch.Write("start.xyz", generated.Structure ?? "");
        Job job = JobFile.Load(_scratch.Write("job.toml", generated.Toml), [], JobPurpose.Run).Job;

        await Task.Factory.StartNew(() => Judge(job, seed), TaskCreationOptions.LongRunning).WaitAsync(TimeSpan.FromMinutes(5));
    }

    private void Judge(Job job, int seed)
    {
        long heldBefore = Arena.BytesHeld;
        Chain[] unbroken;
        try
        {
            unbroken = Run(job, seed, breaks: null);
        }
        catch (BadInputException refusal)
        {
            // All else that the generator writes is valid.
            output.WriteLine($"Refused: {refusal.Message}");
            const string Causes =
                "the box ((grows|shears) without bound|collapses|degenerates)|overlap|do not fit|no repulsion|start has no"
                + "|the bond of chain|no room|this frozen region|all but touch|change it alike|too elongated";
            Assert.Matches(Causes, refusal.Message);
            return;
        }

        Snapshot[] states = [.. unbroken.Select(chain => chain.Save())];
        AssertResultsAreTrue(job, unbroken);
        Array.ForEach(unbroken, chain => chain.Dispose());
        Assert.Equal(heldBefore, Arena.BytesHeld);

        foreach ((Snapshot expected, Chain resumed) in states.Zip(Run(job, seed, breaks: new Random(seed))))
        {
            using (resumed)
                Assert.Empty(Differences(expected, resumed.Save()));
        }
    }

    /// <summary>With <paramref name="breaks"/>, chains are interrupted at random polls, and go on from their saved state.</summary>
    private static Chain[] Run(Job job, int seed, Random? breaks)
    {
        int threads = breaks is null ? 1 : new Resources(job, new ChainDistribution(1, 1), [Machine.Current]).ThreadsOf(rank: 0);
        // Three windows or stages stand for them all.
        int[] indices = [0, job.ChainsInSet / 2, job.ChainsInSet - 1];
        Chain[] chains = [.. indices.Distinct().Select(index => Chain.Start(job, seed, index, threads))];
        int interruptionsLeft = breaks is null ? 0 : MostInterruptions;
        int pollsLeft = breaks?.Next(300) ?? 0;
        while (!chains.All(chain => chain.IsFinished))
        {
            for (int index = 0; index < chains.Length; index++)
            {
                while (chains[index] is { IsFinished: false, AwaitsExchange: false, AwaitsReview: false })
                {
                    try
                    {
                        using var watch = new Interruption(() => interruptionsLeft > 0 && pollsLeft-- <= 0, milliseconds: 0);
                        chains[index].Advance(breaks?.Next(1, 500) ?? long.MaxValue);
                    }
                    catch (OperationCanceledException)
                    {
                        // All together, as in a run: those that a review has ended wait for it again.
                        chains = Array.ConvertAll(chains, Restored);
                        interruptionsLeft--;
                        pollsLeft = (int)Math.Exp(9 * breaks!.NextDouble());
                    }
                }
            }

            Lockstep.Attend(job, chains);
        }

        return chains;

        Chain Restored(Chain chain)
        {
            Snapshot saved = chain.Save();
            chain.Dispose();
            return Chain.Restore(job, seed, chain.Index, saved, threads: 1 + interruptionsLeft % 2);
        }
    }

    private static IEnumerable<string> Differences(Snapshot expected, Snapshot actual)
    {
        return Contents(expected).Except(Contents(actual)).Concat(Contents(actual).Except(Contents(expected))).Select(one => one.Name);

        static IEnumerable<(string Name, string Bytes)> Contents(Snapshot state) =>
            state.Arrays.Select(array => (array.Name, Convert.ToHexString(array.Bytes())));
    }

    private void AssertResultsAreTrue(Job job, Chain[] chains)
    {
        var pool = new Pool();
        foreach (Chain chain in chains)
            pool.Add(chain.Results());
        Summary summary = pool.Summarize();
        double tolerance = job.Electrostatics.Tolerance;
        bool warnsOfError = summary.Warnings.Any(warning => warning.Kind == WarningKind.CoulombError);

        foreach (StateSummary state in summary.States)
        {
            Assert.Empty(state.Observables.Select(observable => observable.Name).Except(chains[0].ObservableNames));
            Assert.All(state.Observables, observable => Assert.True(double.IsFinite(observable.Estimate.Mean), observable.Name));
            Assert.All(state.Curves, curve =>
                Assert.True(curve.Mean.All(double.IsFinite) || curve.Kind == "ln_probability", $"{curve.Kind} {curve.Name}"));
        }

        Assert.All(summary.Warnings, warning => Assert.False(Regex.IsMatch(warning.Text, "NaN|Infinity|∞"), warning.Text));
        Assert.True(summary.CoulombError.Largest <= tolerance || warnsOfError);
        foreach ((Chain chain, ChainSummary reported) in chains.Zip(summary.Chains))
        {
            double exact = ExactEnergy(job, chain.Ions.Clone());
            double unit = job.LowestThermalEnergy() * Math.Max(1, chain.Ions.Count);
            double miss = Math.Max(0, Math.Abs(reported.Energy - exact) - 1e-9 * Math.Abs(exact)) / unit;
            output.WriteLine($"Over the tolerance: energy {miss / tolerance:G2}, moves {summary.CoulombError.Largest / tolerance:G2}");
            Assert.True(miss <= tolerance || warnsOfError, $"{reported.Energy} eV is reported, and the ions have {exact} eV.");
        }
    }

    /// <summary>By the sums that the physics tests hold to the textbook's, at their tightest.</summary>
    private static double ExactEnergy(Job job, Configuration ions)
    {
        CoulombMethod method =
            job.Electrostatics.Method == CoulombMethod.None ? CoulombMethod.None
            : ions.Box.Boundaries != Boundaries.Free ? CoulombMethod.Ewald
            : CoulombMethod.Direct;
        var field = job.ForceFieldOf(ions);
        var settings = new ElectrostaticsSettings { Method = method, Tolerance = 1e-30 };
        var plan = SolverPlanner.Estimate(ions, field, settings, new Workload { ThermalEnergy = 1 });
        using var exact = new Hamiltonian(ions, field, plan);
        return exact.Measure().Total;
    }
}
