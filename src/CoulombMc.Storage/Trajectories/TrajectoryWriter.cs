using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Storage.Checkpoints;

namespace CoulombMc.Storage.Trajectories;

/// <summary>Writes one chain's frames as the run goes.</summary>
internal interface ITrajectoryWriter : IDisposable
{
    void Write(long step, Configuration ions);

    /// <summary>Makes every frame so far durable, and returns a mark for the checkpoint to keep.</summary>
    long Flush();
}

internal static class TrajectoryWriter
{
    /// <summary>
    /// Continues from a checkpoint's mark, cutting away the frames written after it, which the chain will make again. Zero starts
    /// afresh.
    /// </summary>
    public static ITrajectoryWriter Open(
        string outputFolder,
        int chain,
        TrajectoryFormat format,
        IReadOnlyList<Species> species,
        long mark
    )
    {
        string stem = Path.Combine(Directory.CreateDirectory(new OutputFolder(outputFolder).Trajectories).FullName, $"chain-{chain}");
        // A mark counts bytes of XYZ if positive and H5MD segments if negative, so that one format never cuts by the other's mark.
        return format == TrajectoryFormat.Xyz
            ? new XyzTrajectory(stem + ".xyz", species, mark >= 0 ? mark : long.MaxValue)
            : new H5mdTrajectory(stem, species, mark <= 0 ? -mark : null);
    }
}
