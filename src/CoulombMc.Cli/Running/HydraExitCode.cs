using System.ComponentModel;
using System.Diagnostics;

namespace CoulombMc.Cli.Running;

/// <summary>
/// Once it has forwarded a signal, the mpiexec of MPICH 4.0 reports 0 for every rank that it collects after the ranks' output has
/// closed, so a job script would take a stopped run for a finished one. It does keep the code of a rank that it collects earlier.
/// </summary>
internal static class HydraExitCode
{
    /// <summary>Held until the process ends, which is what closes the shell's input.</summary>
    private static Process? _shell;

    /// <summary>
    /// Leaves a shell that keeps this rank's output open for a moment after its end, and wakes mpiexec with an empty line.
    /// </summary>
    public static void Preserve()
    {
        try
        {
            _shell ??= Process.Start(
                new ProcessStartInfo("/bin/sh", ["-c", "read -r _; sleep 0.1; echo >&2"]) { RedirectStandardInput = true }
            );
        }
        catch (Win32Exception)
        {
            // Without a shell, summary.json still tells the truth.
        }
    }
}
