using CoulombMc.Interactions;

namespace CoulombMc.Solvers.Cellwise;

/// <summary>
/// One walk over all leaves, round by round. The multipoles of the blocks, and all above them, stay as they were when the round began,
/// so a turn sees nothing of the others in its round.
/// </summary>
internal sealed class CellwisePass<TLanes, TNear>(Solver<TLanes> owner, LeafGrid<TNear> shared, Walker<TLanes, TNear>[] walkers) : IPass
    where TLanes : unmanaged, ILanes<TLanes>
    where TNear : unmanaged, ILanes<TNear>
{
    private const string StoredShift = "electrostatics/pass/shift",
        StoredMultipoles = "electrostatics/pass/block_multipoles";
    private const int TrialsPerShift = 32;

    private readonly Walker<TLanes, TNear> _walker = walkers[0];

    /// <summary>Those of the round that have steps.</summary>
    private readonly List<Turn> _turns = [];
    private StepShares? _shares;
    private WalkOrder _order = WalkOrder.Alone(shared.Shape);
    private long _stepsTaken,
        _stepsByTurnEnd,
        _mobileSeen;
    private int _nextRound,
        _nextTurn;

    public long StepsLeft => (_shares?.Steps ?? 0) - _stepsTaken;

    public bool BeginsTurn => _order.Walkers > 1 && _stepsTaken == _stepsByTurnEnd;

    public bool IsBetweenRounds =>
        _order.Walkers == 1 || (_stepsTaken == _stepsByTurnEnd && (_nextTurn == 0 || _nextTurn == _turns.Count));

    public Room Room => _walker.Room;

    private Configuration Ions => owner.SetUp.Ions;

    private Topology Topology => owner.SetUp.Field.Topology;

    private Int3[] Blocks => [.. _turns.Select(turn => turn.Block)];

    public void Begin(long steps, Vec3 shift, double phase, ReadOnlySpan<bool> movesSpecies, bool isInOrder = false)
    {
        // The ions are about to move behind the back of the near and far fields.
        owner.Invalidate();
        // First, since it may be interrupted.
        Sort(shift);
        var movers = new Movers(Ions, Topology, movesSpecies.ToArray());
        long mobile = shared.Count(movers);
        Begin(new StepShares(movers, mobile, steps, isInOrder, Math.Min((long)(phase * mobile), mobile - 1)));
    }

    public bool Carries(ReadOnlySpan<bool> movesSpecies)
    {
        for (int species = 0; species < movesSpecies.Length; species++)
        {
            if (Topology[species] is not { } molecule)
                continue;
            if (movesSpecies[species] && !CarriesWhole(molecule))
                return false;
            foreach (int atom in molecule is { IsRigid: false, HasExclusions: true } ? Topology.AtomsOf(species) : [])
                if (movesSpecies[atom])
                    return false;
        }
        return true;
    }

    public bool Carries(Change change)
    {
        if (change.Removed.IsEmpty || change.Removed.Length != change.Added.Length)
            return false;
        for (int i = 0; i < change.Added.Length; i++)
            if (change.Added[i] is var (id, ion) && (id != change.Removed[i] || ion with { Position = Ions[id].Position } != Ions[id]))
                return false;
        return Topology.Of(change.Added[0].Ion) is { IsRigid: true } or { HasExclusions: true }
            ? Topology.Of(change.Added[0].Ion) is { } molecule && CarriesWhole(molecule) && change.Added.Length == molecule.Size
            : change.Added.Length == 1;
    }

    [MethodImpl(Jit.Kernel)]
    public int Next(double uniform)
    {
        if (_stepsTaken == _stepsByTurnEnd)
        {
            EndTurn();
            BeginTurn();
        }
        _stepsTaken++;
        return _walker.Next(uniform);
    }

    public IReadOnlyList<long> TurnsAhead()
    {
        if (_stepsTaken == _stepsByTurnEnd)
            EndTurn();
        return [.. _turns.Select(turn => turn.End - Math.Max(turn.Start, _stepsTaken)).Where(steps => steps > 0)];
    }

    public void TakeTurns(Action<int, IWalker> work)
    {
        EndTurn();
        int first = _nextTurn,
            last = first - 1;
        Parallel.For(0, Math.Min(walkers.Length, _turns.Count - first), thread =>
        {
            for (int turn; (turn = Interlocked.Increment(ref last)) < _turns.Count;)
            {
                walkers[thread].Begin(_shares!, _order, _turns[turn]);
                work(turn - first, walkers[thread]);
                walkers[thread].Leaves.LeaveBlock();
            }
        });
        _nextTurn = _turns.Count;
        _stepsByTurnEnd = _turns[^1].End;
        _stepsTaken = _stepsByTurnEnd;
    }

    [MethodImpl(Jit.Kernel)]
    public Energy Propose(Change change) => _walker.Propose(change);

    [MethodImpl(Jit.Kernel)]
    public SiteEnergy At(int id, Vec3 position) => _walker.At(id, position);

    [MethodImpl(Jit.Kernel)]
    public void Accept(Change change) => _walker.Accept(change);

    /// <summary>
    /// The error depends on where the grid lies, above all in a small crystal, so the trials are shared among shifts.
    /// </summary>
    public IEnumerable<Energy?> PriceEach(IReadOnlyList<Change> displacements, Workload workload)
    {
        int shifts = Math.Clamp(Math.Min(displacements.Count / TrialsPerShift, 1_000_000 / Math.Max(1, Ions.Count)), 2, 32);
        foreach (Change[] batch in displacements.Chunk(displacements.Count / shifts + 1))
        {
            // The low digits of a trial position are as good as a random number.
            Sort(Box.Wrap(12345.678 * batch[0].Added[0].Ion.Position));
            var lag = _order.Walkers > 1 ? new WalkerLag<TNear>(shared, _order, Ions, displacements, workload.StepsInPass) : null;
            foreach ((Change change, Energy? price) in batch.Zip(PriceInLeaves(batch, isGuided: workload.GuidedShare > 0)))
                yield return price is { } own ? own + new Energy(lag?.ErrorOf(change) ?? 0, 0) : null;
        }
    }

    public void Save(Snapshot snapshot)
    {
        if (StepsLeft == 0)
            return;
        _shares!.Save(snapshot, _stepsTaken);
        snapshot.Add(StoredShift, shared.Grid.Shift.ToArray());
        if (!IsBetweenRounds)
            snapshot.Add(StoredMultipoles, shared.Export(_order.Level, Blocks), shared.Tree.Layout.CanonicalSize, "e");
        if (_stepsTaken < _stepsByTurnEnd)
            _walker.Leaves.SaveVisit(snapshot);
    }

    public void Load(Snapshot snapshot)
    {
        if (StepShares.MovingSpeciesIn(snapshot) is not { } movesSpecies)
            return;
        Sort(Vec3.Row(snapshot.Doubles(StoredShift)));
        var movers = new Movers(Ions, Topology, movesSpecies);
        (StepShares shares, long taken) = StepShares.Load(movers, shared.Count(movers), snapshot);
        Begin(shares);
        do OpenRound();
        while (_turns[^1].End <= taken);
        _stepsTaken = taken;
        _stepsByTurnEnd = taken;
        _nextTurn = _turns.FindIndex(turn => turn.End > taken);
        if (snapshot.Contains(StoredMultipoles))
            shared.Import(_order.Level, Blocks, snapshot.Doubles(StoredMultipoles));
        if (_turns[_nextTurn].Start == taken)
            return;
        BeginTurn();
        _walker.Resume(taken, snapshot);
    }

    /// <summary>A pass hides a molecule's images from it, so no pair potential may reach those.</summary>
    private bool CarriesWhole(Molecule molecule) =>
        molecule.IsRigid
        && molecule.Extent < Movers.LargestExtent * owner.Unit * shared.Grid.CellShape.Widths.Min
        && molecule.Extent + owner.SetUp.Field.Range < Ions.Box.NarrowestPeriod;

    private Energy?[] PriceInLeaves(Change[] changes, bool isGuided)
    {
        LeafSolver<TLanes, TNear> leaves = _walker.Leaves;
        (int Index, Change Change)[] priced = [.. changes.Index().Where(one => StaysInLeaf(one.Item))];
        var prices = new Energy?[changes.Length];
        foreach (int turn in leaves.Tour([.. priced.Select(one => LeafOf(one.Change))]))
        {
            (int index, Change change) = priced[turn];
            int id = change.Removed[0];
            leaves.PrepareTrials();
            leaves.Choose(shared.Store[LeafOf(change)].SlotOf(id), Ions[id], change.Added.Length);
            prices[index] =
                isGuided && change.Added is [var moved]
                    ? leaves.At(moved.Ion.Position).Energy - leaves.At(Ions[id].Position).Energy
                    : leaves.Propose(change.Added);
        }
        return prices;
    }

    private Int3 LeafOf(Change change) => shared.Grid.Locate(Ions[change.Removed[0]].Position).Cell;

    /// <summary>A vacancy is in no leaf, and a move out of the leaf is rejected whatever its price.</summary>
    private bool StaysInLeaf(Change change)
    {
        Int3 leaf = LeafOf(change);
        if (shared.Store[leaf].SlotOf(change.Removed[0]) < 0)
            return false;
        foreach ((int id, Ion ion) in change.Added)
            if (shared.Grid.Locate(ion.Position).Cell != leaf || shared.Grid.Locate(Ions[id].Position).Cell != leaf)
                return false;
        return true;
    }

    private void Begin(StepShares shares)
    {
        _shares = shares;
        _stepsTaken = 0;
        _stepsByTurnEnd = 0;
        _mobileSeen = 0;
        _nextRound = 0;
        _nextTurn = 0;
        _turns.Clear();
    }

    private void Sort(Vec3 shift)
    {
        shared.Sort(shift, owner.SetUp.Reference, owner.Unit);
        var planned = new WalkOrder(shared.Shape, owner.SetUp.Plan.BlockLevel, owner.SetUp.Plan.Sectors);
        // The box may have shrunk since it was planned.
        _order = planned.Walkers > 1 && planned.KeepsApart(shared.Rows.Range) ? planned : WalkOrder.Alone(shared.Shape);
    }

    private void BeginTurn()
    {
        _stepsByTurnEnd = _turns[_nextTurn].End;
        _walker.Begin(_shares!, _order, _turns[_nextTurn++]);
    }

    /// <summary>And the round, if that was its last. A second call does nothing.</summary>
    private void EndTurn()
    {
        if (StepsLeft <= 0)
            throw new InvalidOperationException("The pass has no steps left.");
        if (_nextTurn > 0)
            _walker.Leaves.LeaveBlock();
        if (_nextTurn < _turns.Count)
            return;
        foreach (Turn turn in _turns)
            shared.Publish(_order.Level, turn.Block);
        OpenRound();
    }

    /// <summary>The next that has a step.</summary>
    private void OpenRound()
    {
        _turns.Clear();
        _nextTurn = 0;
        for (; _turns.Count == 0; _nextRound++)
        {
            for (int walker = 0; walker < _order.Walkers; walker++)
            {
                if (_order.Block(_nextRound, walker) is not { } block)
                    continue;
                long before = _mobileSeen;
                for (int index = 0; index < _order.LeavesInBlock; index++)
                    _mobileSeen += _shares!.Movers.CountIn(shared.Store[_order.Leaf(block, index)].Members);
                var turn = new Turn(block, before, _shares!.StepsFor(before), _shares.StepsFor(_mobileSeen));
                if (turn.End > turn.Start)
                    _turns.Add(turn);
            }
        }
    }
}
