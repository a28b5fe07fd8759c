using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;

namespace CoulombMc.Solvers;

/// <param name="Ions">Read, and never changed.</param>
/// <param name="Reference">The box in which lengths are measured, even after the real one has been scaled.</param>
/// <param name="First">The reference when the solver was made. Later ones differ from it in shape, but not in volume.</param>
/// <param name="Field">What acts between the ions.</param>
/// <param name="Plan">Fixes the arithmetic.</param>
/// <param name="Kind">The plan's.</param>
/// <param name="Threads">They change no result.</param>
/// <param name="Width">Of the registers.</param>
internal sealed record SolverSetUp(
    Configuration Ions,
    Box Reference,
    Box First,
    ForceField Field,
    SolverPlan Plan,
    SolverKind Kind,
    int Threads,
    VectorWidth Width
)
{
    public CellGrid NewGrid()
    {
        CellGrid grid = Kind.GridOf(Plan, First);
        grid.Fit(Reference);
        return grid;
    }

    /// <summary>For a box of another shape.</summary>
    public SolverSetUp ShapedLike(Box box) => this with { Reference = box.Scaled(Math.Cbrt(First.Volume / box.Volume) * Vec3.One) };
}

/// <summary>
/// The Coulomb energy and the pair potentials, which are one term because they share a pass over the neighbours. It can be saved after
/// it is disposed of too, and then stores no expansions.
/// </summary>
internal interface ISolver : IEnergyTerm, IDisposable
{
    SolverSetUp SetUp { get; }

    /// <summary>Null until it is needed, and if the near field is all there is.</summary>
    IFarField? BuiltFarField { get; }

    /// <summary>Null if the solver prices displacements in any order.</summary>
    IPass? Pass { get; }

    /// <summary>For moves that relax many ions at once. It lasts as long as the solver.</summary>
    RoughForces RoughForces { get; }

    /// <summary>Adds the ids of all real ions within so many Å of a position, and of some more. No id is added twice.</summary>
    void ListNear(Vec3 position, double range, List<int> ids);

    /// <summary>Adapts to the box that the last <see cref="IEnergyTerm.ProposeScaling"/> priced.</summary>
    void AcceptScaling(Box box);

    /// <summary>Takes the expansions from a solver that differs only in having more terms, if those are built.</summary>
    void Inherit(ISolver richer);

    /// <summary>The Coulomb price of removing each ion alone, by the arithmetic of <see cref="IEnergyTerm.Measure"/>.</summary>
    double[] PriceRemovals(IReadOnlyList<int> ids);
}
