namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The sources near each register of targets, for <see cref="RoughForces"/>. Those that are held are listed with a margin, and again
/// only when a target has used it up.
/// </summary>
internal sealed unsafe class SourceLists<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly List<Kept> _byRegister = [];
    private readonly Kept _passing = new();

    /// <summary>Without a branch, which would often be guessed wrong. It writes one entry beyond the new count.</summary>
    [MethodImpl(Jit.Inline)]
    public static int AddIfAnyWithin(TLanes squared, TLanes limit, int source, int* list, int count)
    {
        list[count] = source;
        return count + (TLanes.LanesWhereLess(squared, limit) != 0 ? 1 : 0);
    }

    public void Release() => _byRegister.ForEach(kept => kept.Held = -1);

    /// <summary>In order, and with some that are farther.</summary>
    /// <param name="targets">One register.</param>
    /// <param name="first">The number of its first target.</param>
    /// <param name="sources">All.</param>
    /// <param name="held">So many at the front stand still; the rest are listed afresh.</param>
    /// <param name="ranges">Of the forces.</param>
    [MethodImpl(Jit.Kernel)]
    public ReadOnlySpan<int> Near(IonBlock<TLanes>* targets, int first, ReadOnlySpan<Body> sources, int held, RoughRanges ranges)
    {
        while (_byRegister.Count * TLanes.Count <= first)
            _byRegister.Add(new Kept());
        Kept kept = held > 0 ? _byRegister[first / TLanes.Count] : _passing;
        if (kept.List.Length <= sources.Length)
            Array.Resize(ref kept.List, 2 * sources.Length + 1);
        TLanes moved = LaneMath.LengthSquared(targets->X - kept.X, targets->Y - kept.Y, targets->Z - kept.Z);
        if (kept.Held < 0 || TLanes.LanesWhereLess(TLanes.Of(ranges.Slack * ranges.Slack), moved) != 0)
        {
            (kept.X, kept.Y, kept.Z) = (targets->X, targets->Y, targets->Z);
            kept.Held = Add(targets, sources[..held], 0, ranges.Longest + ranges.Slack, kept.List, 0);
        }
        return kept.List.AsSpan(0, Add(targets, sources, held, ranges.Longest, kept.List, kept.Held));
    }

    [MethodImpl(Jit.Kernel)]
    private static int Add(IonBlock<TLanes>* targets, ReadOnlySpan<Body> sources, int from, double range, int[] list, int count)
    {
        TLanes x = targets->X,
            y = targets->Y,
            z = targets->Z,
            limit = TLanes.Of(range * range);
        fixed (int* listed = list)
        {
            for (int index = from; index < sources.Length; index++)
            {
                ref readonly Body source = ref sources[index];
                TLanes squared = LaneMath.LengthSquared(
                    x - TLanes.OfSingle(source.X),
                    y - TLanes.OfSingle(source.Y),
                    z - TLanes.OfSingle(source.Z)
                );
                count = AddIfAnyWithin(squared, limit, index, listed, count);
            }
        }
        return count;
    }

    private sealed class Kept
    {
        /// <summary>Where the targets were when the held sources were listed.</summary>
        public TLanes X,
            Y,
            Z;

        public int[] List = [];

        /// <summary>The number of those; −1 for a list that is out of date.</summary>
        public int Held = -1;
    }
}
