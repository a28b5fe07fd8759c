namespace CoulombMc.Sampling.Gradual;

/// <summary>A mean that forgets the start of equilibration.</summary>
internal sealed class RunningMean
{
    private const double Memory = 2000;

    public double Value { get; private set; }

    public double Count { get; private set; }

    public void Add(double value)
    {
        Count = Math.Min(Count + 1, Memory);
        Value += (value - Value) / Count;
    }

    public void Save(Snapshot snapshot, string name) => snapshot.Add(name, [Value, Count]);

    public void Restore(Snapshot saved, string name) => (Value, Count) = (saved.Doubles(name)[0], saved.Doubles(name)[1]);
}
