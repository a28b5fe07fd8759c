namespace CoulombMc.Numerics;

/// <summary>Vectors in single precision, a column for each axis. The columns are filled up to whole registers of any width.</summary>
internal sealed class Columns(int count)
{
    private const int WidestRegister = 16;

    private readonly float[] _values = new float[3 * Padded(count)];

    public int Count => count;

    public static int Padded(int count) => (count + WidestRegister - 1) / WidestRegister * WidestRegister;

    public Vec3 this[int index]
    {
        [MethodImpl(Jit.Inline)]
        get => new(Along(0)[index], Along(1)[index], Along(2)[index]);
        [MethodImpl(Jit.Inline)]
        set
        {
            Along(0)[index] = (float)value.X;
            Along(1)[index] = (float)value.Y;
            Along(2)[index] = (float)value.Z;
        }
    }

    [MethodImpl(Jit.Inline)]
    public Span<float> Along(int axis) => _values.AsSpan(axis * (_values.Length / 3), _values.Length / 3);
}
