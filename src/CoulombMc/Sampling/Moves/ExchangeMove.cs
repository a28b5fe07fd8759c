using CoulombMc.Energies;

namespace CoulombMc.Sampling.Moves;

/// <summary>Inserts or deletes a group, with equal odds, in equilibrium with a reservoir of this activity.</summary>
internal sealed class ExchangeMove(IonGroup group, double activity) : IonMove(altersComposition: true)
{
    private readonly double _logActivity = Math.Log(activity);

    public override bool Describe(Change change, RandomStream random, out Bias bias)
    {
        if (random.Below(2) == 0)
        {
            bias = new Bias(_logActivity - group.Insert(change, random));
            return true;
        }
        bool isPossible = group.TryDelete(change, random, out double logDensities);
        bias = new Bias(logDensities - _logActivity);
        return isPossible;
    }
}
