using CoulombMc.Expansions;
using CoulombMc.Geometry;

namespace CoulombMc.Electrostatics.Tree;

/// <summary>A root grid of nearly cubic cells, each halved <see cref="Depth"/> times. Level 0 is the root.</summary>
internal sealed class TreeShape
{
    private readonly double _leafUnit;

    public TreeShape(CellGrid leaves, int depth)
    {
        Leaves = leaves;
        Depth = depth;
        _leafUnit = Math.Cbrt(leaves.Cell.Volume);
        Aspect = 1 / _leafUnit * leaves.Cell.Lengths;
    }

    public CellGrid Leaves { get; }

    public int Depth { get; }

    public bool IsPeriodic => Leaves.IsPeriodic;

    /// <summary>A cell's edges in its own unit, the same on every level.</summary>
    public Vec3 Aspect { get; }

    public Int3 Size(int level) => Leaves.Size >> (Depth - level);

    /// <summary>The length in which a level's expansions are written: the cube root of a cell's volume.</summary>
    public double Unit(int level) => _leafUnit * (1 << (Depth - level));

    /// <summary>Translations of expansions with <paramref name="terms"/> terms, pruned to the accuracy that <paramref name="accuracyTerms"/> give.</summary>
    public CellOperators Operators(int terms, int accuracyTerms) =>
        new(Aspect, terms, Knobs.Prune * Math.Pow(0.2 * Aspect.Length / Aspect.Min * Knobs.Rate, accuracyTerms));
}

internal static class Knobs
{
    public static double Prune = double.Parse(Environment.GetEnvironmentVariable("PRUNE") ?? "0.03", System.Globalization.CultureInfo.InvariantCulture);
    public static double Rate = double.Parse(Environment.GetEnvironmentVariable("RATE") ?? "1.1", System.Globalization.CultureInfo.InvariantCulture);
    public static int Extra = int.Parse(Environment.GetEnvironmentVariable("EXTRA") ?? "1", System.Globalization.CultureInfo.InvariantCulture);
}
