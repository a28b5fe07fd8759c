using System.Numerics;

namespace CoulombMc.Solvers.Ewald;

/// <summary>
/// Ewald's reciprocal sum with its self and background terms, for any cell shape. It keeps the structure factor of half the wave
/// vectors (h, k, l), in rows along l that fill the lanes.
/// </summary>
internal sealed unsafe class ReciprocalField<TLanes> : IFarField
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const string StoredFactors = "electrostatics/structure_factor",
        StoredCharge = "electrostatics/net_charge";

    /// <summary>Of sources. The phases of a batch stay in the first-level cache, which pays once there are several.</summary>
    private const int Batch = 16,
        MostUnbatched = 4 * Batch;

    private readonly Arena _arena;
    private readonly CellGrid _grid;
    private readonly Box _period;
    private readonly Vec3 _cellsInPeriod;
    private readonly Row[] _rows;
    private readonly Waves* _waves;
    private readonly double* _indices;
    private readonly Int3 _reach;
    private readonly int _registers,
        _stride;
    private readonly double _alpha,
        _decay,
        _backgroundFactor;
    private double _netCharge;

    // For each source: the cosines and sines of its phases along a, b and c, and its charge times its phase in the current row.
    private readonly double* _phases;

    /// <summary>The waves as they were, while a change of many ions is tried on them.</summary>
    private Waves* _kept;

    /// <param name="grid">Places the sources.</param>
    /// <param name="split">Of Ewald's sum.</param>
    /// <param name="arena">Holds the structure factor.</param>
    /// <param name="heights">The period along z, over the grid's.</param>
    public ReciprocalField(CellGrid grid, EwaldSplit split, Arena arena, double heights = 1)
    {
        _arena = arena;
        _grid = grid;
        _period = Box.Of(grid.Period, grid.Boundaries).Scaled(new Vec3(1, 1, heights));
        _cellsInPeriod = grid.Size.ToVec3().Times(new Vec3(1, 1, heights));
        Box box = _period;
        _alpha = split.Alpha;
        _decay = split.Decay;
        SelfEnergy = -split.Alpha / Math.Sqrt(Math.PI);
        _backgroundFactor = -Math.PI / (2 * box.Volume * split.Alpha * split.Alpha);
        _reach = Int3.Floor(split.WaveCutoff / (2 * Math.PI) * box.Lengths);
        _stride = 2 * _reach.Max + 1 + TLanes.Count;
        _phases = arena.Allocate<double>(MostUnbatched * PhasesPerSource);
        _indices = arena.Allocate<double>(_stride) + _reach.Z;
        for (int l = -_reach.Z; l <= _reach.Z; l++)
            _indices[l] = l;

        double WaveSquared(int h, int k, int l) => Wave(h, k, l).LengthSquared;
        var rows = new List<Row>();
        foreach (
            (int h, int k, _) in Int3.Range(new Int3(0, -_reach.Y, 0), new Int3(_reach.X, _reach.Y, 0)).SkipWhile(row => row != default)
        )
        {
            int first = h == 0 && k == 0 ? 1 : -_reach.Z,
                last = _reach.Z;
            while (first <= last && WaveSquared(h, k, first) > split.WaveCutoff * split.WaveCutoff)
                first++;
            while (first <= last && WaveSquared(h, k, last) > split.WaveCutoff * split.WaveCutoff)
                last--;
            if (first > last)
                continue;
            rows.Add(new Row(h, k, first, last - first + 1, _registers));
            _registers += LaneMath.Registers<TLanes>(last - first + 1);
        }
        _rows = [.. rows];
        _waves = arena.Allocate<Waves>(_registers);
        foreach (Row row in _rows)
        {
            Interruption.Poll();
            for (int i = 0; i < row.Count; i++)
            {
                double squared = WaveSquared(row.H, row.K, row.FirstL + i);
                LaneMath.Write(
                    &WavesOf(row, i)->Amplitude,
                    i % TLanes.Count,
                    4 * Math.PI / box.Volume * Math.Exp(-squared / (4 * split.Alpha * split.Alpha)) / squared
                );
            }
        }
    }

    public double SelfEnergy { get; }

    public Box Period => _period;

    private int PhasesPerSource => 6 * _stride + 2;

    public void Build(SortedSources sources)
    {
        for (int i = 0; i < _registers; i++)
            _waves[i].Real = _waves[i].Imaginary = default;
        _netCharge = 0;
        if (EwaldKind.MeshPays(sources.Count, _rows.Sum(row => row.Count)))
        {
            BuildOnMesh(sources);
            return;
        }
        sources.InBatches(batch =>
        {
            for (int start = 0; start < batch.Length; start += Batch)
            {
                Interruption.Poll();
                Accept(batch[start..Math.Min(start + Batch, batch.Length)]);
            }
        });
    }

    public double Total(SortedSources sources)
    {
        double squares = 0;
        foreach (ref readonly Ion ion in sources.Ions.Slots)
            squares += ion.Charge * ion.Charge;
        return EnergyOfWaves() + SelfEnergy * squares + _backgroundFactor * _netCharge * _netCharge;
    }

    public double Propose(ReadOnlySpan<Source> sources)
    {
        double charge = ChargeOf(sources);
        return (sources.Length > MostUnbatched ? TryMany(sources) : Apply(sources, accepts: false))
            + _backgroundFactor * charge * (2 * _netCharge + charge);
    }

    public void Accept(ReadOnlySpan<Source> sources)
    {
        _netCharge += ChargeOf(sources);
        AddInBatches(sources);
    }

    /// <summary>The charge's energy with its own images is the same everywhere, so only the other charges' field counts.</summary>
    [MethodImpl(Jit.Kernel)]
    public Slope At(in Source present, in GridPoint place)
    {
        TabulatePhases([present, new Source(place, present.Charge)]);
        nint stride = _stride;
        double* from = _phases,
            to = from + PhasesPerSource;
        TLanes energy = default,
            alongA = default,
            alongB = default,
            alongC = default;
        foreach (ref readonly Row row in _rows.AsSpan())
        {
            (TLanes fromCosine, TLanes fromSine) = PhaseOf(row, from);
            (TLanes toCosine, TLanes toSine) = PhaseOf(row, to);
            TLanes rowSlope = default;
            Waves* waves = _waves + row.FirstRegister;
            double* index = _indices + row.FirstL;
            for (nint l = 4 * stride + _reach.Z + row.FirstL, end = l + row.Count; l < end; l += TLanes.Count, waves++)
            {
                TLanes cosine = *(TLanes*)(from + l),
                    sine = *(TLanes*)(from + l + stride);
                TLanes real = waves->Amplitude * (TLanes.Fma(fromSine, sine, waves->Real) - fromCosine * cosine),
                    imaginary = waves->Amplitude * (waves->Imaginary - TLanes.Fma(fromCosine, sine, fromSine * cosine));
                cosine = *(TLanes*)(to + l);
                sine = *(TLanes*)(to + l + stride);
                TLanes ownReal = toCosine * cosine - toSine * sine,
                    ownImaginary = TLanes.Fma(toCosine, sine, toSine * cosine),
                    slope = imaginary * ownReal - real * ownImaginary;
                energy += TLanes.Fma(real, ownReal, imaginary * ownImaginary);
                rowSlope += slope;
                alongC = TLanes.Fma(*(TLanes*)index, slope, alongC);
                index += TLanes.Count;
            }
            alongA = TLanes.Fma(TLanes.Of(row.H), rowSlope, alongA);
            alongB = TLanes.Fma(TLanes.Of(row.K), rowSlope, alongB);
        }
        return 2 * new Slope(TLanes.Sum(energy), Wave(TLanes.Sum(alongA), TLanes.Sum(alongB), TLanes.Sum(alongC)));
    }

    /// <summary>Builds the field of these ions, adds the forces on them by id, and returns the virial.</summary>
    public SymmetricTensor AddForces(Configuration ions, Span<Vec3> forces)
    {
        List<int> charged = [.. Enumerable.Range(0, ions.IdLimit).Where(id => ions.Contains(id) && ions[id].Charge != 0)];
        Build(new SortedSources(_grid, ions, charged));
        foreach (int id in forces.IsEmpty ? [] : charged.Polling())
        {
            GridPoint point = _grid.Locate(ions[id].Position);
            forces[id] -= At(new Source(point, ions[id].Charge), point).Gradient;
        }

        // At fixed α a strain changes only the volume and the wave vectors.
        var virial = SymmetricTensor.Isotropic(_backgroundFactor * _netCharge * _netCharge);
        foreach (Row row in _rows)
        {
            for (int i = 0; i < row.Count; i++)
            {
                Waves* waves = WavesOf(row, i);
                TLanes energies = waves->Amplitude * (waves->Real * waves->Real + waves->Imaginary * waves->Imaginary);
                Vec3 wave = Wave(row.H, row.K, row.FirstL + i);
                double decline = 2 / wave.LengthSquared + 0.5 / (_alpha * _alpha);
                double energy = LaneMath.Read(&energies, i % TLanes.Count);
                virial += energy * (SymmetricTensor.Isotropic(1) + SymmetricTensor.Outer(-decline * wave, wave));
            }
        }
        return virial;
    }

    public void Save(Snapshot snapshot)
    {
        var factors = new List<double>();
        foreach (Row row in _rows)
            for (int i = 0; i < row.Count; i++)
                factors.AddRange(
                    LaneMath.Read(&WavesOf(row, i)->Real, i % TLanes.Count),
                    LaneMath.Read(&WavesOf(row, i)->Imaginary, i % TLanes.Count)
                );
        snapshot.Add(StoredFactors, factors.ToArray(), 2, "e");
        snapshot.Add(StoredCharge, [_netCharge], unit: "e");
    }

    public void Load(Snapshot snapshot)
    {
        double[] factors = snapshot.Doubles(StoredFactors);
        if (factors.Length != 2 * _rows.Sum(row => row.Count))
            throw new BadInputException("The stored structure factor does not fit the stored box.");
        int next = 0;
        foreach (Row row in _rows)
        {
            for (int i = 0; i < row.Count; i++)
            {
                LaneMath.Write(&WavesOf(row, i)->Real, i % TLanes.Count, factors[next++]);
                LaneMath.Write(&WavesOf(row, i)->Imaginary, i % TLanes.Count, factors[next++]);
            }
        }
        _netCharge = snapshot.Doubles(StoredCharge)[0];
    }

    private static double ChargeOf(ReadOnlySpan<Source> sources)
    {
        double charge = 0;
        foreach (ref readonly Source source in sources)
            charge += source.Charge;
        return charge;
    }

    [MethodImpl(Jit.Kernel)]
    private double EnergyOfWaves()
    {
        TLanes sum = default;
        for (Waves* waves = _waves; waves < _waves + _registers; waves++)
            sum += waves->Amplitude * (waves->Real * waves->Real + waves->Imaginary * waves->Imaginary);
        return TLanes.Sum(sum);
    }

    [MethodImpl(Jit.Inline)]
    private void AddInBatches(ReadOnlySpan<Source> sources)
    {
        for (int start = 0; start < sources.Length; start += Batch)
            Apply(sources[start..Math.Min(start + Batch, sources.Length)], accepts: true);
    }

    private double TryMany(ReadOnlySpan<Source> sources)
    {
        if (_kept is null)
            _kept = _arena.Allocate<Waves>(_registers);
        new Span<Waves>(_waves, _registers).CopyTo(new Span<Waves>(_kept, _registers));
        double before = EnergyOfWaves();
        AddInBatches(sources);
        double after = EnergyOfWaves();
        new Span<Waves>(_kept, _registers).CopyTo(new Span<Waves>(_waves, _registers));
        return after - before;
    }

    private void BuildOnMesh(SortedSources sources)
    {
        using var scratch = new Arena();
        var mesh = new ChargeMesh<TLanes>(_reach, _decay, scratch);
        sources.InBatches(batch =>
        {
            _netCharge += ChargeOf(batch);
            foreach (ref readonly Source source in batch)
                mesh.Spread(InUnitsOfBox(source.Point), source.Charge);
        });
        foreach (Row row in _rows.Polling())
        {
            mesh.SelectRow(row.H, row.K);
            for (int i = 0; i < row.Count; i++)
            {
                Complex factor = mesh.FactorAt(row.FirstL + i);
                LaneMath.Write(&WavesOf(row, i)->Real, i % TLanes.Count, factor.Real);
                LaneMath.Write(&WavesOf(row, i)->Imaginary, i % TLanes.Count, factor.Imaginary);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private Vec3 InUnitsOfBox(in GridPoint point) => (point.Cell.ToVec3() + point.Offset + 0.5 * Vec3.One).Over(_cellsInPeriod);

    private Vec3 Wave(double h, double k, double l) =>
        2 * Math.PI * (h * _period.Reciprocal(0) + k * _period.Reciprocal(1) + l * _period.Reciprocal(2));

    /// <summary>A source's charge times its phase along a and b, in every lane.</summary>
    [MethodImpl(Jit.Inline)]
    private (TLanes Cosine, TLanes Sine) PhaseOf(in Row row, double* source)
    {
        double* a = source + _reach.X + row.H,
            b = source + 2 * _stride + _reach.Y + row.K;
        return (TLanes.Of(*a * *b - a[_stride] * b[_stride]), TLanes.Of(*a * b[_stride] + a[_stride] * *b));
    }

    private Waves* WavesOf(in Row row, int index) => _waves + row.FirstRegister + index / TLanes.Count;

    [MethodImpl(Jit.Kernel)]
    private double Apply(ReadOnlySpan<Source> sources, bool accepts)
    {
        TabulatePhases(sources);
        nint stride = _stride,
            perSource = PhasesPerSource;
        double* phases = _phases,
            end = phases + sources.Length * perSource;
        TLanes energy = default;
        foreach (ref readonly Row row in _rows.AsSpan())
        {
            nint h = _reach.X + row.H,
                k = 2 * stride + _reach.Y + row.K,
                l = 4 * stride + _reach.Z + row.FirstL;
            for (double* source = phases; source < end; source += perSource)
            {
                source[6 * stride] = source[h] * source[k] - source[h + stride] * source[k + stride];
                source[6 * stride + 1] = source[h] * source[k + stride] + source[h + stride] * source[k];
            }
            Waves* waves = _waves + row.FirstRegister;
            for (nint lastL = l + row.Count; l < lastL; l += TLanes.Count, waves++)
            {
                TLanes real = default,
                    crossed = default,
                    imaginary = default;
                for (double* source = phases; source < end; source += perSource)
                {
                    TLanes rowCosine = TLanes.Of(source[6 * stride]),
                        rowSine = TLanes.Of(source[6 * stride + 1]);
                    TLanes cosine = *(TLanes*)(source + l),
                        sine = *(TLanes*)(source + l + stride);
                    real = TLanes.Fma(rowCosine, cosine, real);
                    crossed = TLanes.Fma(rowSine, sine, crossed);
                    imaginary += TLanes.Fma(rowCosine, sine, rowSine * cosine);
                }
                real -= crossed;
                TLanes newReal = waves->Real + real,
                    newImaginary = waves->Imaginary + imaginary;
                if (accepts)
                {
                    waves->Real = newReal;
                    waves->Imaginary = newImaginary;
                }
                else
                    energy = TLanes.Fma(
                        waves->Amplitude,
                        TLanes.Fma(real, waves->Real + newReal, imaginary * (waves->Imaginary + newImaginary)),
                        energy
                    );
            }
        }
        return TLanes.Sum(energy);
    }

    [MethodImpl(Jit.Kernel)]
    private void TabulatePhases(ReadOnlySpan<Source> sources)
    {
        for (int i = 0; i < sources.Length; i++)
        {
            Vec3 turns = InUnitsOfBox(sources[i].Point);
            for (int axis = 0; axis < 3; axis++)
            {
                double* cosines = _phases + i * PhasesPerSource + 2 * axis * _stride + _reach[axis],
                    sines = cosines + _stride;
                (double sine, double cosine) = Math.SinCos(2 * Math.PI * turns[axis]);
                Complex phase = axis == 0 ? sources[i].Charge : 1;
                for (int n = 0; n <= _reach[axis]; n++, phase *= new Complex(cosine, sine))
                {
                    cosines[-n] = phase.Real;
                    sines[-n] = -phase.Imaginary;
                    cosines[n] = phase.Real;
                    sines[n] = phase.Imaginary;
                }
            }
        }
    }

    private readonly record struct Row(int H, int K, int FirstL, int Count, int FirstRegister);

    /// <summary>A register of wave vectors. Spare lanes have no amplitude.</summary>
    private struct Waves
    {
        public TLanes Real,
            Imaginary,
            Amplitude;
    }
}
