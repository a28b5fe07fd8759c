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

    /// <summary>The same for charges in columns, whose spare lanes are uncharged.</summary>
    public abstract void AddForces(Columns places, ReadOnlySpan<float> charges, double factor, Columns forces);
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
            Place(CollectionsMarshal.AsSpan(_still));
            SumMoments();
            _waves.HoldMoments();
            _still.Clear();
        }
        Place(charges);
        SumMoments();
        return _waves.Solve();
    }

    [MethodImpl(Jit.Kernel)]
    public override void AddForces(ReadOnlySpan<Body> charges, double factor, Span<Vec3> forces)
    {
        Energy(charges);
        for (int first = 0; first < charges.Length; first += TLanes.Count)
        {
            Triple<TLanes> sum = default;
            AddForces(first / TLanes.Count, factor, &sum);
            for (int lane = 0; lane < TLanes.Count && first + lane < charges.Length; lane++)
                forces[first + lane] += Triple<TLanes>.Read(&sum, lane);
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override void AddForces(Columns places, ReadOnlySpan<float> charges, double factor, Columns forces)
    {
        Reserve(places.Count);
        for (int register = 0; register < _registers; register++)
        {
            var place = Triple<TLanes>.Load(places, register * TLanes.Count);
            _charges[register] = LaneMath.Load<TLanes>(charges, register * TLanes.Count);
            WritePhases(&place, register);
        }
        SumMoments();
        _waves.Solve();
        for (int register = 0; register < _registers; register++)
        {
            var sum = Triple<TLanes>.Load(forces, register * TLanes.Count);
            AddForces(register, factor, &sum);
            sum.Store(forces, register * TLanes.Count);
        }
    }

    private void Reserve(int charges)
    {
        _registers = LaneMath.Registers<TLanes>(charges);
        _orders = _waves.HighestOrder + 1;
        if ((long)_registers * _orders <= _capacity)
            return;
        arena.Free();
        _capacity = 2L * _registers * _orders;
        _phases = arena.Allocate<Phase>(3 * _capacity);
        _charges = arena.Allocate<TLanes>(_capacity);
        _products = arena.Allocate<Four>(_capacity);
    }

    [MethodImpl(Jit.Kernel)]
    private void Place(ReadOnlySpan<Body> charges)
    {
        Reserve(charges.Length);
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
            WritePhases(&places, register);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void WritePhases(Triple<TLanes>* places, int register)
    {
        for (int edge = 0; edge < 3; edge++)
        {
            var reciprocal = Triple<TLanes>.Of(_waves.Cell.Reciprocal(edge));
            TLanes turns = places->X * reciprocal.X + places->Y * reciprocal.Y + places->Z * reciprocal.Z;
            LaneMath.SinCosOfTurns(turns, out TLanes firstSine, out TLanes firstCosine);
            TLanes cosine = TLanes.Of(1),
                sine = default;
            Phase* phase = _phases + edge * _orders * _registers + register;
            for (int order = 0; order < _orders; order++, phase += _registers)
            {
                phase->Cosine = cosine;
                phase->Sine = sine;
                (cosine, sine) = (cosine * firstCosine - sine * firstSine, TLanes.Fma(sine, firstCosine, cosine * firstSine));
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void AddForces(int register, double factor, Triple<TLanes>* forces)
    {
        Triple<TLanes> slopes = default;
        SumSlopes(_phases + register, &slopes);
        TLanes scale = TLanes.Of(-2 * Math.PI * factor) * _charges[register];
        for (int edge = 0; edge < 3; edge++)
            forces->Add(scale * ((TLanes*)&slopes)[edge], Triple<TLanes>.Of(_waves.Cell.Reciprocal(edge)));
    }

    [MethodImpl(Jit.Kernel)]
    private void SumMoments()
    {
        Span<float> moments = _waves.Moments;
        foreach (WaveSet.Row row in _waves.Rows)
        {
            Phase* x = _phases + row.First * _registers,
                y = _phases + (_orders + row.Second) * _registers;
            Four ofOrderZero = default;
            for (Four* product = _products, end = product + _registers; product < end; product++, x++, y++)
            {
                TLanes charge = _charges[product - _products],
                    cosine = charge * x->Cosine,
                    sine = charge * x->Sine;
                Four four = new(cosine * y->Cosine, cosine * y->Sine, sine * y->Cosine, sine * y->Sine);
                *product = four;
                ofOrderZero.Add(TLanes.Of(1), four);
            }
            ofOrderZero.WriteSums(moments);
            for (int third = 1; third < row.Thirds; third++)
                SumAlongThird(_phases + (2 * _orders + third) * _registers, moments[(third * WaveSet.Products)..]);
            moments = moments[(row.Thirds * WaveSet.Products)..];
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
        nint stride = _registers;
        Phase* alongZ = stackalloc Phase[2 * _orders];
        for (int order = 1; order < _orders; order++)
        {
            Phase phase = phases[(2 * _orders + order) * stride];
            alongZ[2 * order] = phase;
            alongZ[2 * order + 1] = new Phase(TLanes.Of(-order) * phase.Sine, TLanes.Of(order) * phase.Cosine);
        }
        fixed (float* first = _waves.Amplitudes)
        {
            float* amplitudes = first;
            foreach (ref readonly WaveSet.Row row in _waves.Rows)
            {
                Four values = Four.Of(amplitudes),
                    alongThird = default;
                amplitudes += WaveSet.Products;
                for (Phase* z = alongZ + 2, end = alongZ + 2 * row.Thirds; z < end; z += 2, amplitudes += WaveSet.Products)
                {
                    Four.AddBoth(amplitudes, z[0].Cosine, z[1].Cosine, ref values, ref alongThird);
                    Four.AddBoth(amplitudes + 4, z[0].Sine, z[1].Sine, ref values, ref alongThird);
                }
                Phase x = phases[row.First * stride],
                    y = phases[(_orders + row.Second) * stride];
                slopes->Z += alongThird.AlongSecond(y).Dot(x);
                slopes->X = TLanes.Fma(TLanes.OfSingle(row.FirstAsSingle), values.AlongSecond(y).Slope(x), slopes->X);
                slopes->Y = TLanes.Fma(TLanes.OfSingle(row.SecondAsSingle), values.AlongFirst(x).Slope(y), slopes->Y);
            }
        }
    }

    /// <summary>A cosine and a sine, or the amplitudes of both.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Phase(TLanes cosine, TLanes sine)
    {
        public TLanes Cosine = cosine,
            Sine = sine;

        [MethodImpl(Jit.Inline)]
        public readonly TLanes Dot(Phase at) => TLanes.Fma(Cosine, at.Cosine, Sine * at.Sine);

        /// <summary>Of <see cref="Dot"/>, against the angle.</summary>
        [MethodImpl(Jit.Inline)]
        public readonly TLanes Slope(Phase at) => Sine * at.Cosine - Cosine * at.Sine;
    }

    /// <summary>One number for each product along the first two edges.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Four(TLanes cosCos, TLanes cosSin, TLanes sinCos, TLanes sinSin)
    {
        public TLanes CosCos = cosCos,
            CosSin = cosSin,
            SinCos = sinCos,
            SinSin = sinSin;

        [MethodImpl(Jit.Inline)]
        public static Four Of(float* amplitudes) =>
            new(
                TLanes.OfSingle(amplitudes[0]),
                TLanes.OfSingle(amplitudes[1]),
                TLanes.OfSingle(amplitudes[2]),
                TLanes.OfSingle(amplitudes[3])
            );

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
        public readonly Phase AlongFirst(Phase x) =>
            new(TLanes.Fma(x.Cosine, CosCos, x.Sine * SinCos), TLanes.Fma(x.Cosine, CosSin, x.Sine * SinSin));

        [MethodImpl(Jit.Inline)]
        public readonly Phase AlongSecond(Phase y) =>
            new(TLanes.Fma(y.Cosine, CosCos, y.Sine * CosSin), TLanes.Fma(y.Cosine, SinCos, y.Sine * SinSin));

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
