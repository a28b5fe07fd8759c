namespace CoulombMc.Interactions.Neighbours;

/// <summary>The kernels of <see cref="RoughForces"/>. Those of Coulomb's law list the sources that pair potentials reach.</summary>
internal sealed unsafe class RoughLoop<TLanes, TPair, TLookup>(ParameterRows<TLanes> rows, TPair pair, Arena arena) : RoughForces
    where TLanes : unmanaged, ILanes<TLanes>
    where TPair : struct, IPairKernel<TLanes>
    where TLookup : struct, IParameterLookup<TLanes>
{
    /// <summary>In Å². It keeps a target's force on itself finite, and so zero.</summary>
    private const double Softening = 1e-8;

    private readonly Arena _arena = arena.Section();
    private readonly SourceLists<TLanes> _lists = new();
    private readonly CurveLoop<TLanes> _curveLoop = new(arena);
    private PairCurves? _curves;
    private bool _curvesAreLaid;
    private IonBlock<TLanes>* _blocks;
    private int _capacity,
        _count;
    private int[] _reached = [];

    public override RoughWaves Waves { get; } = new RoughWaves<TLanes>(arena.Section());

    public override MutualLoop Mutual { get; } = new MutualLoop<TLanes>(arena.Section());

    [MethodImpl(Jit.Kernel)]
    public override void Place(ReadOnlySpan<Body> targets)
    {
        _count = targets.Length;
        int blocks = LaneMath.Registers<TLanes>(targets.Length);
        if (blocks > _capacity)
        {
            _arena.Free();
            _capacity = 2 * blocks;
            _blocks = _arena.Allocate<IonBlock<TLanes>>(_capacity);
        }
        for (int slot = 0; slot < blocks * TLanes.Count; slot++)
        {
            ref readonly Body target = ref targets[Math.Min(slot, targets.Length - 1)];
            IonBlock<TLanes>* block = _blocks + (uint)slot / (uint)TLanes.Count;
            int lane = slot & (TLanes.Count - 1);
            LaneMath.Write(&block->X, lane, target.X);
            LaneMath.Write(&block->Y, lane, target.Y);
            LaneMath.Write(&block->Z, lane, target.Z);
            LaneMath.Write(&block->Charge, lane, target.Charge);
            LaneMath.WriteIndex(&block->Species, lane, target.Species);
        }
        if (_curves is null || _curvesAreLaid)
            return;
        _curveLoop.Begin(_curves, Array.ConvertAll(targets.ToArray(), target => target.Species));
        _curvesAreLaid = true;
    }

    [MethodImpl(Jit.Kernel)]
    public override void Sum(ReadOnlySpan<Body> sources, int held, RoughRanges ranges, Span<Vec3> forces)
    {
        var screening = new RoughSplit.Field<TLanes>(ranges.Screening);
        TLanes reach = Begin(sources, ranges);
        for (int first = 0; first < _count; first += TLanes.Count)
        {
            IonBlock<TLanes>* block = _blocks + first / TLanes.Count;
            Triple<TLanes> sum = default;
            ReadOnlySpan<int> listed = ranges.Screening > 0 ? _lists.Near(block, first, sources, held, ranges) : [];
            if (_curves is not null)
                SumCurves(first / TLanes.Count, sources, listed, &sum);
            else if (ranges.Screening > 0)
                AddPairs(block, sources, SumScreened(block, sources, listed, screening, reach, &sum), reach, &sum);
            else
                AddPairs(block, sources, SumBare(block, sources, reach, &sum), reach, &sum);
            for (int lane = 0; lane < TLanes.Count && first + lane < _count; lane++)
                forces[first + lane] = Triple<TLanes>.Read(&sum, lane);
        }
    }

    public override void Release(PairCurves? curves)
    {
        _lists.Release();
        _curves = curves;
        _curvesAreLaid = false;
    }

    [MethodImpl(Jit.Kernel)]
    public override double Energy(ReadOnlySpan<Body> sources, RoughRanges ranges)
    {
        TLanes reach = Begin(sources, ranges),
            perRange = TLanes.Of(1 / ranges.Screening);
        RoughRanges listed = ranges.Screening > 0 ? ranges : ranges with { Screening = double.PositiveInfinity };
        TPair pairKernel = pair;
        double total = 0;
        for (int first = 0; first < _count; first += TLanes.Count)
        {
            IonBlock<TLanes>* block = _blocks + first / TLanes.Count;
            TLanes energies = default;
            foreach (int index in _lists.Near(block, first, sources, held: 0, listed))
            {
                ref readonly Body source = ref sources[index];
                TLanes squared = new Triple<TLanes>(block->X, block->Y, block->Z).From(source).Squared(default),
                    inverse = TLanes.InverseSqrt(squared),
                    potential = inverse,
                    ofPair = default;
                if (TLanes.LanesWhereLess(squared, reach) != 0)
                    pairKernel.Virial<TLookup>(rows[source.Species], block->Species, squared, inverse, ref ofPair);
                if (ranges.Screening > 0)
                {
                    TLanes u = squared * perRange * perRange;
                    potential = TLanes.WhereLess(u, TLanes.Of(1), inverse - perRange * RoughSplit.Potential(u));
                }
                TLanes coulomb = block->Charge * TLanes.OfSingle(source.Charge) * potential;
                energies += TLanes.WhereLess(default, squared, coulomb + TLanes.WhereLess(squared, reach, ofPair));
            }
            TLanes stored = energies;
            for (int lane = 0; lane < TLanes.Count && first + lane < _count; lane++)
                total += LaneMath.Read(&stored, lane);
        }
        return total;
    }

    /// <summary>Returns the squared reach of the pair potentials.</summary>
    private TLanes Begin(ReadOnlySpan<Body> sources, RoughRanges ranges)
    {
        if (_reached.Length <= sources.Length)
            _reached = new int[2 * sources.Length + 1];
        return TLanes.Of(Math.Min(ranges.Pairs * ranges.Pairs, rows.CutoffSquared));
    }

    [MethodImpl(Jit.Kernel)]
    private void SumCurves(int register, ReadOnlySpan<Body> sources, ReadOnlySpan<int> listed, Triple<TLanes>* forces)
    {
        _curveLoop.Reserve(listed.Length);
        Partner* partner = _curveLoop.Partners;
        TLanes* link = _curveLoop.Links;
        IonBlock<TLanes>* block = _blocks + register;
        Triple<TLanes> targets = new(block->X, block->Y, block->Z);
        foreach (int index in listed)
        {
            ref readonly Body source = ref sources[index];
            *link++ = targets.From(source).Squared(default);
            *partner++ = new Partner(0, 0, (ushort)source.Species);
        }
        _curveLoop.Evaluate(register, listed.Length);
        // Loaded again, or they would live on the stack through both loops.
        targets = new(block->X, block->Y, block->Z);
        link = _curveLoop.Links;
        Triple<TLanes> sum = default;
        foreach (int index in listed)
            sum.Add(*link++, targets.From(sources[index]));
        *forces = sum;
    }

    /// <summary>This and the next return the number of sources reached.</summary>
    [MethodImpl(Jit.Kernel)]
    private int SumScreened(
        IonBlock<TLanes>* block,
        ReadOnlySpan<Body> sources,
        ReadOnlySpan<int> listed,
        in RoughSplit.Field<TLanes> split,
        TLanes reach,
        Triple<TLanes>* forces
    )
    {
        RoughSplit.Field<TLanes> screening = split;
        Triple<TLanes> targets = new(block->X, block->Y, block->Z),
            sum = default;
        TLanes charges = block->Charge,
            softening = TLanes.Of(Softening);
        int count = 0;
        fixed (int* reached = _reached)
        {
            foreach (int index in listed)
            {
                ref readonly Body source = ref sources[index];
                Triple<TLanes> apart = targets.From(source);
                TLanes squared = apart.Squared(softening),
                    inverse = TLanes.RoughInverseSqrt(squared),
                    field = TLanes.Fma(inverse * inverse, inverse, screening.At(squared)),
                    perLength = TLanes.WhereLess(squared, screening.RangeSquared, charges * TLanes.OfSingle(source.Charge) * field);
                sum.Add(perLength, apart);
                count = SourceLists<TLanes>.AddIfAnyWithin(squared, reach, index, reached, count);
            }
        }
        *forces = sum;
        return count;
    }

    [MethodImpl(Jit.Kernel)]
    private int SumBare(IonBlock<TLanes>* block, ReadOnlySpan<Body> sources, TLanes reach, Triple<TLanes>* forces)
    {
        Triple<TLanes> targets = new(block->X, block->Y, block->Z),
            sum = default;
        TLanes softening = TLanes.Of(Softening);
        int count = 0;
        fixed (int* reached = _reached)
        {
            for (int index = 0; index < sources.Length; index++)
            {
                ref readonly Body source = ref sources[index];
                Triple<TLanes> apart = targets.From(source);
                TLanes squared = apart.Squared(softening),
                    inverse = TLanes.RoughInverseSqrt(squared);
                sum.Add(TLanes.OfSingle(source.Charge) * inverse * (inverse * inverse), apart);
                count = SourceLists<TLanes>.AddIfAnyWithin(squared, reach, index, reached, count);
            }
        }
        forces->Add(block->Charge, sum);
        return count;
    }

    [MethodImpl(Jit.Kernel)]
    private void AddPairs(IonBlock<TLanes>* block, ReadOnlySpan<Body> sources, int reached, TLanes reach, Triple<TLanes>* forces)
    {
        Triple<TLanes> targets = new(block->X, block->Y, block->Z),
            sum = *forces;
        TLanes species = block->Species;
        TPair pairKernel = pair;
        foreach (int index in _reached.AsSpan(0, reached))
        {
            ref readonly Body source = ref sources[index];
            Triple<TLanes> apart = targets.From(source);
            TLanes squared = apart.Squared(default),
                inverse = TLanes.RoughInverseSqrt(squared),
                energy = default,
                push = pairKernel.Virial<TLookup>(rows[source.Species], species, squared, inverse, ref energy),
                perLength = TLanes.WhereLess(default, squared, TLanes.WhereLess(squared, reach, push * (inverse * inverse)));
            sum.Add(perLength, apart);
        }
        *forces = sum;
    }
}
