using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Storage.Structures;

namespace CoulombMc.Storage.Trajectories;

/// <summary>Gathers frames and writes them as numbered H5MD files, since PureHDF cannot append to one.</summary>
internal sealed class H5mdTrajectory : ITrajectoryWriter
{
    /// <summary>Ions times frames: about 36 MB of file.</summary>
    private const long RowsPerSegment = 1_000_000,
        LeastRowsPerFrame = 10;

    private readonly string _stem;
    private readonly IReadOnlyList<AtomType> _types;
    private readonly List<Structure> _frames = [];
    private long _segments,
        _rows;

    /// <param name="stem">The path of the files, up to their number.</param>
    /// <param name="species">The job's.</param>
    /// <param name="keptSegments">Null for all that there are.</param>
    public H5mdTrajectory(string stem, IReadOnlyList<Species> species, long? keptSegments)
    {
        (_stem, _types, _segments) = (stem, Structure.TypesOf(species), keptSegments ?? 0);
        while (keptSegments is null && File.Exists(PathOf(_segments)))
            _segments++;

        // From the last backwards, so that a crash here leaves no gap to hide the rest behind.
        long end = _segments;
        while (File.Exists(PathOf(end)))
            end++;
        while (end > _segments)
            File.Delete(PathOf(--end));
    }

    public void Write(long step, Configuration ions)
    {
        var slots = ions.Slots.ToArray();
        foreach (ref var ion in slots.AsSpan())
            ion = ion with { Position = ions.Box.CartesianPoint(ion.Position) };
        _frames.Add(new Structure(ions.Box, _types, slots) { Step = step, HasCharges = true });
        _rows += Math.Max(slots.Length, LeastRowsPerFrame);
        if (_rows >= RowsPerSegment)
            Flush();
    }

    public long Flush()
    {
        if (_frames.Count > 0)
        {
            AtomicFile.Write(PathOf(_segments), stream => H5md.Write(stream, _frames));
            _frames.Clear();
            (_segments, _rows) = (_segments + 1, 0);
        }

        return -_segments;
    }

    /// <summary>Frames since the last flush are in no checkpoint, so a resumed run makes them again.</summary>
    public void Dispose() => _frames.Clear();

    private string PathOf(long segment) => $"{_stem}-{segment:00000}.h5md";
}
