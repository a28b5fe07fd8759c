using CoulombMc.Storage.Checkpoints;

namespace CoulombMc.EndToEnd.Tests.Running;

/// <summary>Each job here would outlast the tests' patience by far if its long work did not heed the stop.</summary>
public sealed class LongWorkTests : RunTest
{
    private static readonly string[] EndlessWidom =
    [
        "observables.widom={group={Na=1,Cl=1},insertions=2e9,every_sweeps=1}",
        "run.equilibration_sweeps=0",
        "run.chains=2",
        "observables.trajectory=",
    ];

    [Fact]
    public void A_signal_to_one_rank_stops_the_Widom_insertions_of_all()
    {
        RunningProgram launcher = Scratch.StartUnder(Mpich, 2, Into("out", EndlessWidom));
        launcher.WaitUntil(() => RunStatus.TryRead(Folder("out")) is not null);
        RunningProgram.Send(RanksOf(launcher).Max(), Signal.User1);
        launcher.Wait().Expect(75);
        Assert.Equal("stopped", (string?)SummaryOf("out")["status"]);
    }

    [Fact]
    public void The_walltime_stops_Widom_insertions_and_the_run_is_not_finished_without_its_last_sample()
    {
        // However slow the machine is, one of these outlasts the set-up.
        foreach (int seconds in (int[])[3, 10, 30])
        {
            Outcome outcome = Scratch.Run(Into("out", [.. EndlessWidom, "run.chains=1", "run.sweeps=1", $"run.walltime={seconds}s"]));
            if (!outcome.Expect(75).Errors.Contains("Stopped during the set-up", StringComparison.Ordinal))
                break;
        }
        Assert.Equal("stopped", (string?)SummaryOf("out")["status"]);
    }

    [Fact]
    public void The_walltime_stops_a_set_up_with_a_huge_cutoff_and_nothing_is_left_in_the_way()
    {
        string[] huge = ["system.lattice.repeat=12", "short_range.cutoff=1500", "run.chains=1", "observables.trajectory="];
        Outcome outcome = Scratch.Run(Into("out", [.. huge, "run.walltime=1s"])).Expect(75);
        Assert.Contains("Stopped during the set-up", outcome.Errors, StringComparison.Ordinal);
        Finish("out", "run.sweeps=1");
    }
}
