using System.Numerics;

namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// Packs the neighbours that are within range. Two in three ions of the cells that a sphere touches lie outside it, and would each go
/// through Ewald's long kernel for nothing.
/// </summary>
internal sealed unsafe class Sieve<TLanes>(CellList<TLanes> store, Arena arena)
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int Columns = 5;

    /// <summary>More are left as they are. The images within a range of many boxes would not fit in memory.</summary>
    private const int MostBlocks = 4096;

    /// <summary>Those of a block, each with room for the capacity.</summary>
    private TLanes* _columns;
    private IonBlock<TLanes>* _blocks;
    private long _capacity;

    /// <summary>Replaces each list by one segment, which lasts until the next call.</summary>
    /// <param name="neighbours">Of the two places.</param>
    /// <param name="first">From the centre of their cell.</param>
    /// <param name="second">Likewise.</param>
    /// <param name="range">Around either.</param>
    [MethodImpl(Jit.Kernel)]
    public void Sift(Neighbourhood<TLanes> neighbours, Vec3 first, Vec3 second, double range)
    {
        long blocks = Blocks(neighbours.Both) + Blocks(neighbours.CoulombOnly) + Blocks(neighbours.PairOnly);
        if (blocks > MostBlocks)
            return;
        Reserve(blocks + 1);
        Vec3 centre = 0.5 * (first + second);
        double radius = (1 + 1e-5) * range + (first - centre).Length;
        IonBlock<TLanes>* next = Pack(ref neighbours.Both, centre, radius, _blocks);
        next = Pack(ref neighbours.CoulombOnly, centre, radius, next);
        Pack(ref neighbours.PairOnly, centre, radius, next);
    }

    [MethodImpl(Jit.Inline)]
    private static long Blocks(in SegmentList<TLanes> list)
    {
        long bytes = 0;
        foreach (ref readonly Segment<TLanes> segment in list.Items)
            bytes += (byte*)segment.End - (byte*)segment.Start;
        return bytes / sizeof(IonBlock<TLanes>);
    }

    private void Reserve(long blocks)
    {
        if (blocks <= _capacity)
            return;
        arena.Free();
        // Odd, so that the columns do not compete for the same sets of the cache.
        _capacity = 2 * blocks + 1;
        _columns = arena.Allocate<TLanes>(Columns * _capacity);
        _blocks = arena.Allocate<IonBlock<TLanes>>(_capacity);
    }

    /// <summary>Returns the end of the blocks that it has written.</summary>
    [MethodImpl(Jit.Kernel)]
    private IonBlock<TLanes>* Pack(ref SegmentList<TLanes> list, Vec3 centre, double radius, IonBlock<TLanes>* start)
    {
        byte* end = FillColumns(list.Items, centre, radius);
        long stride = _capacity;
        *(TLanes*)end = TLanes.Of(store.FarAway);
        for (int column = 1; column < Columns; column++)
            ((TLanes*)end)[column * stride] = column == Columns - 1 ? LaneMath.FirstIndex<TLanes>() : default;
        IonBlock<TLanes>* block = start;
        for (TLanes* row = _columns; row < end; row++, block++)
        {
            block->X = row[0];
            block->Y = row[stride];
            block->Z = row[2 * stride];
            block->Charge = row[3 * stride];
            block->Species = row[4 * stride];
        }
        list.Clear();
        if (block > start)
            list.Add(start, block, default);
        return block;
    }

    /// <summary>Returns the end of the first.</summary>
    [MethodImpl(Jit.Kernel)]
    private byte* FillColumns(ReadOnlySpan<Segment<TLanes>> segments, Vec3 centre, double radius)
    {
        TLanes limit = TLanes.Of(radius * radius),
            centreX = TLanes.Of(centre.X),
            centreY = TLanes.Of(centre.Y),
            centreZ = TLanes.Of(centre.Z);
        long stride = _capacity * sizeof(TLanes);
        byte* next = (byte*)_columns;
        foreach (ref readonly Segment<TLanes> segment in segments)
        {
            TLanes cellX = TLanes.Of(segment.Centre.X),
                cellY = TLanes.Of(segment.Centre.Y),
                cellZ = TLanes.Of(segment.Centre.Z);
            for (IonBlock<TLanes>* block = segment.Start, end = segment.End; block < end; block++)
            {
                TLanes x = block->X + cellX,
                    y = block->Y + cellY,
                    z = block->Z + cellZ;
                uint lanes = TLanes.LanesWhereLess(LaneMath.LengthSquared(x - centreX, y - centreY, z - centreZ), limit);
                TLanes.StoreChosen(next, x, lanes);
                TLanes.StoreChosen(next + stride, y, lanes);
                TLanes.StoreChosen(next + 2 * stride, z, lanes);
                TLanes.StoreChosen(next + 3 * stride, block->Charge, lanes);
                TLanes.StoreChosen(next + 4 * stride, block->Species, lanes);
                next += BitOperations.PopCount(lanes) * (sizeof(TLanes) / TLanes.Count);
            }
        }
        return next;
    }
}
