namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The kernels of <see cref="RoughForces.SumMutual"/>. Each pass is short, so that the processor overlaps many sources. The roots are
/// exact: over thousands of steps, the noise of estimates would heat the ions.
/// </summary>
internal sealed unsafe class MutualLoop<TLanes, TPair, TLookup>(ParameterRows<TLanes> rows, TPair pair, Arena arena)
    where TLanes : unmanaged, ILanes<TLanes>
    where TPair : struct, IPairKernel<TLanes>
    where TLookup : struct, IParameterLookup<TLanes>
{
    /// <summary>In Å². It keeps a target's force on itself finite, and so zero.</summary>
    private const double Softening = 1e-8;

    /// <summary>By owner: the forces that its images exert on earlier targets, lane by lane.</summary>
    private Triple<TLanes>* _reactions;

    /// <summary>Of the present register: the sources within range, and which of those the pair potentials reach.</summary>
    private int* _near,
        _reached;
    private Link* _links;
    private int _capacity;

    /// <param name="blocks">The targets.</param>
    /// <param name="lists">Of their sources.</param>
    /// <param name="reach">Of the pair potentials, squared.</param>
    [MethodImpl(Jit.Kernel)]
    public void Sum(
        IonBlock<TLanes>* blocks,
        SourceLists<TLanes> lists,
        TLanes reach,
        ReadOnlySpan<Body> sources,
        ReadOnlySpan<int> owners,
        RoughRanges ranges,
        Span<Vec3> forces
    )
    {
        Reserve(sources.Length + 1);
        new Span<Triple<TLanes>>(_reactions, forces.Length + 1).Clear();
        var screening = new RoughSplit.Field<TLanes>(ranges.Screening);
        TLanes longest = TLanes.Of(ranges.Longest * ranges.Longest);
        fixed (int* owner = owners)
        fixed (Body* source = sources)
        {
            for (int first = 0, later = 0; first < forces.Length; first += TLanes.Count)
            {
                // A register sums both sides of its own pairs, so what it adds to its own reactions is never read.
                int end = Math.Min(forces.Length, first + TLanes.Count);
                for (int target = first; target < end; target++)
                    forces[target] = -1 * _reactions[target].Total;
                while (owners[later] < first)
                    later++;
                IonBlock<TLanes>* block = blocks + first / TLanes.Count;
                int near = Sift(block, source, lists.Near(block, first, sources, later.., ranges), longest);
                AddPairs(block, source, Measure(block, source, near, reach), reach);
                AddCharges(block, source, near, screening);
                Triple<TLanes> sum = default;
                Apply(block, source, owner, near, &sum);
                for (int target = first; target < end; target++)
                    forces[target] += Triple<TLanes>.Read(&sum, target - first);
            }
        }
    }

    private void Reserve(int count)
    {
        if (count <= _capacity)
            return;
        arena.Free();
        _capacity = 2 * count;
        _reactions = arena.Allocate<Triple<TLanes>>(_capacity);
        _near = arena.Allocate<int>(_capacity);
        _reached = arena.Allocate<int>(_capacity);
        _links = arena.Allocate<Link>(_capacity);
    }

    /// <summary>Returns the number of sources that are near.</summary>
    [MethodImpl(Jit.Kernel)]
    private int Sift(IonBlock<TLanes>* block, Body* sources, ReadOnlySpan<int> listed, TLanes longest)
    {
        Triple<TLanes> targets = new(block->X, block->Y, block->Z);
        int* near = _near;
        int count = 0;
        foreach (int index in listed)
            count = SourceLists<TLanes>.AddIfAnyWithin(targets.From(sources[index]).Squared(default), longest, index, near, count);
        return count;
    }

    /// <summary>Returns the number of those that are reached.</summary>
    [MethodImpl(Jit.Kernel)]
    private int Measure(IonBlock<TLanes>* block, Body* sources, int count, TLanes reach)
    {
        Triple<TLanes> targets = new(block->X, block->Y, block->Z);
        TLanes softening = TLanes.Of(Softening);
        int* near = _near,
            reached = _reached;
        Link* link = _links;
        int found = 0;
        for (int index = 0; index < count; index++, link++)
        {
            TLanes squared = targets.From(sources[near[index]]).Squared(softening);
            link->Squared = squared;
            link->Inverse = TLanes.InverseSqrt(squared);
            link->PerLength = default;
            found = SourceLists<TLanes>.AddIfAnyWithin(squared, reach, index, reached, found);
        }
        return found;
    }

    [MethodImpl(Jit.Kernel)]
    private void AddPairs(IonBlock<TLanes>* block, Body* sources, int count, TLanes reach)
    {
        TLanes species = block->Species,
            itself = TLanes.Of(2 * Softening);
        TPair pairKernel = pair;
        int* near = _near;
        Link* links = _links;
        foreach (int index in new ReadOnlySpan<int>(_reached, count))
        {
            Link* link = links + index;
            TLanes squared = link->Squared,
                inverse = link->Inverse,
                energy = default,
                push = pairKernel.Virial<TLookup>(rows[sources[near[index]].Species], species, squared, inverse, ref energy);
            link->PerLength = TLanes.WhereLess(itself, squared, TLanes.WhereLess(squared, reach, push * (inverse * inverse)));
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void AddCharges(IonBlock<TLanes>* block, Body* sources, int count, in RoughSplit.Field<TLanes> split)
    {
        RoughSplit.Field<TLanes> screening = split;
        TLanes charges = block->Charge;
        int* near = _near;
        Link* link = _links;
        for (int index = 0; index < count; index++, link++)
        {
            TLanes squared = link->Squared,
                inverse = link->Inverse,
                field = TLanes.Fma(inverse * inverse, inverse, screening.At(squared)),
                product = TLanes.WhereLess(squared, screening.RangeSquared, charges * TLanes.OfSingle(sources[near[index]].Charge));
            link->PerLength = TLanes.Fma(product, field, link->PerLength);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Apply(IonBlock<TLanes>* block, Body* sources, int* owners, int count, Triple<TLanes>* forces)
    {
        Triple<TLanes> targets = new(block->X, block->Y, block->Z),
            sum = default;
        Triple<TLanes>* reactions = _reactions;
        Link* link = _links;
        foreach (int index in new ReadOnlySpan<int>(_near, count))
        {
            Triple<TLanes> apart = targets.From(sources[index]);
            TLanes perLength = link++->PerLength;
            sum.Add(perLength, apart);
            reactions[owners[index]].Add(perLength, apart);
        }
        *forces = sum;
    }

    /// <summary>A source's distances from a register of targets, and its forces on them over those distances.</summary>
    private struct Link
    {
        public TLanes Squared,
            Inverse,
            PerLength;
    }
}
