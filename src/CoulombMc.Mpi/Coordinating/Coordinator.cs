using System.Diagnostics;
using CoulombMc.Analysis;
using CoulombMc.Mpi.Messages;
using CoulombMc.Mpi.Placement;
using CoulombMc.Mpi.Requests;
using CoulombMc.Mpi.Working;
using CoulombMc.Results;
using CoulombMc.Starts;
using CoulombMc.Storage;
using CoulombMc.Storage.Checkpoints;
using CoulombMc.Storage.Results;
using CoulombMc.Storage.Text;
using Microsoft.Extensions.Logging;

namespace CoulombMc.Mpi.Coordinating;

/// <summary>Rank 0's part in a run: assign the chains, checkpoint them, decide when to stop, and write the results.</summary>
internal sealed class Coordinator
{
    /// <summary>A full disk is often emptied again, so one failed checkpoint does not end a run.</summary>
    private const int MostFailedCheckpointsInARow = 3;

    /// <summary>With more ions than this on a rank, the set-up takes long enough to be announced.</summary>
    private const long SlowSetUpIons = 200_000;

    private readonly MessageLoop _loop;
    private readonly RunRequest _request;
    private readonly OpenRun _run;
    private readonly ChainDistribution _distribution;
    private readonly ProgressTracker _progress;
    private readonly OfferCollector _offers;
    private readonly Reviewer _reviewer;
    private readonly Dealer _dealer;
    private readonly Checkpointer _checkpointer;
    private readonly Machine[] _machines;
    private readonly HashSet<string> _warnings = [];
    private string? _reasonToStop;
    private int _failedCheckpoints;

    private Coordinator(MessageLoop loop, RunRequest request, OpenRun run)
    {
        _loop = loop;
        _request = request;
        _run = run;
        _distribution = new ChainDistribution(run.Header.Chains, loop.Ranks, run.ChainsDifferInCost);
        _progress = new ProgressTracker(loop.Messenger, _distribution, run, request);
        _offers = new OfferCollector(loop.Messenger, _distribution, run);
        _reviewer = new Reviewer(loop.Messenger, _distribution, run, request.Listener);
        _dealer = new Dealer(loop, _distribution, run, _progress, request.Listener);
        _checkpointer = new Checkpointer(loop, _distribution, run, request.Folder, _dealer);
        _machines = new Machine[loop.Ranks];
    }

    private OutputFolder Folder => _request.Folder;

    public static RunEnd Run(MessageLoop loop, RunRequest request, Func<OpenRun> open)
    {
        OpenRun? run = null;
        RunEnd end;
        try
        {
            run = open();
            end = new Coordinator(loop, request, run).RunToEnd();
        }
        catch (Exception exception)
        {
            Failure failure = request.Explain(exception);
            request.Listener.Failed(failure);
            end = failure.End;
        }
        // The lock is held until the last worker has stopped writing.
        using (run)
            loop.EndWorkers(end);
        return end;
    }

    private RunEnd RunToEnd()
    {
        _loop.On(MessageKind.Progress, _progress.TakeProgress);
        _loop.On(MessageKind.Results, _progress.TakeResults);
        _loop.On(MessageKind.Offer, _offers.Take);
        _loop.On(MessageKind.ReviewWanted, _reviewer.TakeRequest);
        _loop.On(MessageKind.Evidence, _reviewer.TakeEvidence);
        _loop.On(MessageKind.PointFailed, _dealer.TakeFailure);
        _loop.On(MessageKind.StopWanted, Halt);
        _loop.On(MessageKind.Warning, message => WarnOnce(message.Read<string>()));
        Resources resources = SetUp();
        int[] firstReviews = [.. _run.Points.Select(point => _request.At(point.Number, _ => FirstReview(point)))];
        // The first checkpoint claims the folder for this job and its seed, and shows at once whether there is room.
        if (_run.Resumed is null)
            _checkpointer.Write(releasesWorkers: false);
        new OpeningLog(_request, _run, _distribution).Write(_loop.Messenger.Communicator, resources, _machines, _progress.Chains);
        for (int rank = 0; rank < _distribution.WorkingRanks; rank++)
        {
            int[] ofChains = [.. _distribution.On(rank).Select(chain => firstReviews[_run.PointOf(chain).Number])];
            _loop.Messenger.PostJson(rank, MessageKind.Begin, ofChains);
        }
        Sample(resources);
        return Conclude();
    }

