using CoulombMc.Mpi.Communicators;
using CoulombMc.Mpi.Coordinating;
using CoulombMc.Mpi.Messages;
using CoulombMc.Mpi.Working;

namespace CoulombMc.Mpi;

/// <summary>Runs this process's part of a job: one rank under a launcher, or all of them as threads without one.</summary>
internal static class Runner
{
    public static RunEnd Run(RunRequest request, Launcher launcher)
    {
        try
        {
            return launcher.Size == 1 ? RunInProcess(request, launcher) : RunUnderMpi(request, launcher);
        }
        catch (Exception exception)
        {
            // The ranks could not connect, so they cannot agree who speaks. The first on each host does, and the others
            // leave quietly, lest the launcher kill it before it has spoken.
            if (!launcher.IsFirstOnHost)
                return RunEnd.Finished;
            Failure failure = request.Explain(exception);
            request.Listener.Failed(failure);
            return failure.End();
        }
    }

    private static RunEnd RunUnderMpi(RunRequest request, Launcher launcher)
    {
        using ICommunicator communicator = MpiLibrary.Connect(launcher);
        return RunRank(communicator, request, () => OpenRun.Open(request, communicator.Size));
    }

    private static RunEnd RunInProcess(RunRequest request, Launcher launcher)
    {
        using OpenRun run = OpenRun.Open(request, ranks: 1);
        // mpiexec -n 1 asks for one core's worth of chains.
        int ranks = launcher.Wiring == Wiring.None ? Math.Min(run.Header.Chains, Machine.Current.Cores) : 1;
        InProcessCommunicator[] communicators = InProcessCommunicator.Create(ranks);
        Thread[] others =
        [
            .. communicators.Skip(1).Select(communicator => new Thread(() => RunRank(communicator, request, () => run))),
        ];
        foreach (Thread thread in others)
            thread.Start();
        RunEnd end = RunRank(communicators[0], request, () => run);
        foreach (Thread thread in others)
            thread.Join();
        return end;
    }

    private static RunEnd RunRank(ICommunicator communicator, RunRequest request, Func<OpenRun> open)
    {
        try
        {
            var messenger = new Messenger(communicator);
            using var worker = new Worker(messenger, request);
            return communicator.Rank == 0 ? Coordinator.Run(new Switchboard(messenger, worker), request, open) : worker.Serve();
        }
        catch (Exception exception)
        {
            // Messages themselves have failed. Finalising would wait for the other ranks for ever.
            request.Listener.Failed(Failure.From(exception));
            communicator.Abort(1);
            return RunEnd.Failed;
        }
    }
}
