using CoulombMc.Energies;
using CoulombMc.Geometry;
using CoulombMc.Model;

namespace CoulombMc.Sampling.Moves;

/// <summary>
/// An ion of either of two species becomes the other. It is drawn among both, whose total stays the same, so the proposal is symmetric.
/// </summary>
internal sealed class TransmuteMove(TransmuteSettings settings, IReadOnlyList<Species> species, Configuration ions, Roster roster)
    : IonMove(altersComposition: true)
{
    public override bool Describe(Change change, RandomStream random, out Bias bias)
    {
        bias = default;
        int id = roster.Draw([settings.First, settings.Second], random);
        if (id < 0)
            return false;
        bool isForward = ions[id].Species == settings.First;
        int target = isForward ? settings.Second : settings.First;
        change.Replace(id, ions[id] with { Species = target, Charge = species[target].Charge ?? 0 });
        bias = new Bias(0, isForward ? settings.ChemicalPotentialDifference : -settings.ChemicalPotentialDifference);
        return true;
    }
}
