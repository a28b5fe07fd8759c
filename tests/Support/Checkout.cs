namespace CoulombMc.Tests;

/// <summary>Finds files of the checkout, and the optional public samples that lie beside it.</summary>
internal static class Checkout
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    /// <summary>A public sample file or folder. Skips the calling test where the samples are absent.</summary>
    public static string Sample(string relative)
    {
        string folder = Path.GetFullPath(Path.Combine(Root, "..", "shared", "samples"));
        Skip.IfNot(Directory.Exists(folder), "The public sample files are not beside this checkout.");
        return Path.Combine(folder, relative);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "CoulombMc.Mpi.sln")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        return folder.FullName;
    }
}
