using System.Runtime.InteropServices;

namespace CoulombMc.Mpi.Communicators;

/// <summary>A loaded MPI library, and the way from a launcher to a communicator that works under it.</summary>
internal sealed partial record MpiLibrary(string Name, nint Handle)
{
    /// <summary>The environment variable that names the library.</summary>
    public const string Setting = "COULOMBMC_MPI_LIBRARY";

    private const string Remedy =
        $"Use the launcher that belongs to the library, or set {Setting} to the path of the launcher's own library. "
        + "With srun, MPICH needs --mpi=pmi2 and Open MPI needs --mpi=pmix.";

    // The upstream name comes first: it is what a cluster's modules put on the search path, ahead of the distribution's own.
    private static readonly string[] MpichNames = ["libmpi.so.12", "libmpich.so.12"],
        OpenMpiNames = ["libmpi.so.40"];

    private bool IsOpenMpi => NativeLibrary.TryGetExport(Handle, OpenMpiCommunicator.WorldExport, out _);

    /// <summary>Starts MPI, or refuses a launcher under which each process would believe itself to be alone.</summary>
    public static ICommunicator Connect(Launcher launcher)
    {
        // UCX would take over SIGSEGV, which .NET needs. Only the C library's own environment reaches it.
        _ = SetEnvironmentVariable("UCX_ERROR_SIGNALS", "", overwrite: 0);
        MpiLibrary library = Load(launcher);
        if (library.IsOpenMpi && launcher.Wiring != Wiring.Pmix)
            throw new BadInputException($"{library.Name} is Open MPI, which cannot start under {launcher.Name}. {Remedy}");

        ICommunicator communicator = library.IsOpenMpi ? new OpenMpiCommunicator(library) : new MpichCommunicator(library);
        if (communicator.Rank == launcher.Rank && communicator.Size == (launcher.Size ?? communicator.Size))
            return communicator;
        communicator.Dispose();
        throw new BadInputException(
            $"The processes were started by {launcher.Name}, but {library.Name} does not see them as one job. {Remedy}"
        );
    }

    private static MpiLibrary Load(Launcher launcher)
    {
        if (Environment.GetEnvironmentVariable(Setting) is { Length: > 0 } named)
            return TryLoad(named) ?? throw new BadInputException($"{Setting} is '{named}', which cannot be loaded as an MPI library.");
        if (launcher.Wiring == Wiring.None)
            throw new BadInputException($"The processes were started by {launcher.Name}, so they cannot find each other. {Remedy}");
        string[] names = launcher.Wiring == Wiring.Pmix ? OpenMpiNames : MpichNames;
        return names.Select(TryLoad).FirstOrDefault(library => library is not null)
            ?? throw new BadInputException(
                $"The processes were started by {launcher.Name}, but {string.Join(" or ", names)} was not found. {Remedy}"
            );
    }

    private static MpiLibrary? TryLoad(string name) =>
        NativeLibrary.TryLoad(name, out nint handle) && NativeLibrary.TryGetExport(handle, "MPI_Init_thread", out _)
            ? new(name, handle)
            : null;

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnvironmentVariable(string name, string value, int overwrite);
}
