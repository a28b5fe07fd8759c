namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The part of Coulomb's law that a <see cref="RoughSplit"/> leaves to the waves of a periodic box. Places are in Å and charges in e.
/// </summary>
internal abstract class RoughWaves
{
    /// <summary>Of all charges that have been added, in e²/Å.</summary>
    public abstract double Energy { get; }

    /// <summary>Lists the waves, with no charges on them.</summary>
    public abstract void Begin(Box cell, double range);

    public abstract void AddStill(Vec3 place, double charge);

    /// <summary>Drops all charges but the still ones. The next two take an index into these places.</summary>
    public abstract void Place(ReadOnlySpan<Body> places);

    public abstract void Add(int index, double charge);

    /// <summary>In e/Å².</summary>
    public abstract Vec3 FieldAt(int index);
}

/// <summary>The waves lie across the lanes. Of k and −k, only one is kept.</summary>
internal sealed unsafe class RoughWaves<TLanes>(Arena waveArena, Arena phaseArena) : RoughWaves
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly List<Vec3> _vectors = [];
    private (Box? Cell, double Range) _listedFor;
    private Waves* _waves;
    private Phase* _phases;
    private int _registers,
        _waveCapacity,
        _phaseCapacity;

    public override double Energy
    {
        get
        {
            TLanes sum = default;
            foreach (ref readonly Waves waves in new Span<Waves>(_waves, _registers))
                sum += waves.Weight * (waves.All.Cosine * waves.All.Cosine + waves.All.Sine * waves.All.Sine);
            return TLanes.Sum(sum);
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override void Begin(Box cell, double range)
    {
        foreach (ref Waves waves in new Span<Waves>(_waves, _registers))
            waves.Still = default;
        if (_listedFor == (cell, range))
            return;
        _listedFor = (cell, range);
        ListVectors(cell, RoughSplit.LastWave / (2 * Math.PI * range));
        _registers = LaneMath.Registers<TLanes>(_vectors.Count);
        if (_registers > _waveCapacity)
        {
            waveArena.Free();
            _waveCapacity = 2 * _registers;
            _waves = waveArena.Allocate<Waves>(_waveCapacity);
        }
        new Span<Waves>(_waves, _registers).Clear();
        foreach ((int index, Vec3 vector) in _vectors.Index())
        {
            Waves* waves = _waves + index / TLanes.Count;
            int lane = index % TLanes.Count;
            double squared = 4 * Math.PI * Math.PI * vector.LengthSquared;
            LaneMath.Write(&waves->X, lane, vector.X);
            LaneMath.Write(&waves->Y, lane, vector.Y);
            LaneMath.Write(&waves->Z, lane, vector.Z);
            LaneMath.Write(&waves->Weight, lane, 4 * Math.PI * RoughSplit.Transform(squared * range * range) / (cell.Volume * squared));
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override void AddStill(Vec3 place, double charge)
    {
        TLanes x = TLanes.Of(place.X),
            y = TLanes.Of(place.Y),
            z = TLanes.Of(place.Z),
            weight = TLanes.Of(charge);
        foreach (ref Waves waves in new Span<Waves>(_waves, _registers))
            waves.Still.Add(weight, waves.PhaseAt(x, y, z));
    }

    [MethodImpl(Jit.Kernel)]
    public override void Place(ReadOnlySpan<Body> places)
    {
        if (places.Length * _registers > _phaseCapacity)
        {
            phaseArena.Free();
            _phaseCapacity = 2 * places.Length * _registers;
            _phases = phaseArena.Allocate<Phase>(_phaseCapacity);
        }
        var all = new Span<Waves>(_waves, _registers);
        foreach (ref Waves waves in all)
            waves.All = waves.Still;
        Phase* phase = _phases;
        foreach (ref readonly Body place in places)
        {
            TLanes x = TLanes.Of(place.X),
                y = TLanes.Of(place.Y),
                z = TLanes.Of(place.Z);
            foreach (ref Waves waves in all)
                *phase++ = waves.PhaseAt(x, y, z);
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override void Add(int index, double charge)
    {
        TLanes weight = TLanes.Of(charge);
        Phase* phase = _phases + index * _registers;
        foreach (ref Waves waves in new Span<Waves>(_waves, _registers))
            waves.All.Add(weight, *phase++);
    }

    [MethodImpl(Jit.Kernel)]
    public override Vec3 FieldAt(int index)
    {
        TLanes x = default,
            y = default,
            z = default;
        Phase* phase = _phases + index * _registers;
        foreach (ref readonly Waves waves in new Span<Waves>(_waves, _registers))
        {
            TLanes slope = waves.Weight * (phase->Sine * waves.All.Cosine - phase->Cosine * waves.All.Sine);
            x = TLanes.Fma(slope, waves.X, x);
            y = TLanes.Fma(slope, waves.Y, y);
            z = TLanes.Fma(slope, waves.Z, z);
            phase++;
        }
        return 4 * Math.PI * new Vec3(TLanes.Sum(x), TLanes.Sum(y), TLanes.Sum(z));
    }

    /// <summary>In turns for each Å.</summary>
    [MethodImpl(Jit.Kernel)]
    private void ListVectors(Box cell, double longest)
    {
        _vectors.Clear();
        Int3 most = Int3.Floor(longest * cell.Lengths);
        for (int a = 0; a <= most.X; a++)
            for (int b = a > 0 ? -most.Y : 0; b <= most.Y; b++)
                for (int c = a > 0 || b > 0 ? -most.Z : 1; c <= most.Z; c++)
                {
                    Vec3 vector = a * cell.Reciprocal(0) + b * cell.Reciprocal(1) + c * cell.Reciprocal(2);
                    if (vector.LengthSquared < longest * longest)
                        _vectors.Add(vector);
                }
    }

    private struct Phase
    {
        public TLanes Cosine,
            Sine;

        [MethodImpl(Jit.Inline)]
        public void Add(TLanes weight, in Phase other)
        {
            Cosine = TLanes.Fma(weight, other.Cosine, Cosine);
            Sine = TLanes.Fma(weight, other.Sine, Sine);
        }
    }

    private struct Waves
    {
        public TLanes X,
            Y,
            Z,
            Weight;

        /// <summary>Structure factors.</summary>
        public Phase Still,
            All;

        [MethodImpl(Jit.Inline)]
        public readonly Phase PhaseAt(TLanes x, TLanes y, TLanes z)
        {
            LaneMath.SinCosOfTurns(TLanes.Fma(X, x, TLanes.Fma(Y, y, Z * z)), out TLanes sine, out TLanes cosine);
            return new Phase { Cosine = cosine, Sine = sine };
        }
    }
}
