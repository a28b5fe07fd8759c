namespace CoulombMc.Solvers.Tree;

/// <summary>The nanoseconds of a tree's operations.</summary>
internal static class TreeCosts
{
    public const double PerMatrixElement = 0.1,
        PerTranslation = 150;

    /// <summary>Of the neighbours' cost: twice the lanes, and a shorter refinement of the inverse root.</summary>
    public const double SinglePrecision = 0.45;

    /// <summary>Of the far field between one ion and a hundred others of its change, and of their root cells' translations.</summary>
    public const double AmongMany = 35_000;

    private const double ListPerCoefficient = 25,
        OperatorPerElement = 5,
        OperatorPerTranslation = 1.5e5;

    /// <summary>The first operators also choose what to prune, and wait for the compiler.</summary>
    private const double FirstOperators = 7;

    /// <summary>Of one expansion on each level.</summary>
    public static double Evaluation(SolverPlan plan) => plan.Terms * plan.Terms * (plan.Depth + 1);

    public static double InteractionLists(SolverPlan plan) => ListPerCoefficient * (plan.Terms * plan.Terms + 15) * plan.Depth;

    /// <summary>What pruning leaves of a translation over this many cell widths.</summary>
    public static double Elements(int terms, double distance) =>
        0.6 * Math.Pow(1 + terms * Math.Log(2 / 0.7) / Math.Log(distance / 0.7), 4);

    public static double RootUpdate(SolverPlan plan, Box box) =>
        PerMatrixElement * RootElements(plan, box) + PerTranslation * RootTranslations(plan, box);

    /// <summary>
    /// As a share of a solver's set-up. A change of shape costs two set-ups, but makes its operators once.
    /// </summary>
    /// <param name="plan">Gives the root.</param>
    /// <param name="model">Gives the box.</param>
    /// <param name="lowerElements">Those of any translations below the root.</param>
    public static double Operators(SolverPlan plan, CostModel model, double lowerElements) =>
        (model.Workload.IsOnlyPriced ? FirstOperators : 0.5)
        * (
            OperatorPerElement * (RootElements(plan, model.TypicalBox) + lowerElements)
            + OperatorPerTranslation * RootTranslations(plan, model.TypicalBox)
        );

    /// <summary>Of the root's operators, and of so many leaves' expansions with their ancestors'.</summary>
    public static double Bytes(SolverPlan plan, Box box, double leaves) =>
        8.0 * plan.Terms * plan.Terms * 8 / 7 * leaves + 8 * RootElements(plan, box);

    private static double RootTranslations(SolverPlan plan, Box box) =>
        Math.Max(
            box.Boundaries.Choose(((plan.Root >> 1) + new Int3(1, 1, 1)).ToVec3(), plan.Root.ToVec3()).Product,
            plan.Root.Volume * Asymmetry(plan, box) / ImagesInOffsets(box)
        );

    /// <summary>Along a periodic axis, an offset and its mirror image are both among the root's cells.</summary>
    private static double ImagesInOffsets(Box box) => box.Boundaries.Choose(2 * Vec3.One, Vec3.One).Product;

    /// <summary>How many more matrices the root needs than one of upright cells.</summary>
    private static double Asymmetry(SolverPlan plan, Box box) => 8.0 / RootGrids.Mirrors(plan, box, atRoot: true);

    /// <summary>
    /// Mirror images share their elements, so each upright root cell adds an eighth of a matrix, pruned by its distance.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private static double RootElements(SolverPlan plan, Box box)
    {
        double elements = 0;
        foreach (Int3 offset in Int3.Between(default, plan.Root - new Int3(1, 1, 1)))
        {
            double nearest = double.PositiveInfinity;
            foreach (Int3 image in Int3.Between(box.Boundaries.Images(new Int3(-2, -1, -1)), default))
                if (offset + image.Times(plan.Root) is { Reach: > 1 } cell)
                    nearest = Math.Min(nearest, cell.ToVec3().Length);
            elements += Elements(plan.Terms + 1, nearest) / ImagesInOffsets(box);
        }

        return elements * Asymmetry(plan, box);
    }
}
