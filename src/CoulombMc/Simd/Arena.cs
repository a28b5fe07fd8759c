using System.Runtime.InteropServices;

namespace CoulombMc.Simd;

/// <summary>
/// Zeroed, cache-line-aligned memory that is freed together. Unlike garbage it is returned at once, which keeps the
/// peak low when solvers are tried and dropped.
/// </summary>
internal sealed unsafe class Arena : IDisposable
{
    private const int CacheLine = 64;

    private readonly List<nint> _allocations = [];

    ~Arena() => Free();

    public T* Allocate<T>(long count) where T : unmanaged
    {
        // Large zeroed allocations take no memory until touched, so the empty part of a box is free.
        nint start = (nint)NativeMemory.AllocZeroed((nuint)(count * sizeof(T) + 2 * CacheLine));
        _allocations.Add(start);
        return (T*)((start + CacheLine - 1) & -CacheLine);
    }

    /// <summary>Frees everything. The arena can be used again.</summary>
    public void Free()
    {
        foreach (nint start in _allocations) NativeMemory.Free((void*)start);
        _allocations.Clear();
    }

    public void Dispose()
    {
        Free();
        GC.SuppressFinalize(this);
    }
}
