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
    private IonBlock<TLanes>* _blocks;

    /// <summary>By owner: the forces that its images exert on earlier targets, lane by lane.</summary>
    private Triple* _reactions;
    private int _capacity,
        _count;
    private int[] _reached = [];

    public override RoughWaves Waves { get; } = new RoughWaves<TLanes>(arena.Section(), arena.Section());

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
            _reactions = _arena.Allocate<Triple>(_capacity * TLanes.Count + 1);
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
    }

    [MethodImpl(Jit.Kernel)]
    public override void Sum(ReadOnlySpan<Body> sources, int held, RoughRanges ranges, Span<Vec3> forces)
    {
        var screening = new RoughSplit.Field<TLanes>(ranges.Screening);
        TLanes reach = Begin(sources, ranges);
        for (int first = 0; first < _count; first += TLanes.Count)
        {
            IonBlock<TLanes>* block = _blocks + first / TLanes.Count;
            Triple sum = default;
            int reached = ranges.Screening > 0
                ? SumScreened(block, sources, _lists.Near(block, first, sources, ..held, ranges), screening, reach, null, &sum)
                : SumBare(block, sources, reach, &sum);
            AddPairs(block, sources, reached, reach, null, &sum);
            for (int lane = 0; lane < TLanes.Count && first + lane < _count; lane++)
                forces[first + lane] = Triple.Read(&sum, lane);
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override void SumMutual(ReadOnlySpan<Body> sources, ReadOnlySpan<int> owners, RoughRanges ranges, Span<Vec3> forces)
    {
        var screening = new RoughSplit.Field<TLanes>(ranges.Screening);
        TLanes reach = Begin(sources, ranges);
        new Span<Triple>(_reactions, _count + 1).Clear();
        fixed (int* owner = owners)
        {
            for (int first = 0, later = 0; first < _count; first += TLanes.Count)
            {
                // A register sums both sides of its own pairs, so what it adds to its own reactions is never read.
                int end = Math.Min(_count, first + TLanes.Count);
                for (int target = first; target < end; target++)
                    forces[target] = -1 * _reactions[target].Total;
                while (owners[later] < first)
                    later++;
                IonBlock<TLanes>* block = _blocks + first / TLanes.Count;
                Triple sum = default;
                ReadOnlySpan<int> listed = _lists.Near(block, first, sources, later.., ranges);
                int reached = SumScreened(block, sources, listed, screening, reach, owner, &sum);
                AddPairs(block, sources, reached, reach, owner, &sum);
                for (int target = first; target < end; target++)
                    forces[target] += Triple.Read(&sum, target - first);
            }
        }
    }

    public override void Release() => _lists.Release();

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
            foreach (int index in _lists.Near(block, first, sources, ..0, listed))
            {
                ref readonly Body source = ref sources[index];
                TLanes squared = new Triple(block->X, block->Y, block->Z).From(source).Squared(default),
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

    /// <summary>This and the next return the number of sources reached. Without owners there are no reactions.</summary>
    [MethodImpl(Jit.Kernel)]
    private int SumScreened(
        IonBlock<TLanes>* block,
        ReadOnlySpan<Body> sources,
        ReadOnlySpan<int> listed,
        in RoughSplit.Field<TLanes> split,
        TLanes reach,
        int* owners,
        Triple* forces
    )
    {
        RoughSplit.Field<TLanes> screening = split;
        Triple targets = new(block->X, block->Y, block->Z),
            sum = default;
        TLanes charges = block->Charge,
            softening = TLanes.Of(Softening);
        Triple* reactions = _reactions;
        int count = 0;
        fixed (int* reached = _reached)
        {
            foreach (int index in listed)
            {
                ref readonly Body source = ref sources[index];
                Triple apart = targets.From(source);
                TLanes squared = apart.Squared(softening),
                    inverse = TLanes.RoughInverseSqrt(squared),
                    field = TLanes.Fma(inverse * inverse, inverse, screening.At(squared)),
                    perLength = TLanes.WhereLess(squared, screening.RangeSquared, charges * TLanes.OfSingle(source.Charge) * field);
                sum.Add(perLength, apart);
                if (owners != null)
                    reactions[owners[index]].Add(perLength, apart);
                count = SourceLists<TLanes>.AddIfAnyWithin(squared, reach, index, reached, count);
            }
        }
        *forces = sum;
        return count;
    }

    [MethodImpl(Jit.Kernel)]
    private int SumBare(IonBlock<TLanes>* block, ReadOnlySpan<Body> sources, TLanes reach, Triple* forces)
    {
        Triple targets = new(block->X, block->Y, block->Z),
            sum = default;
        TLanes softening = TLanes.Of(Softening);
        int count = 0;
        fixed (int* reached = _reached)
        {
            for (int index = 0; index < sources.Length; index++)
            {
                ref readonly Body source = ref sources[index];
                Triple apart = targets.From(source);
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
    private void AddPairs(IonBlock<TLanes>* block, ReadOnlySpan<Body> sources, int reached, TLanes reach, int* owners, Triple* forces)
    {
        Triple targets = new(block->X, block->Y, block->Z),
            sum = *forces;
        TLanes species = block->Species;
        Triple* reactions = _reactions;
        TPair pairKernel = pair;
        foreach (int index in _reached.AsSpan(0, reached))
        {
            ref readonly Body source = ref sources[index];
            Triple apart = targets.From(source);
            TLanes squared = apart.Squared(default),
                inverse = TLanes.RoughInverseSqrt(squared),
                energy = default,
                push = pairKernel.Virial<TLookup>(rows[source.Species], species, squared, inverse, ref energy),
                perLength = TLanes.WhereLess(default, squared, TLanes.WhereLess(squared, reach, push * (inverse * inverse)));
            sum.Add(perLength, apart);
            if (owners != null)
                reactions[owners[index]].Add(perLength, apart);
        }
        *forces = sum;
    }

    /// <summary>A register of vectors.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Triple(TLanes x, TLanes y, TLanes z)
    {
        public TLanes X = x,
            Y = y,
            Z = z;

        public readonly Vec3 Total
        {
            [MethodImpl(Jit.Inline)]
            get => new(TLanes.Sum(X), TLanes.Sum(Y), TLanes.Sum(Z));
        }

        [MethodImpl(Jit.Inline)]
        public static Vec3 Read(Triple* lanes, int lane) =>
            new(LaneMath.Read(&lanes->X, lane), LaneMath.Read(&lanes->Y, lane), LaneMath.Read(&lanes->Z, lane));

        [MethodImpl(Jit.Inline)]
        public readonly Triple From(in Body source) =>
            new(X - TLanes.OfSingle(source.X), Y - TLanes.OfSingle(source.Y), Z - TLanes.OfSingle(source.Z));

        [MethodImpl(Jit.Inline)]
        public readonly TLanes Squared(TLanes plus) => TLanes.Fma(X, X, TLanes.Fma(Y, Y, TLanes.Fma(Z, Z, plus)));

        [MethodImpl(Jit.Inline)]
        public void Add(TLanes factor, in Triple other)
        {
            X = TLanes.Fma(factor, other.X, X);
            Y = TLanes.Fma(factor, other.Y, Y);
            Z = TLanes.Fma(factor, other.Z, Z);
        }
    }
}
