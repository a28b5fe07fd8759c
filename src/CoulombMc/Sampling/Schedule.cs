using CoulombMc.Solvers;

namespace CoulombMc.Sampling;

/// <summary>
/// The order of a chain's steps. Ordinarily each step draws its move by weight. If the solver offers passes, the moves take turns
/// instead, each with its share of a cycle in one stretch, and a stretch of a local move is a pass. No length depends on the
/// configuration, so the cycle keeps the distribution.
/// </summary>
internal sealed class Schedule(MoveSet moves, Metropolis metropolis)
{
    private const string RoundingName = "sampling/cycle_rounding";
    private const int StepsBetweenPolls = 16;

    private readonly ThreadedRound _round = new(metropolis);

    /// <summary>Uniform in [0, 1) and new for each cycle, so that shares of less than a step come out right on average.</summary>
    private double _rounding;
    private long _randomPosition;

    /// <summary>Of the cycle, and up to date even after an <see cref="Interruption"/>.</summary>
    public long StepsMade { get; private set; }

    /// <summary>Whether nothing else may be asked of the solver in the middle of a cycle.</summary>
    public bool HasCycles => Pass is not null;

    /// <summary>The steps to make next in one go, if that matters: threads can share only whole turns.</summary>
    public long StepsOfRound => Threads > 1 && Pass is { StepsLeft: > 0 } pass && (pass.BeginsTurn || !pass.IsBetweenRounds)
        ? pass.TurnsAhead().Sum()
        : 0;

    private int Threads => metropolis.Hamiltonian.Solver.SetUp.Threads;

    private IPass? Pass => metropolis.Hamiltonian.Solver.Pass;

    public void BeginCycle()
    {
        if (HasCycles)
            _rounding = metropolis.Random.Uniform();
    }

    /// <summary>Goes on from one step of a cycle of this length to a later one.</summary>
    public void Run(long from, long to, long cycle)
    {
        StepsMade = from;
        _randomPosition = metropolis.Random.Position;
        try
        {
            if (HasCycles)
                RunInTurns(to, cycle);
            else
                RunInRandomOrder(to);
        }
        catch (OperationCanceledException)
        {
            // An interrupted step has changed nothing else.
            metropolis.Random.Seek(0, _randomPosition);
            throw;
        }
    }

    public void Save(Snapshot snapshot) => snapshot.Add(RoundingName, [_rounding]);

    public void Restore(Snapshot saved) => _rounding = saved.Doubles(RoundingName)[0];

    [MethodImpl(Jit.Kernel)]
    private void RunInRandomOrder(long to)
    {
        while (StepsMade < to)
        {
            int index = 0;
            if (moves.Moves.Length > 1)
                for (double draw = metropolis.Random.Uniform(); draw >= moves.CumulativeShares[index];)
                    index++;
            Step(index);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void RunInTurns(long to, long cycle)
    {
        long start = 0;
        for (int index = 0; index < moves.Moves.Length; index++)
        {
            long end = Math.Min(cycle, (long)(moves.CumulativeShares[index] * cycle + _rounding));
            long last = Math.Min(to, end);
            // A move that reshapes the cell replaces the solver, and its pass with it.
            IPass pass = Pass!;
            if (moves.Moves[index] is LocalMove { HasIons: true } local && pass.Carries(local.MovesSpecies))
            {
                if (StepsMade == start && start < last)
                    BeginPass(pass, local, end - start);
                RunPass(pass, local, index, last);
            }
            while (StepsMade < last)
                Step(index);
            start = end;
        }
    }

    private void BeginPass(IPass pass, LocalMove move, long steps)
    {
        pass.Begin(steps, metropolis.Random.Point(), metropolis.Random.Uniform(), move.MovesSpecies, isInOrder: move.FollowsForces);
        move.BeginPass(metropolis.Random);
    }

    [MethodImpl(Jit.Kernel)]
    private void RunPass(IPass pass, LocalMove move, int index, long last)
    {
        while (StepsMade < last)
        {
            // No region held a whole molecule. To make the steps in another way would favour such states.
            if (pass.StepsLeft == 0)
            {
                Complete(index, isAccepted: false);
                continue;
            }
            if (pass.BeginsTurn && Threads > 1 && _round.TryRun(pass, move, last - StepsMade))
            {
                CompleteRound(move, index);
                continue;
            }
            if (pass.BeginsTurn)
                ThreadedRound.SkipToTurn(metropolis.Random, 0);
            int id = pass.Next(metropolis.Random.Uniform());
            bool isAccepted = move.Attempt(id, metropolis, pass);
            move.Tune(id, isAccepted, pass.IsBetweenRounds);
            Complete(index, isAccepted);
        }
    }

    /// <summary>Books the steps in the order in which one thread would have made them.</summary>
    [MethodImpl(Jit.Kernel)]
    private void CompleteRound(LocalMove move, int index)
    {
        ReadOnlySpan<ThreadedRound.Step> steps = _round.Steps;
        for (int i = 0; i < steps.Length; i++)
        {
            metropolis.Energy += steps[i].Change;
            move.Tune(steps[i].Id, steps[i].IsAccepted, mayAdjust: i == steps.Length - 1);
            moves.Tally(index, steps[i].IsAccepted);
        }
        StepsMade += steps.Length;
        _randomPosition = metropolis.Random.Position;
        Interruption.Poll();
    }

    [MethodImpl(Jit.Inline)]
    private void Step(int index)
    {
        double attempts = moves.Moves[index].AttemptsInStep;
        bool isAccepted = moves.Moves[index].Attempt(metropolis);
        Complete(index, attempts > 1 ? Repeat(index, (int)(attempts + metropolis.Random.Uniform()) - 1, isAccepted) : isAccepted);
    }

    /// <summary>Books all attempts but the last. Once one has been made, the step can no longer be abandoned.</summary>
    private bool Repeat(int index, int attempts, bool isAccepted)
    {
        using var never = new Interruption(static () => false);
        for (; attempts > 0; attempts--)
        {
            Book(index, isAccepted);
            isAccepted = moves.Moves[index].Attempt(metropolis);
        }
        return isAccepted;
    }

    [MethodImpl(Jit.Inline)]
    private void Book(int index, bool isAccepted)
    {
        moves.Tally(index, isAccepted);
        metropolis.Weighting?.EndStep(index);
    }

    [MethodImpl(Jit.Inline)]
    private void Complete(int index, bool isAccepted)
    {
        Book(index, isAccepted);
        _randomPosition = metropolis.Random.Position;
        if (++StepsMade % StepsBetweenPolls == 0)
            Interruption.Poll();
    }
}
