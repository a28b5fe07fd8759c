using System.Runtime.InteropServices;

namespace CoulombMc.Simd;

/// <summary>
/// Zeroed, cache-line-aligned memory that is freed together. Unlike garbage it is returned at once, which keeps the
/// peak low when solvers are tried and dropped.
/// </summary>
internal sealed unsafe partial class Arena : IDisposable
{
    private const int CacheLine = 64,
        Page = 4096,
        HugePage = 2 << 20,
        AdviseHugePages = 14;

    private readonly List<nint> _allocations = [];

    ~Arena() => Free();

    public T* Allocate<T>(long count)
        where T : unmanaged
    {
        // Large zeroed allocations take no memory until touched, so the empty part of a box is free.
        nint start = (nint)NativeMemory.AllocZeroed((nuint)(count * sizeof(T) + 2 * CacheLine));
        _allocations.Add(start);
        if (count * sizeof(T) >= HugePage && OperatingSystem.IsLinux())
            _ = Madvise((start + Page - 1) & -Page, (nuint)(count * sizeof(T) - Page), AdviseHugePages);
        return (T*)((start + CacheLine - 1) & -CacheLine);
    }

    /// <summary>Frees everything. The arena can be used again.</summary>
    public void Free()
    {
        foreach (nint start in _allocations)
            NativeMemory.Free((void*)start);
        _allocations.Clear();
    }

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }

    /// <summary>
    /// A move in random order touches hundreds of small pages, and each miss of the page cache costs as much as one of the data.
    /// </summary>
    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nint start, nuint length, int advice);
}