    private int FirstReview(RunPoint point)
    {
        Reviewer.RefuseUnequalSweeps(point.Job, _progress.Of(point));
        return _progress.Of(point).Select(chain => chain.NextReview).DefaultIfEmpty().Max();
    }

    private Resources SetUp()
    {
        _loop.Await(MessageKind.Hello, _machines.Length, message => _machines[message.Sender] = message.Read<Machine>());
        var resources = new Resources(_run.Job, _distribution, _machines);
        long[] ions;
        using (_request.WatchSetUp(_loop.Messenger.HasUrgentMessage))
            ions = [.. _run.Points.Select(point => _request.At(point.Number, file => Start.CountIons(file.Job)))];
        resources.RefuseIfTooLarge([.. _run.Points.Select(point => (point.Job, ions[point.Number], point.Count))]);
        string size = $"{(ions.Min() < ions.Max() ? "up to " : "")}{ions.Max():N0} ions";
        if (ions.Max() * _distribution.ChainsOf(0) > SlowSetUpIons)
            _request.Listener.SettingUp($"Setting up {Wording.Count(_distribution.Chains, "chain")} of {size}.");

        FileView? files = _run.Files?.Serve(_loop, _run);
        for (int rank = 0; rank < _distribution.WorkingRanks; rank++)
        {
            var assignment = new Assignment(
                [.. _distribution.On(rank).Select(chain => _run.PointOf(chain).TicketOf(chain))],
                resources.ThreadsOf(rank),
                _run.Resumed?.Path,
                rank == 0 ? null : files
            );
            _loop.Messenger.PostJson(rank, MessageKind.Assignment, assignment);
        }
        while (_progress.ChainsSettingUp > 0)
            _loop.RunOnce();
        return resources;
    }

    private void Sample(Resources resources)
    {
        var walltime = new Walltime(_run.Job.Run.Walltime);
        _loop.Worker.IsTimeUp = () => walltime.IsNearlyUp(_checkpointer.Longest);
        var sinceCheckpoint = Stopwatch.StartNew();
        _progress.Begin();
        while (_progress.ChainsAtWork > 0 && _reasonToStop is null)
        {
            _loop.RunOnce();
            _offers.AnswerCompleteLadders();
            _reviewer.DecideIfReady();
            _dealer.DropFailedPoints();
            _dealer.BalanceIfDue(resources);
            _progress.Update(_reviewer.Outcome);
            // However short the interval, the chains must have had time to move.
            if (sinceCheckpoint.Elapsed >= _run.Job.Run.CheckpointEvery && sinceCheckpoint.ElapsedMilliseconds >= 10)
            {
                WritePeriodicCheckpoint();
                sinceCheckpoint.Restart();
            }
        }
    }

    private void Halt(Message wish)
    {
        if (_reasonToStop is not null)
            return;
        _reasonToStop = wish.Number == 0 ? $"rank {wish.Sender} had a signal" : "run.walltime is nearly up";
        _loop.PostToFirst(_distribution.WorkingRanks, MessageKind.Halt);
    }

    private void WritePeriodicCheckpoint()
    {
        try
        {
            WriteCheckpoint(releasesWorkers: true);
            _failedCheckpoints = 0;
            // Its buffers differ in size from those of the last, so the gaps that they leave would seldom be filled.
            GarbageCollection.Force();
        }
        catch (IOException exception) when (++_failedCheckpoints < MostFailedCheckpointsInARow)
        {
            string outlook = $"The run goes on, and gives up if {MostFailedCheckpointsInARow} fail in a row.";
            Log(LogLevel.Warning, $"{exception.Message}. The last checkpoint is whole. {outlook}");
        }
    }

