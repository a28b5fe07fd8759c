using System.Runtime.InteropServices;
using System.Text;

namespace CoulombMc.Storage;

/// <summary>Writes a file so that a crash or a full disk leaves either the old contents or the new, never a part.</summary>
internal static class AtomicFile
{
    /// <param name="path">The file.</param>
    /// <param name="write">Writes the contents. It may close the stream, and open the file again by the stream's name.</param>
    /// <param name="keepOldAs">Where the old contents go, if anywhere.</param>
    /// <param name="isDurable">Whether to wait until the file would survive a power cut.</param>
    public static void Write(string path, Action<FileStream> write, string? keepOldAs = null, bool isDurable = true)
    {
        string temporary = path + ".tmp";
        try
        {
            using (
                var stream = new FileStream(temporary, FileMode.Create, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 1 << 16)
            )
                write(stream);
            if (isDurable)
                Sync(temporary, mustSucceed: true);
            // Replace links the old file under its new name before it renames, so there is no moment without a file.
            if (keepOldAs is not null && File.Exists(path))
                File.Replace(temporary, path, keepOldAs);
            else
                File.Move(temporary, path, overwrite: true);
            // Some file systems cannot sync a folder.
            if (isDurable)
                Sync(Path.GetDirectoryName(Path.GetFullPath(path))!, mustSucceed: false);
        }
        catch (Exception exception)
        {
            TryDelete(temporary);
            // .NET reports a write past the limit on file size as a bad argument.
            if (
                exception.GetBaseException()
                is IOException
                    or UnauthorizedAccessException
                    or ArgumentOutOfRangeException { ParamName: "value" }
            )
                throw new IOException($"Cannot write {path}: {exception.GetBaseException().Message}");
            throw;
        }
    }

    private static void TryDelete(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // The failure that brought us here is the one to report.
        }
    }

    // .NET cannot open a folder, and a network file system may report a full disk only here.
    private static void Sync(string path, bool mustSucceed)
    {
        const int readOnly = 0;
        int descriptor = Open(Encoding.UTF8.GetBytes(path + '\0'), readOnly);
        string? failure = descriptor < 0 || FSync(descriptor) != 0 ? Marshal.GetLastPInvokeErrorMessage() : null;
        if (descriptor >= 0)
            _ = Close(descriptor);
        if (mustSucceed && failure is not null)
            throw new IOException(failure);
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static extern int FSync(int descriptor);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);
}
