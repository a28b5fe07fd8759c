using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;
using CoulombMc.Numerics.Expansions;
using CoulombMc.Solvers.Tree;

namespace CoulombMc.Solvers.Cellwise;

/// <summary>
/// Prices displacements within one leaf at a time, in eV. Of the shared grid it changes only the ions of its block, and the multipoles
/// below the block's own.
/// </summary>
/// <typeparam name="TLanes">Doubles.</typeparam>
/// <typeparam name="TNear">Doubles or floats, for the ions and the translations.</typeparam>
internal sealed unsafe class LeafSolver<TLanes, TNear>
    where TLanes : unmanaged, ILanes<TLanes>
    where TNear : unmanaged, ILanes<TNear>
{
    private const string StoredLocal = "electrostatics/pass/root_local",
        StoredImages = "electrostatics/pass/own_images";

    private const int AboveRoot = -1;

    private readonly Configuration _ions;
    private readonly CellGrid _grid;
    private readonly CellwiseTree<TNear> _tree;
    private readonly CellList<TNear> _store;
    private readonly ParameterRows<TNear> _rows;
    private readonly TreePath<TNear> _path;
    private readonly MultipoleMaker<TNear> _maker;
    private readonly PackedLocal<TLanes> _leafLocal;
    private readonly OwnImages<TLanes>? _ownImages;
    private readonly GatheredLeaf<TNear> _gathered;
    private readonly NeighbourLoop<TNear> _loop;
    private readonly ForceLoop<TNear> _forceLoop;
    private readonly double _perUnit;
    private Int3? _leaf;
    private CellList<TNear>.Cell _cell;
    private int _blockLevel;

    // Cells on the path above this level hold ions that have moved since their multipoles were made.
    private int _staleLevels;

    // The ion that is being tried; or the first atom of a molecule, which the others follow in the next slots.
    private int _slot;
    private Ion _ion;
    private GridPoint _from;
    private (GridPoint From, GridPoint To)[] _atoms = [];

    public LeafSolver(LeafGrid<TNear> shared, SolverPlan plan, Arena arena)
    {
        _grid = shared.Grid;
        _tree = shared.Tree;
        _store = shared.Store;
        _ions = shared.Ions;
        _rows = shared.Rows;
        _perUnit = 1 / Shape.Unit(plan.Depth);
        _path = new TreePath<TNear>(_tree, arena);
        _maker = new MultipoleMaker<TNear>(_tree, _store, arena);
        _leafLocal = new PackedLocal<TLanes>(_tree.Layout, arena);
        _ownImages = _grid.Boundaries.HasImages ? new OwnImages<TLanes>(plan.OwnImageTerms, arena) : null;
        _gathered = new GatheredLeaf<TNear>(_store, arena);
        _loop = NeighbourLoop<TNear>.Create<ForMove>(_rows, NearCoulomb.AdjacentCells);
        _forceLoop = ForceLoop<TNear>.Create(_rows, NearCoulomb.AdjacentCells);
    }

    /// <summary>Of the ion that is being tried.</summary>
    public Room Room => _grid.RoomOf(_from, _ion.Position);

    private TreeShape Shape => _tree.Shape;

    /// <summary>Begins a path from the root, with all that has been published.</summary>
    public void EnterBlock(int level, Int3 block)
    {
        _blockLevel = level;
        _leaf = null;
        _staleLevels = 0;
        _ownImages?.Clear();
        for (int above = 0; above <= level; above++)
            _path.Enter(above, block >> (level - above), withSiblings: false);
    }

    /// <summary>Leaves only the block's own multipole, and its ancestors', to be published.</summary>
    public void LeaveBlock() => Refresh(_blockLevel + 1);

    /// <summary>Goes on to another leaf of the block. Depth first, the work of all visits is that of one FMM pass.</summary>
    public void Visit(Int3 leaf)
    {
        MoveTo(leaf, withSiblings: true);
        PrepareTrials();
    }

    /// <summary>
    /// Outside a walk: puts each of these leaves on the path, and yields its index. Depth first, no local expansion is formed twice.
    /// </summary>
    public IEnumerable<int> Tour(Int3[] leaves)
    {
        EnterBlock(AboveRoot, default);
        foreach (int index in Enumerable.Range(0, leaves.Length).OrderBy(index => Shape.DepthFirstRank(leaves[index])).Polling())
        {
            MoveTo(leaves[index], withSiblings: false);
            yield return index;
        }
    }

    /// <summary>For the leaf on the path.</summary>
    public void PrepareTrials()
    {
        Int3 leaf = _leaf!.Value;
        _cell = _store[leaf];
        _ownImages?.Fit(Shape);
        _leafLocal.Pack(_path.Local(Shape.Depth));
        _gathered.Gather(leaf, _rows.Range);
    }

    /// <summary>Names the ions of the leaf that are to be tried.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Choose(int slot, in Ion ion, int count)
    {
        _slot = slot;
        _ion = ion;
        _from = _grid.Locate(ion.Position);
        _gathered.LeaveOut(slot, count);
    }

    /// <summary><see cref="Energy.Forbidden"/> if an ion would leave the leaf.</summary>
    [MethodImpl(Jit.Kernel)]
    public Energy Propose(ReadOnlySpan<Placement> moved)
    {
        if (moved.Length > 1)
            return ProposeMolecule(moved);
        GridPoint to = _grid.Locate(moved[0].Ion.Position);
        return to.Cell == _from.Cell ? Propose(_ion, _from, to) : Energy.Forbidden;
    }

    /// <summary>Forbidden outside the leaf.</summary>
    [MethodImpl(Jit.Kernel)]
    public SiteEnergy At(Vec3 position)
    {
        bool isTrial = position != _ion.Position;
        GridPoint to = isTrial ? _grid.Locate(position) : _from;
        if (to.Cell != _from.Cell)
            return SiteEnergy.Forbidden;
        Vec3 place = _grid.Cell.CartesianVector(to.Offset);
        Slope far = _ion.Charge * _leafLocal.SlopeAt(_perUnit * place).PerUnit(_perUnit);
        if (_ownImages is not null)
            far += _ownImages.At(_from, to, _ion.Charge);
        var test = new TestIon(place, _rows.CoulombEnergy * _ion.Charge, _ion.Species);
        return _rows.Combine(_forceLoop.At(_gathered.Neighbours, test, isTrial), far).Outside(_grid);
    }

    [MethodImpl(Jit.Kernel)]
    public void Accept(ReadOnlySpan<Placement> moved)
    {
        for (int atom = 0; atom < moved.Length; atom++)
        {
            (int id, Ion ion) = moved[atom];
            GridPoint to = _grid.Locate(ion.Position);
            _store.Write(_cell, _slot + atom, id, ion, to.Offset);
            _store.Write(_gathered.Own, _slot + atom, id, ion, to.Offset);
            _ownImages?.Accept(From(atom, id), to, ion.Charge);
        }
        _staleLevels = Shape.Depth + 1;
    }

    /// <summary>The far energy of a root cell's ions, in e² per length of the grid's box.</summary>
    public double FarEnergy(WalkOrder order, Int3 root)
    {
        if (_tree.Multipole(0, root) == null)
            return 0;
        EnterBlock(0, root);
        double energy = 0;
        for (int index = 0; index < order.LeavesInBlock; index++)
        {
            Int3 leaf = order.Leaf(root, index);
            TNear* multipole = _tree.Multipole(Shape.Depth, leaf);
            if (multipole == null)
                continue;
            Interruption.Poll();
            MoveTo(leaf, withSiblings: true);
            for (int i = 0; i < _tree.Layout.Size; i++)
                energy += LaneMath.Read(multipole, i) * _path.Local(Shape.Depth)[i];
        }
        return 0.5 * energy * _perUnit;
    }

    /// <summary>At a place in the leaf on the path.</summary>
    public double FarPotential(Vec3 offset) =>
        _perUnit * _tree.Layout.Evaluate(_path.Local(Shape.Depth), Shape.Aspect.Vector(offset), 1, default, 0);

    /// <summary>
    /// Stores what a visit cannot rebuild from the ions. The block's local expansion saw the block's own images as they were on
    /// entering. All that the lower ones saw has stood still.
    /// </summary>
    public void SaveVisit(Snapshot snapshot)
    {
        snapshot.Add(StoredLocal, _tree.Layout.Export(_path.Local(_blockLevel), 1), unit: "e");
        if (_ownImages is not null)
            snapshot.Add(StoredImages, _ownImages.Layout.Export(_ownImages.Field, 1), unit: "e");
    }

    /// <summary>Just after entering the block.</summary>
    public void ResumeVisit(Snapshot snapshot)
    {
        _tree.Layout.Import(snapshot.Doubles(StoredLocal), _path.Local(_blockLevel), 1);
        _ownImages?.Layout.Import(snapshot.Doubles(StoredImages), _ownImages.Field, 1);
    }

    [MethodImpl(Jit.Inline)]
    private GridPoint From(int atom, int id) => atom == 0 ? _from : _grid.Locate(_ions[id].Position);

    [MethodImpl(Jit.Inline)]
    private Energy Propose(in Ion ion, in GridPoint from, in GridPoint to)
    {
        Vec3 start = _grid.Cell.CartesianVector(from.Offset),
            end = _grid.Cell.CartesianVector(to.Offset);
        double far =
            _perUnit * ion.Charge * _leafLocal.Difference(_perUnit * start, _perUnit * end)
            + (_ownImages?.Propose(from, to, ion.Charge) ?? 0);
        Energy near = _loop.Run(
            _gathered.Neighbours,
            new TestIon(start, ion.Charge, ion.Species),
            new TestIon(end, ion.Charge, ion.Species)
        );
        return near.IsForbidden ? near : new Energy(_rows.CoulombEnergy * (near.Coulomb + far), near.ShortRange);
    }

    /// <summary>Its atoms are all in this leaf, so they meet each other only through the far field's images.</summary>
    [MethodImpl(Jit.Kernel)]
    private Energy ProposeMolecule(ReadOnlySpan<Placement> moved)
    {
        _atoms = _atoms.Length < moved.Length ? new (GridPoint, GridPoint)[moved.Length] : _atoms;
        for (int atom = 0; atom < moved.Length; atom++)
        {
            _atoms[atom] = (From(atom, moved[atom].Id), _grid.Locate(moved[atom].Ion.Position));
            if (_atoms[atom].To.Cell != _from.Cell)
                return Energy.Forbidden;
        }

        Energy sum = default;
        double images = 0;
        for (int atom = 0; atom < moved.Length && !sum.IsForbidden; atom++)
        {
            (GridPoint from, GridPoint to) = _atoms[atom];
            // The centre of a rotation.
            if (from == to)
                continue;
            sum += Propose(moved[atom].Ion, from, to);
            for (int other = 0; other < atom && _ownImages is not null; other++)
                if (
                    moved[atom].Ion.Charge * moved[other].Ion.Charge is not 0 and double charges
                    && _atoms[other].From != _atoms[other].To
                )
                    images += charges * _ownImages.Between(from, to, _atoms[other].From, _atoms[other].To);
        }
        return sum + new Energy(_rows.CoulombEnergy * images, 0);
    }

    private void MoveTo(Int3 next, bool withSiblings)
    {
        int differs = _blockLevel + 1;
        while (_leaf is { } leaf && differs <= Shape.Depth && leaf >> (Shape.Depth - differs) == next >> (Shape.Depth - differs))
            differs++;
        Refresh(differs);
        for (int level = differs; level <= Shape.Depth; level++)
            _path.Enter(level, next >> (Shape.Depth - level), withSiblings);
        _leaf = next;
    }

    /// <summary>The stale multipoles on the path, from the leaf up to a level.</summary>
    private void Refresh(int highest)
    {
        for (; _staleLevels > highest; _staleLevels--)
            _maker.Update(_staleLevels - 1, _leaf!.Value >> (Shape.Depth - _staleLevels + 1));
    }
}