    private RunEnd Conclude()
    {
        if (_progress.ChainsAtWork > 0)
            Log(LogLevel.Information, $"Stopping, because {_reasonToStop}.");
        WriteCheckpoint(releasesWorkers: false);

        // The summary comes last, so that whoever finds it finds the rest too.
        _loop.PostToFirst(_distribution.WorkingRanks, MessageKind.FinalsWanted);
        _loop.Await(MessageKind.FinalsWritten, _distribution.WorkingRanks);
        using RunFile checkpoint = RunFile.OpenUnchecked(Folder.Checkpoint);
        RunHeader header = _checkpointer.Header;
        return header.IsScan
            ? Publish(checkpoint, header, ScanSummary.Of(checkpoint))
            : Publish(checkpoint, header, checkpoint.Summarize());
    }

    private RunEnd Publish(RunFile checkpoint, RunHeader header, Summary summary)
    {
        AtomicFile.Write(Folder.Results, stream => RunFileWriter.WriteResults(stream, checkpoint, header, summary));
        AtomicFile.Write(Folder.Summary, stream => SummaryJson.Write(stream, header, summary));
        SignOff(header);
        _request.Listener.Ended(header, summary);
        return EndOf(summary.IsFinished, summary.IsDoubtful);
    }

    private RunEnd Publish(RunFile checkpoint, RunHeader header, ScanSummary scan)
    {
        AtomicFile.Write(Folder.Results, stream => RunFileWriter.WriteResults(stream, checkpoint, header, scan));
        AtomicFile.Write(Folder.ScanTable, stream => stream.Write(TextFile.Utf8.GetBytes(scan.ToCsv())));
        AtomicFile.Write(Folder.Summary, stream => SummaryJson.Write(stream, header, scan));
        SignOff(header);
        _request.Listener.Ended(header, scan);
        string[] failed = [.. scan.Points.Where(point => point.Summary is null).Select(point => point.Values.Label)];
        if (scan.IsFinished && failed.Length > 0)
        {
            string count = $"{failed.Length} of {Wording.Count(scan.Points.Count, "point")} failed: {Listing.Of(failed, "; ")}";
            throw new RunFailedException(
                new Failure($"{count}. The causes, and all other results, are in {Folder.Summary}.", RunEnd.Failed)
            );
        }
        return EndOf(scan.IsFinished, scan.IsDoubtful);
    }

    private static RunEnd EndOf(bool isFinished, bool isDoubtful) =>
        !isFinished ? RunEnd.Stopped
        : isDoubtful ? RunEnd.Doubtful
        : RunEnd.Finished;

    private void SignOff(RunHeader header)
    {
        File.Delete(Folder.Status);
        Log(LogLevel.Debug, _loop.DescribeCost());
        if (_dealer.ChainsMoved > 0)
            Log(LogLevel.Debug, $"Chains changed ranks {Wording.Count(_dealer.ChainsMoved, "time")}.");
        Log(LogLevel.Information, header.Timings.Describe());
    }

    private void WriteCheckpoint(bool releasesWorkers)
    {
        var clock = Stopwatch.StartNew();
        _checkpointer.Write(releasesWorkers);
        double megabytes = new FileInfo(Folder.Checkpoint).Length / 1e6;
        Log(LogLevel.Debug, $"Wrote a checkpoint of {megabytes:F2} MB in {clock.Elapsed.TotalSeconds:F3} s.");
    }

    private void WarnOnce(string text)
    {
        if (_warnings.Add(text))
            Log(LogLevel.Warning, text);
    }

    private void Log(LogLevel level, string text) => _request.Listener.Log(0, level, text);
}
