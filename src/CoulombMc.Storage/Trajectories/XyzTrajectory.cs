using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Storage.Structures;
using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.Trajectories;

/// <summary>Appends frames to one extended XYZ file, which can be read while the run goes on.</summary>
internal sealed class XyzTrajectory : ITrajectoryWriter
{
    private readonly FileStream _file;
    private readonly IReadOnlyList<Species> _species;

    public XyzTrajectory(string path, IReadOnlyList<Species> species, long keptBytes)
    {
        _species = species;
        _file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        _file.SetLength(Math.Min(_file.Length, keptBytes));
        _file.Seek(0, SeekOrigin.End);
    }

    public void Write(long step, Configuration ions)
    {
        using var writer = TextFile.WriterOn(_file);
        ExtendedXyz.Write(writer, ions, _species, step);
    }

    public long Flush()
    {
        _file.Flush(flushToDisk: true);
        return _file.Position;
    }

    public void Dispose() => _file.Dispose();
}
