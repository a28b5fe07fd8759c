using CoulombMc.Storage.Results;

namespace CoulombMc.Storage.Checkpoints;

/// <summary>Keeps two runs out of one folder. The operating system holds the lock for the process, so a crash releases it.</summary>
internal sealed class FolderLock : IDisposable
{
    private readonly OutputFolder _folder;
    private readonly FileStream _file;
    private readonly bool _madeFolder;

    private FolderLock(OutputFolder folder, FileStream file, bool madeFolder) =>
        (_folder, _file, _madeFolder) = (folder, file, madeFolder);

    /// <summary>Makes the folder if need be.</summary>
    public static FolderLock Take(OutputFolder folder)
    {
        if (File.Exists(folder.Root))
            throw new BadInputException($"{folder.Root} is a file, not a folder. Choose another with --out.");
        if (IsAliveOnAnotherHost(folder))
            throw InUse(folder);
        bool isNew = !Directory.Exists(folder.Root);
        try
        {
            // The status command holds the lock for an instant, and a run that was just killed may take a moment to let go.
            for (int attempt = 0; attempt < 20; attempt++, Thread.Sleep(100))
            {
                Directory.CreateDirectory(folder.Root);
                if (TryOpen(folder, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None) is { } file)
                    return new FolderLock(folder, file, isNew);
            }
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"Cannot write to the output folder {folder.Root}: {exception.Message}");
        }
        throw InUse(folder);
    }

    public static bool IsHeld(OutputFolder folder)
    {
        if (!File.Exists(folder.Lock))
            return false;
        using FileStream? file = TryOpen(folder, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        return file is null;
    }

    /// <summary>A run that wrote nothing, such as one with bad input, leaves no folder behind.</summary>
    public void Dispose()
    {
        if (!_file.CanWrite)
            return;
        try
        {
            using (_file)
            {
                if (!_madeFolder || Directory.GetFileSystemEntries(_folder.Root).Length > 1)
                    return;
                File.Delete(_folder.Lock);
            }
            Directory.Delete(_folder.Root);
        }
        catch (IOException)
        {
            // Another run has just taken the folder, or the user has removed it.
        }
    }

    private static BadInputException InUse(OutputFolder folder) =>
        new($"{folder.Root} is in use: another run holds its lock. Wait for that run to end, or choose another folder with --out.");

    // A run that crashed a moment ago leaves a fresh status file too, but that one does not change.
    private static bool IsAliveOnAnotherHost(OutputFolder folder)
    {
        if (!RunStatus.IsFreshFromAnotherHost(folder))
            return false;
        double? before = RunStatus.TryRead(folder)?.FractionDone();
        Thread.Sleep(TimeSpan.FromSeconds(2 * RunStatus.SecondsBetweenWrites));
        return RunStatus.TryRead(folder) is { } after && after.FractionDone() != before;
    }

    // .NET maps FileShare.None to an exclusive flock, and any other sharing to a shared one.
    private static FileStream? TryOpen(OutputFolder folder, FileMode mode, FileAccess access, FileShare share)
    {
        int wouldBlock = OperatingSystem.IsLinux() ? 11 : 35;
        try
        {
            return new FileStream(folder.Lock, mode, access, share);
        }
        catch (IOException exception) when (exception.HResult == wouldBlock)
        {
            return null;
        }
    }
}
