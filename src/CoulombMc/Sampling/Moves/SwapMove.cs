using CoulombMc.Energies;
using CoulombMc.Geometry;
using CoulombMc.Model;

namespace CoulombMc.Sampling.Moves;

/// <summary>Two ions of different species trade places. Each keeps its id and its charge.</summary>
internal sealed class SwapMove(SwapSettings settings, Configuration ions, Roster roster) : IonMove(altersComposition: false)
{
    public override bool Describe(Change change, RandomStream random, out Bias bias)
    {
        bias = default;
        int first = roster.Draw([settings.First], random),
            second = roster.Draw([settings.Second], random);
        if (first < 0 || second < 0)
            return false;
        change.Replace(first, ions[first] with { Position = ions[second].Position });
        change.Replace(second, ions[second] with { Position = ions[first].Position });
        return true;
    }
}
