using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Storage.Structures;
using CoulombMc.Storage.Trajectories;

namespace CoulombMc.Storage.Tests.Trajectories;

public sealed class TrajectoryWriterTests : IDisposable
{
    private static readonly Species[] Salt = [new("Na", 1), new("Cl", -1)];

    private readonly InputFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("Xyz")]
    [InlineData("H5md")]
    public void Frames_written_after_the_checkpoint_are_replaced_on_resuming(string formatName)
    {
        var format = Enum.Parse<TrajectoryFormat>(formatName);
        long mark = Sitting(format, 0, 1, 2);
        Sitting(format, Sitting(format, mark, 3), 4, 5);
        Sitting(format, mark, 3, 4);
        Assert.Equal([1, 2, 3, 4], Frames().Select(frame => (int)frame.Step!));

        Sitting(format, 0, 1);
        Assert.Single(Frames());
    }

    [Theory]
    [InlineData("Xyz")]
    [InlineData("H5md")]
    public void Each_frame_has_its_own_box_and_ions(string formatName)
    {
        Sitting(Enum.Parse<TrajectoryFormat>(formatName), 0, 3, 1, 4);
        Assert.All(Frames(), frame =>
        {
            int step = (int)frame.Step!;
            Assert.Equal((new Vec3(8 * step, 16, 32), new Vec3(-1, -2, -3)), (frame.Cell!.Lengths, frame.Cell.Origin));
            Assert.Equal(
                Enumerable.Range(1, step).Select(id => ("Cl", -1.0, new Vec3(id * step - 1, 6, 5))),
                frame.Ions.Select(ion => (frame.Types[ion.Species].Name, ion.Charge, ion.Position))
            );
        });
    }

    /// <summary>A gap, then as many ions as the step's number.</summary>
    private static Configuration IonsAt(int step) =>
        new(
            Box.Orthorhombic(new Vec3(8 * step, 16, 32), origin: new Vec3(-1, -2, -3)),
            Salt.Length,
            [Configuration.Absent, .. Enumerable.Range(1, step).Select(id => new Ion(new Vec3(id / 8.0, 0.5, 0.25), -1, 1))]
        );

    private long Sitting(TrajectoryFormat format, long mark, params int[] steps)
    {
        using var writer = TrajectoryWriter.Open(_folder.Root, chain: 0, format, Salt, mark);
        foreach (int step in steps)
            writer.Write(step, IonsAt(step));
        return writer.Flush();
    }

    private Structure[] Frames() =>
        [.. Directory.GetFiles(_folder.PathOf("trajectory")).Order(StringComparer.Ordinal).SelectMany(StructureFormats.Read)];
}
