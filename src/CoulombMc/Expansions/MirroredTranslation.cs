using System.Runtime.CompilerServices;
using CoulombMc.Simd;

namespace CoulombMc.Expansions;

/// <summary>
/// A translation that also serves its mirror images. Mirroring an axis changes the sign of the elements that join harmonics of
/// unlike parity along it. So the matrix is split into up to eight parts by that difference, each part is applied once, and
/// sums and differences of the results give all eight translations for the price of one. Along an axis where the translation
/// is its own mirror image those elements vanish, and are not stored.
/// </summary>
internal sealed unsafe class MirroredTranslation
{
    private const int Classes = ParityLayout.Classes;

    private readonly double[] _storage;

    /// <param name="layout">Of source and target.</param>
    /// <param name="element">The translation that is not mirrored.</param>
    /// <param name="mirroredAxes">A bit for each axis along which the mirror image is another translation.</param>
    /// <param name="isPushed">Whether it will go from one source to many targets, or the other way round.</param>
    /// <param name="negligible">Rows are cut where all elements, times the typical size of their harmonics, fall below this.</param>
    /// <param name="typicalRadius">The distance from a cell's centre at which those sizes are taken.</param>
    [MethodImpl(Jit.Kernel)]
    public MirroredTranslation(ParityLayout layout, TranslationElement element, int mirroredAxes, bool isPushed, double negligible, double typicalRadius)
    {
        Mirrors = [.. Enumerable.Range(0, Classes).Where(bits => (bits & ~mirroredAxes) == 0)];
        double[] sizes = [.. Enumerable.Range(0, layout.Size).Select(slot =>
            layout[slot] is { } harmonic ? Math.Sqrt(harmonic.IsRadial ? 1 : harmonic.Weight) * Math.Pow(typicalRadius, harmonic.Degree) : 0)];

        int tile = Mirrors.Length * Classes;
        double[] dense = new double[layout.Rows * layout.Rows * tile];
        int[] lengths = new int[layout.Rows];
        for (int index = 0; index < dense.Length; index++)
        {
            int row = index / tile / layout.Rows, column = index / tile % layout.Rows, lane = index % Classes, otherLane = lane ^ Mirrors[index % tile / Classes];
            int target = row * Classes + (isPushed ? lane : otherLane), source = column * Classes + (isPushed ? otherLane : lane);
            if (layout[target] is not { } to || layout[source] is not { } from) continue;
            dense[index] = element(to, from);
            if (Math.Abs(dense[index]) * sizes[target] * sizes[source] > negligible) lengths[row] = column + 1;
        }
        // A staircase keeps a symmetric matrix symmetric, so that ΔU stays the difference of an energy.
        for (int row = layout.Rows - 2; row >= 0; row--) lengths[row] = Math.Max(lengths[row], lengths[row + 1]);
        RowLengths = [.. lengths.TakeWhile(length => length > 0)];
        Columns = lengths[0];
        ElementCount = lengths.Sum() * tile;

        _storage = GC.AllocateArray<double>(ElementCount + Classes, pinned: true);
        Elements = (double*)(((nint)Unsafe.AsPointer(ref _storage[0]) + 63) & -64);
        for (int row = 0, filled = 0; row < RowLengths.Length; filled += RowLengths[row++] * tile)
            dense.AsSpan(row * layout.Rows * tile, RowLengths[row] * tile).CopyTo(new Span<double>(Elements + filled, ElementCount - filled));
    }

    /// <summary>The sets of axes to mirror, as bits; the first is none. They are also the differences of parity that name the parts.</summary>
    public int[] Mirrors { get; }

    public int[] RowLengths { get; }

    public int Columns { get; }

    public int ElementCount { get; }

    /// <summary>By row, column, part and class.</summary>
    public double* Elements { get; }
}
