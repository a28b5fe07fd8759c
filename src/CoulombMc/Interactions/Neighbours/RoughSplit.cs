namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// Ewald's split for rough forces. Its screening charge is a quartic in u = (r/range)² that ends at the range, so the near part is a
/// short polynomial. Of such quartics it has the least weight beyond the last wave, where its transform stays under 0.33%.
/// </summary>
internal static class RoughSplit
{
    /// <summary>The longest wave vector times the range.</summary>
    public const double LastWave = 8.5;

    /// <summary>Of the powers of u in 4π times the density, in units of range⁻³.</summary>
    private const double C0 = 19.51516,
        C1 = -67.5213,
        C2 = 94.22939,
        C3 = -62.37099,
        C4 = 16.14775;

    /// <summary>The screening charge's potential, in units of range⁻¹.</summary>
    [MethodImpl(Jit.Inline)]
    public static TLanes Potential<TLanes>(TLanes u)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes sum = TLanes.Fma(TLanes.Of(-C4 / 110), u, TLanes.Of(-C3 / 72));
        sum = TLanes.Fma(sum, u, TLanes.Of(-C2 / 42));
        sum = TLanes.Fma(sum, u, TLanes.Of(-C1 / 20));
        sum = TLanes.Fma(sum, u, TLanes.Of(-C0 / 6));
        return TLanes.Fma(sum, u, TLanes.Of(C0 / 2 + C1 / 4 + C2 / 6 + C3 / 8 + C4 / 10));
    }

    /// <summary>Its transform at x = k × range, from the power series of sin x/x.</summary>
    public static double Transform(double xSquared)
    {
        double sum = 0,
            term = 1;
        for (int power = 3; Math.Abs(term) > 1e-6; power += 2)
        {
            sum += term * (C0 / power + C1 / (power + 2) + C2 / (power + 4) + C3 / (power + 6) + C4 / (power + 8));
            term *= -xSquared / ((power - 1) * power);
        }
        return sum;
    }

    /// <summary>Minus its field over r, as a polynomial in r².</summary>
    [method: MethodImpl(Jit.Inline)]
    public readonly struct Field<TLanes>(double range)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        private readonly TLanes _c0 = TLanes.Of(-C0 / 3 / Math.Pow(range, 3)),
            _c1 = TLanes.Of(-C1 / 5 / Math.Pow(range, 5)),
            _c2 = TLanes.Of(-C2 / 7 / Math.Pow(range, 7)),
            _c3 = TLanes.Of(-C3 / 9 / Math.Pow(range, 9)),
            _c4 = TLanes.Of(-C4 / 11 / Math.Pow(range, 11));

        public TLanes RangeSquared { get; } = TLanes.Of(range * range);

        [MethodImpl(Jit.Inline)]
        public TLanes At(TLanes squared) =>
            TLanes.Fma(TLanes.Fma(TLanes.Fma(TLanes.Fma(_c4, squared, _c3), squared, _c2), squared, _c1), squared, _c0);
    }
}
