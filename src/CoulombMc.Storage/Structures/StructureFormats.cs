using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.Structures;

internal static class StructureFormats
{
    public static Structure ReadFrame(string path, int frame)
    {
        using var lines = new LineReader(path);
        return ExtendedXyz.Read(lines).ElementAt(frame);
    }
}
