namespace CoulombMc.Interactions.Neighbours;

/// <summary>What acts on a register of ions.</summary>
/// <param name="Place">Where to find it, as its list says.</param>
/// <param name="Ion">Its number, where it feels the reaction.</param>
/// <param name="Species">Chooses the curve.</param>
internal readonly record struct Partner(uint Place, ushort Ion, ushort Species);

/// <summary>
/// The forces of <see cref="PairCurves"/> between a register of ions and its partners. The caller lists those, with their squared
/// distances, and gets the forces over r in their place. Such short passes let the processor overlap many partners.
/// </summary>
internal sealed unsafe class CurveLoop<TLanes>(Arena arena)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>So many polynomials are summed side by side, since each step of one must wait for the last.</summary>
    private const int Abreast = 4;

    private readonly Arena _coefficientArena = arena.Section(),
        _linkArena = arena.Section();
    private PairCurves _curves = null!;

    /// <summary>By register, the partner's species and power.</summary>
    private TLanes* _coefficients;
    private int _mostCoefficients,
        _mostPartners;

    public Partner* Partners { get; private set; }

    /// <summary>One for each partner.</summary>
    public TLanes* Links { get; private set; }

    public double RangeSquared => _curves.Range * _curves.Range;

    private int PerRegister => _curves.SpeciesCount * PairCurves.Terms;

    /// <summary>Takes the species of the ions. Spare lanes feel nothing.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Begin(PairCurves curves, ReadOnlySpan<int> species)
    {
        _curves = curves;
        int count = LaneMath.Registers<TLanes>(species.Length) * PerRegister;
        if (count > _mostCoefficients)
        {
            _coefficientArena.Free();
            _mostCoefficients = 2 * count;
            _coefficients = _coefficientArena.Allocate<TLanes>(_mostCoefficients);
        }
        new Span<TLanes>(_coefficients, count).Clear();
        for (int ion = 0; ion < species.Length; ion++)
        {
            TLanes* next = _coefficients + ion / TLanes.Count * PerRegister;
            foreach (double coefficient in curves.Of(species[ion]))
                LaneMath.Write(next++, ion % TLanes.Count, coefficient);
        }
    }

    public void Reserve(int partners)
    {
        if (partners + Abreast <= _mostPartners)
            return;
        _linkArena.Free();
        _mostPartners = 2 * partners + Abreast;
        Partners = _linkArena.Allocate<Partner>(_mostPartners);
        Links = _linkArena.Allocate<TLanes>(_mostPartners);
    }

    /// <summary>It runs on into a few partners of earlier registers, which does no harm.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Evaluate(int register, int count)
    {
        TLanes* coefficients = _coefficients + register * PerRegister;
        TLanes range = TLanes.Of(RangeSquared),
            offset = TLanes.Of(_curves.Offset),
            largest = TLanes.Of(_curves.Largest);
        Partner* partners = Partners;
        for (TLanes* links = Links, end = links + count; links < end; links += Abreast, partners += Abreast)
        {
            var a = new Horner(CurveOf(partners, coefficients), Variable(links[0], range, offset, largest));
            var b = new Horner(CurveOf(partners + 1, coefficients), Variable(links[1], range, offset, largest));
            var c = new Horner(CurveOf(partners + 2, coefficients), Variable(links[2], range, offset, largest));
            var d = new Horner(CurveOf(partners + 3, coefficients), Variable(links[3], range, offset, largest));
            for (nint lower = PairCurves.Terms - 3; lower >= 0; lower -= 2)
            {
                a.AddTwo(lower);
                b.AddTwo(lower);
                c.AddTwo(lower);
                d.AddTwo(lower);
            }
            links[0] = a.Value;
            links[1] = b.Value;
            links[2] = c.Value;
            links[3] = d.Value;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TLanes* CurveOf(Partner* partner, TLanes* coefficients) => coefficients + partner->Species * (nuint)PairCurves.Terms;

    [MethodImpl(Jit.Inline)]
    private static TLanes Variable(TLanes squared, TLanes range, TLanes offset, TLanes largest) =>
        TLanes.Min(TLanes.Max(range - squared, default) / (squared + offset), largest);

    /// <summary>One polynomial, with an odd number of terms, on its way down from the highest.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Horner(TLanes* curve, TLanes w)
    {
        private TLanes _sum = curve[PairCurves.Terms - 1];

        public readonly TLanes Value
        {
            [MethodImpl(Jit.Inline)]
            get => _sum * w;
        }

        [MethodImpl(Jit.Inline)]
        public void AddTwo(nint lower) => _sum = TLanes.Fma(TLanes.Fma(_sum, w, (curve + lower)[1]), w, curve[lower]);
    }
}
