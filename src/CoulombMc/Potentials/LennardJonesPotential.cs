using System.Runtime.CompilerServices;
using CoulombMc.Model;
using CoulombMc.Simd;

namespace CoulombMc.Potentials;

internal sealed class LennardJonesPotential(LennardJones form) : PairPotential
{
    public override double Energy(double r) => 4 * form.Epsilon * (Math.Pow(form.Sigma / r, 12) - Math.Pow(form.Sigma / r, 6));

    public override double TailIntegral(double cutoff) =>
        4 * form.Epsilon * Math.Pow(cutoff, 3) * (Math.Pow(form.Sigma / cutoff, 12) / 9 - Math.Pow(form.Sigma / cutoff, 6) / 3);

    public override double? Core(double coulomb, double cutoff) => form.Epsilon > 0 && form.Sigma > 0 ? 0 : null;

    public override void WriteParameters(Span<double> row, double unit)
    {
        row[(int)PairParameter.Twelfth] = 4 * form.Epsilon * Math.Pow(form.Sigma / unit, 12);
        row[(int)PairParameter.Sixth] = -4 * form.Epsilon * Math.Pow(form.Sigma / unit, 6);
    }
}

internal readonly unsafe struct LennardJonesKernel<TLanes> : IPairKernel<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    [MethodImpl(Jit.Inline)]
    public TLanes Energy<TLookup>(TLanes* row, TLanes species, TLanes squared, TLanes inverse, TLanes plus)
        where TLookup : struct, IParameterLookup<TLanes>
    {
        TLanes cubed = inverse * inverse * inverse,
            sixth = cubed * cubed;
        return TLanes.Fma(
            sixth,
            TLanes.Fma(sixth, TLookup.Get(row, PairParameter.Twelfth, species), TLookup.Get(row, PairParameter.Sixth, species)),
            plus
        );
    }

    [MethodImpl(Jit.Inline)]
    public TLanes Virial<TLookup>(TLanes* row, TLanes species, TLanes squared, TLanes inverse)
        where TLookup : struct, IParameterLookup<TLanes>
    {
        TLanes cubed = inverse * inverse * inverse,
            sixth = cubed * cubed;
        return TLanes.Of(6)
            * sixth
            * TLanes.Fma(
                sixth + sixth,
                TLookup.Get(row, PairParameter.Twelfth, species),
                TLookup.Get(row, PairParameter.Sixth, species)
            );
    }
}
