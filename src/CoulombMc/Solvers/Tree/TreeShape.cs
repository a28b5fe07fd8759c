using CoulombMc.Numerics.Expansions;

namespace CoulombMc.Solvers.Tree;

/// <summary>A root grid of nearly cubic cells, each halved <see cref="Depth"/> times. Level 0 is the root.</summary>
internal sealed class TreeShape(CellGrid leaves, int depth)
{
    /// <summary>
    /// A tilt of the cells below this share of what is pruned is left out of their translations, which keeps their mirrors.
    /// </summary>
    private const double UnfeltTilt = 0.01,
        LargestUnfeltTilt = 1e-6;

    private readonly double _leafUnit = Math.Cbrt(leaves.FirstCell.Volume);

    public CellGrid Leaves => leaves;

    public int Depth => depth;

    public Boundaries Boundaries => Leaves.Boundaries;

    /// <summary>A cell in its own unit, the same on every level.</summary>
    public CellShape Aspect { get; } = 1 / Math.Cbrt(leaves.FirstCell.Volume) * leaves.CellShape;

    public Int3 Size(int level) => Leaves.Size >> (Depth - level);

    [MethodImpl(Jit.Inline)]
    public Periods Periods(int level) => Leaves.Periods >> (Depth - level);

    /// <summary>The length in which a level's expansions are written: the cube root of a cell's volume.</summary>
    public double Unit(int level) => _leafUnit * (1 << (Depth - level));

    /// <summary>
    /// Translations for a solver of <paramref name="terms"/> terms, whose own expansions may carry <paramref name="extraTerms"/> more.
    /// They are pruned as far as costs next to no accuracy, which removes half to two thirds of their elements.
    /// </summary>
    public CellOperators Operators(int terms, int extraTerms = 0)
    {
        CellShape first = 1 / _leafUnit * leaves.FirstCell;
        return Operators(terms + extraTerms, 0.2 * Math.Pow(0.22 * first.LongestDiagonal / first.Widths.Min, terms), first);
    }

    public CellOperators UnprunedOperators(int terms) => Operators(terms, 0, 1 / _leafUnit * leaves.FirstCell);

    private CellOperators Operators(int terms, double negligible, CellShape first)
    {
        double unfelt = Math.Min(UnfeltTilt * negligible, LargestUnfeltTilt);
        return new CellOperators(Aspect.WithoutTiltsBelow(unfelt), terms, negligible, first.WithoutTiltsBelow(unfelt));
    }

    /// <summary>In this order, the leaves of each cell follow one another.</summary>
    public long DepthFirstRank(Int3 leaf)
    {
        long rank = Size(0).IndexOf(leaf >> Depth);
        for (int bit = Depth - 1; bit >= 0; bit--)
            rank = 8 * rank + 4 * (leaf.X >> bit & 1) + 2 * (leaf.Y >> bit & 1) + (leaf.Z >> bit & 1);
        return rank;
    }
}
