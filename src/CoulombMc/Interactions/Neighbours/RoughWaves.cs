using System.Runtime.InteropServices;

namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// The part of Coulomb's law that a <see cref="RoughSplit"/> leaves to the waves of a periodic box. Places are in Å and charges in e.
/// </summary>
internal abstract class RoughWaves
{
    /// <summary>Lists the waves, with no charges on them.</summary>
    public abstract void Begin(Box cell, double range);

    public abstract void AddStill(Vec3 place, double charge);

    /// <summary>Of these charges and the still ones, in e²/Å.</summary>
    public abstract double Energy(ReadOnlySpan<Body> charges);

    /// <summary>Adds the slopes of that energy, times a factor, to the forces on these charges.</summary>
    public abstract void AddForces(ReadOnlySpan<Body> charges, double factor, Span<Vec3> forces);
}

/// <summary>
/// The charges lie across the lanes. Waves that differ only in the signs of their three orders share the eight products of a cosine or
/// a sine along each edge, so a wave costs a few multiplications and no sine.
/// </summary>
internal sealed unsafe class RoughWaves<TLanes>(Arena arena) : RoughWaves
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly WaveSet _waves = new();
    private readonly List<Body> _still = [];

    /// <summary>By edge, order and register.</summary>
    private Phase* _phases;
    private TLanes* _charges;
    private Four* _products;
    private long _capacity;
    private int _registers,
        _orders;

    public override void Begin(Box cell, double range)
    {
        _waves.Begin(cell, range);
        _still.Clear();
    }

    public override void AddStill(Vec3 place, double charge) => _still.Add(new Body(place, charge, 0));

    public override double Energy(ReadOnlySpan<Body> charges)
    {
        if (_still.Count > 0)
        {
            SumMoments(CollectionsMarshal.AsSpan(_still));
            _waves.HoldMoments();
            _still.Clear();
        }
        SumMoments(charges);
        return _waves.Solve();
    }

    [MethodImpl(Jit.Kernel)]
    public override void AddForces(ReadOnlySpan<Body> charges, double factor, Span<Vec3> forces)
    {
        Energy(charges);
        Box cell = _waves.Cell;
        for (int first = 0; first < charges.Length; first += TLanes.Count)
        {
            Triple<TLanes> slopes = default;
            SumSlopes(_phases + first / TLanes.Count, &slopes);
            for (int lane = 0; lane < TLanes.Count && first + lane < charges.Length; lane++)
            {
                Vec3 slope = -2 * Math.PI * factor * charges[first + lane].Charge * Triple<TLanes>.Read(&slopes, lane);
                forces[first + lane] += slope.X * cell.Reciprocal(0) + slope.Y * cell.Reciprocal(1) + slope.Z * cell.Reciprocal(2);
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Place(ReadOnlySpan<Body> charges)
    {
        _registers = LaneMath.Registers<TLanes>(charges.Length);
        _orders = _waves.HighestOrder + 1;
        if ((long)_registers * _orders > _capacity)
        {
            arena.Free();
            _capacity = 2L * _registers * _orders;
            _phases = arena.Allocate<Phase>(3 * _capacity);
            _charges = arena.Allocate<TLanes>(_capacity);
            _products = arena.Allocate<Four>(_capacity);
        }
        for (int register = 0; register < _registers; register++)
        {
            Triple<TLanes> places = default;
            _charges[register] = default;
            for (int lane = 0, index = register * TLanes.Count; lane < TLanes.Count && index < charges.Length; lane++, index++)
            {
                LaneMath.Write(&places.X, lane, charges[index].X);
                LaneMath.Write(&places.Y, lane, charges[index].Y);
                LaneMath.Write(&places.Z, lane, charges[index].Z);
                LaneMath.Write(_charges + register, lane, charges[index].Charge);
            }
            for (int edge = 0; edge < 3; edge++)
                WritePhases(&places, _waves.Cell.Reciprocal(edge), _phases + edge * _orders * _registers + register);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void WritePhases(Triple<TLanes>* places, Vec3 reciprocal, Phase* phase)
    {
        TLanes turns =
            places->X * TLanes.Of(reciprocal.X) + places->Y * TLanes.Of(reciprocal.Y) + places->Z * TLanes.Of(reciprocal.Z);
        LaneMath.SinCosOfTurns(turns, out TLanes firstSine, out TLanes firstCosine);
        TLanes cosine = TLanes.Of(1),
            sine = default;
        for (int order = 0; order < _orders; order++, phase += _registers)
        {
            phase->Cosine = cosine;
            phase->Sine = sine;
            phase->CosineSlope = TLanes.Of(-order) * sine;
            phase->SineSlope = TLanes.Of(order) * cosine;
            (cosine, sine) = (cosine * firstCosine - sine * firstSine, TLanes.Fma(sine, firstCosine, cosine * firstSine));
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void SumMoments(ReadOnlySpan<Body> charges)
    {
        Place(charges);
        Span<float> moments = _waves.Moments;
        foreach (WaveSet.Row row in _waves.Rows)
        {
            Phase* x = _phases + row.First * _registers,
                y = _phases + (_orders + row.Second) * _registers;
            for (int register = 0; register < _registers; register++)
            {
                TLanes cosine = _charges[register] * x[register].Cosine,
                    sine = _charges[register] * x[register].Sine;
                Four* product = _products + register;
                product->CosCos = cosine * y[register].Cosine;
                product->CosSin = cosine * y[register].Sine;
                product->SinCos = sine * y[register].Cosine;
                product->SinSin = sine * y[register].Sine;
            }
            for (int third = 0; third < row.Thirds; third++, moments = moments[WaveSet.Products..])
                SumAlongThird(_phases + (2 * _orders + third) * _registers, moments);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void SumAlongThird(Phase* z, Span<float> moments)
    {
        Four withCosine = default,
            withSine = default;
        for (Four* product = _products, end = product + _registers; product < end; product++, z++)
        {
            Four four = *product;
            withCosine.Add(z->Cosine, four);
            withSine.Add(z->Sine, four);
        }
        withCosine.WriteSums(moments);
        withSine.WriteSums(moments[4..]);
    }

    /// <summary>Of the potential at one register of charges, against the first wave's phase along each edge.</summary>
    [MethodImpl(Jit.Kernel)]
    private void SumSlopes(Phase* phases, Triple<TLanes>* slopes)
    {
        fixed (float* first = _waves.Amplitudes)
        {
            float* amplitudes = first;
            nint stride = _registers;
            foreach (WaveSet.Row row in _waves.Rows)
            {
                Four values = default,
                    alongThird = default;
                Phase* z = phases + 2 * _orders * stride;
                for (int third = 0; third < row.Thirds; third++, z += stride, amplitudes += WaveSet.Products)
                {
                    Four.AddBoth(amplitudes, z->Cosine, z->CosineSlope, ref values, ref alongThird);
                    Four.AddBoth(amplitudes + 4, z->Sine, z->SineSlope, ref values, ref alongThird);
                }
                Phase* x = phases + row.First * stride,
                    y = phases + (_orders + row.Second) * stride;
                slopes->X += values.At(x->CosineSlope, x->SineSlope, y->Cosine, y->Sine);
                slopes->Y += values.At(x->Cosine, x->Sine, y->CosineSlope, y->SineSlope);
                slopes->Z += alongThird.At(x->Cosine, x->Sine, y->Cosine, y->Sine);
            }
        }
    }

    private struct Phase
    {
        public TLanes Cosine,
            Sine,
            CosineSlope,
            SineSlope;
    }

    /// <summary>One number for each product along the first two edges.</summary>
    private struct Four
    {
        public TLanes CosCos,
            CosSin,
            SinCos,
            SinSin;

        [MethodImpl(Jit.Inline)]
        public static void AddBoth(float* amplitudes, TLanes value, TLanes slope, ref Four values, ref Four slopes)
        {
            AddOne(TLanes.OfSingle(amplitudes[0]), value, slope, ref values.CosCos, ref slopes.CosCos);
            AddOne(TLanes.OfSingle(amplitudes[1]), value, slope, ref values.CosSin, ref slopes.CosSin);
            AddOne(TLanes.OfSingle(amplitudes[2]), value, slope, ref values.SinCos, ref slopes.SinCos);
            AddOne(TLanes.OfSingle(amplitudes[3]), value, slope, ref values.SinSin, ref slopes.SinSin);
        }

        [MethodImpl(Jit.Inline)]
        public void Add(TLanes factor, Four other)
        {
            CosCos = TLanes.Fma(factor, other.CosCos, CosCos);
            CosSin = TLanes.Fma(factor, other.CosSin, CosSin);
            SinCos = TLanes.Fma(factor, other.SinCos, SinCos);
            SinSin = TLanes.Fma(factor, other.SinSin, SinSin);
        }

        [MethodImpl(Jit.Inline)]
        public readonly TLanes At(TLanes cosX, TLanes sinX, TLanes cosY, TLanes sinY) =>
            TLanes.Fma(cosX, TLanes.Fma(cosY, CosCos, sinY * CosSin), sinX * TLanes.Fma(cosY, SinCos, sinY * SinSin));

        [MethodImpl(Jit.Inline)]
        public readonly void WriteSums(Span<float> sums)
        {
            sums[0] = (float)TLanes.Sum(CosCos);
            sums[1] = (float)TLanes.Sum(CosSin);
            sums[2] = (float)TLanes.Sum(SinCos);
            sums[3] = (float)TLanes.Sum(SinSin);
        }

        [MethodImpl(Jit.Inline)]
        private static void AddOne(TLanes amplitude, TLanes value, TLanes slope, ref TLanes values, ref TLanes slopes)
        {
            values = TLanes.Fma(amplitude, value, values);
            slopes = TLanes.Fma(amplitude, slope, slopes);
        }
    }
}
