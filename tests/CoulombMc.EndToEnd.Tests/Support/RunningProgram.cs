using System.Diagnostics;
using System.Runtime.InteropServices;

namespace CoulombMc.EndToEnd.Tests;

internal enum Signal
{
    Interrupt = 2,
    Kill = 9,
    User1 = 10,
    Terminate = 15,
    Continue = 18,
    Freeze = 19,
}

/// <summary>A child process whose output is being collected.</summary>
internal sealed class RunningProgram : IDisposable
{
    /// <summary>Only there to turn a hang into a failure.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly Task<string> _output,
        _errors;

    public RunningProgram(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start)!;
        _process.StandardInput.Close();
        _output = Collect(_process.StandardOutput);
        _errors = Collect(_process.StandardError);
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    /// <summary>Returns false if the process has already gone.</summary>
    public static bool Send(int processId, Signal signal) => Kill(processId, (int)signal) == 0;

    public bool EndsWithin(TimeSpan time) => _process.WaitForExit(time);

    public Outcome Wait()
    {
        if (!_process.WaitForExit(Patience))
        {
            _process.Kill(entireProcessTree: true);
            Assert.Fail($"{_process.StartInfo.FileName} {string.Join(' ', _process.StartInfo.ArgumentList)} hangs.\n{_errors.Result}");
        }
        return new Outcome(_process.ExitCode, _output.Result, _errors.Result);
    }

    /// <summary>Waits for something that the program should bring about before it ends.</summary>
    public void WaitUntil(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            if (HasExited && !condition())
                Assert.Fail($"The program ended too early.\n{Wait().Errors}");
            Assert.True(clock.Elapsed < Patience, "The program hangs.");
            Thread.Sleep(5);
        }
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    // On a thread of its own: tests block the pool's threads while they wait.
    private static Task<string> Collect(StreamReader reader) =>
        Task.Factory.StartNew(reader.ReadToEnd, TaskCreationOptions.LongRunning);

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int processId, int signal);
}
