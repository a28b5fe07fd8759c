using System.Runtime.CompilerServices;
using CoulombMc.Electrostatics.Tree;
using CoulombMc.Expansions;
using CoulombMc.Geometry;
using CoulombMc.Simd;

namespace CoulombMc.Electrostatics.Cellwise;

/// <summary>
/// A fast multipole tree that is walked one leaf at a time. Every occupied cell has a multipole expansion; local expansions exist
/// only along the path from the root to the current leaf, and are formed on entering a cell from the multipoles as they are then.
/// </summary>
internal sealed unsafe class CellwiseTree<TLanes> : IDisposable where TLanes : unmanaged, ILanes<TLanes>
{
    private const int Children = 8;

    private readonly Arena _arena = new(), _multipoleArena = new();
    private readonly TreeShape _shape;
    private readonly CellTranslation[] _root, _interactionList;
    private readonly MirroredTranslation _upward, _downward;
    private readonly Translator<TLanes> _translator;
    private readonly double* _locals;

    // By level and cell: the number of its multipole, or 0 if it is empty.
    private readonly int[][] _numbers;
    private double* _multipoles;
    private int _capacity;

    public CellwiseTree(TreeShape shape, int terms)
    {
        _shape = shape;
        CellOperators operators = shape.Operators(terms, terms - Knobs.Extra);
        Layout = operators.Layout;
        _root = operators.Root(shape.Size(0), shape.IsPeriodic, isPushed: false);
        _interactionList = shape.Depth > 0 ? operators.InteractionList() : [];
        (_upward, _downward) = operators.BetweenLevels();
        _translator = new Translator<TLanes>(Layout, _arena);
        _locals = _arena.Allocate<double>((shape.Depth + 1) * Layout.Size);
        _numbers = [.. Enumerable.Range(0, shape.Depth + 1).Select(level => new int[shape.Size(level).Volume])];
    }

    public ParityLayout Layout { get; }

    /// <summary>The local expansion of the cell on the current path.</summary>
    public double* Local(int level) => _locals + level * Layout.Size;

    /// <summary>Null for an empty cell.</summary>
    [MethodImpl(Jit.Inline)]
    public double* Multipole(int level, Int3 cell) => Numbered(_numbers[level][_shape.Size(level).IndexOf(cell)]);

    /// <summary>Makes room for the occupied leaves, has each filled, and passes their multipoles up.</summary>
    public void Build(Func<int, bool> isOccupied, Action<Int3> fillLeaf)
    {
        int count = 0;
        for (int level = 0; level < _shape.Depth; level++) Array.Clear(_numbers[level]);
        for (int level = _shape.Depth; level >= 0; level--)
        {
            int[] numbers = _numbers[level];
            for (int cell = 0; cell < numbers.Length; cell++)
            {
                numbers[cell] = (level == _shape.Depth ? isOccupied(cell) : numbers[cell] != 0) ? ++count : 0;
                if (numbers[cell] != 0 && level > 0) _numbers[level - 1][_shape.Size(level - 1).IndexOf(_shape.Size(level).PlaceOf(cell) >> 1)] = 1;
            }
        }
        if (count > _capacity)
        {
            _multipoleArena.Free();
            _multipoles = _multipoleArena.Allocate<double>((long)(_capacity = count + count / 8) * Layout.Size);
        }
        for (int level = _shape.Depth; level >= 0; level--)
        {
            for (int cell = 0; cell < _numbers[level].Length; cell++)
            {
                if (_numbers[level][cell] == 0) continue;
                if (level == _shape.Depth) fillLeaf(_shape.Size(level).PlaceOf(cell));
                else Refresh(level, _shape.Size(level).PlaceOf(cell));
            }
        }
    }

    /// <summary>M2M: a cell's multipole from its children's.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Refresh(int level, Int3 cell)
    {
        double** children = stackalloc double*[Children];
        for (int mirror = 0; mirror < Children; mirror++)
            children[mirror] = Multipole(level + 1, (cell << 1) + new Int3(~mirror & 1, ~mirror >> 1 & 1, ~mirror >> 2 & 1));
        _translator.BeginPull();
        _translator.Pull(_upward, children);
        _translator.EndPull(Multipole(level, cell));
    }

    /// <summary>L2L and M2L: forms the local expansion of a cell whose parent is on the current path.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Enter(int level, Int3 cell)
    {
        double** sources = stackalloc double*[Children];
        _translator.BeginPull();
        if (level > 0)
        {
            for (int mirror = 0; mirror < Children; mirror++) sources[mirror] = null;
            sources[(~cell.X & 1) | (~cell.Y & 1) << 1 | (~cell.Z & 1) << 2] = Local(level - 1);
            _translator.Pull(_downward, sources);
        }
        Int3 size = _shape.Size(level), parent = cell >> 1;
        int[] numbers = _numbers[level];
        bool isPeriodic = _shape.IsPeriodic;
        foreach (CellTranslation translation in level == 0 ? _root : _interactionList)
        {
            Int3[] offsets = translation.Offsets;
            for (int i = 0; i < offsets.Length; i++)
            {
                Int3 source = cell + offsets[i];
                bool isListed = (level == 0 || new Int3(3, 3, 3).Contains((source >> 1) - parent + new Int3(1, 1, 1))) && (isPeriodic || size.Contains(source));
                sources[i] = isListed ? Numbered(numbers[size.IndexOf(size.Wrap(source))]) : null;
            }
            _translator.Pull(translation.Translation, sources);
        }
        _translator.EndPull(Local(level));
    }

    public void Dispose()
    {
        _arena.Dispose();
        _multipoleArena.Dispose();
    }

    [MethodImpl(Jit.Inline)]
    private double* Numbered(int number) => number == 0 ? null : _multipoles + (long)(number - 1) * Layout.Size;
}
