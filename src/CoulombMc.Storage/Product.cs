using System.Reflection;

namespace CoulombMc.Storage;

/// <summary>The program's name and release, as files and messages give them.</summary>
internal static class Product
{
    public const string Name = "coulombmc";

    public static string Version { get; } =
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
