namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// Ewald's split for rough forces. Its screening charge is a quintic in u = (r/range)² that ends at the range, so the near part is a
/// short polynomial. Of such quintics its transform, times k, has the least weight beyond the last wave, where it is under 0.16%.
/// </summary>
internal static class RoughSplit
{
    /// <summary>The longest wave vector times the range.</summary>
    public const double LastWave = 9.5;

    /// <summary>Of the powers of u in 4π times the density, in units of range⁻³.</summary>
    private const double C0 = 23.49303,
        C1 = -96.23963,
        C2 = 172.40725,
        C3 = -172.52187,
        C4 = 96.64635,
        C5 = -23.78512;

    /// <summary>The screening charge's potential, in units of range⁻¹.</summary>
    [MethodImpl(Jit.Inline)]
    public static TLanes Potential<TLanes>(TLanes u)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes sum = TLanes.Fma(TLanes.Of(-C5 / 156), u, TLanes.Of(-C4 / 110));
        sum = TLanes.Fma(sum, u, TLanes.Of(-C3 / 72));
        sum = TLanes.Fma(sum, u, TLanes.Of(-C2 / 42));
        sum = TLanes.Fma(sum, u, TLanes.Of(-C1 / 20));
        sum = TLanes.Fma(sum, u, TLanes.Of(-C0 / 6));
        return TLanes.Fma(sum, u, TLanes.Of(C0 / 2 + C1 / 4 + C2 / 6 + C3 / 8 + C4 / 10 + C5 / 12));
    }

    /// <summary>Between unit charges, less that of the screening charge.</summary>
    public static double NearForce(double distance, double range) =>
        distance < range
            ? 1 / (distance * distance) + distance * OneLane.Sum(new Field<OneLane>(range).At(OneLane.Of(distance * distance)))
            : 0;

    /// <summary>Its transform at x = k × range, from the power series of sin x/x.</summary>
    public static double Transform(double xSquared)
    {
        double sum = 0,
            term = 1;
        for (int power = 3; Math.Abs(term) > 1e-6; power += 2)
        {
            sum += term
                * (C0 / power + C1 / (power + 2) + C2 / (power + 4) + C3 / (power + 6) + C4 / (power + 8) + C5 / (power + 10));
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
            _c4 = TLanes.Of(-C4 / 11 / Math.Pow(range, 11)),
            _c5 = TLanes.Of(-C5 / 13 / Math.Pow(range, 13));

        public TLanes RangeSquared { get; } = TLanes.Of(range * range);

        [MethodImpl(Jit.Inline)]
        public TLanes At(TLanes squared)
        {
            TLanes high = TLanes.Fma(TLanes.Fma(_c5, squared, _c4), squared, _c3);
            return TLanes.Fma(TLanes.Fma(TLanes.Fma(high, squared, _c2), squared, _c1), squared, _c0);
        }
    }
}
