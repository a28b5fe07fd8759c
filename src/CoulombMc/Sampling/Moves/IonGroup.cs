using CoulombMc.Energies;
using CoulombMc.Geometry;
using CoulombMc.Model;

namespace CoulombMc.Sampling.Moves;

/// <summary>Ions that enter or leave the box together, each at a place of its own.</summary>
internal sealed class IonGroup
{
    private readonly Configuration _ions;
    private readonly Roster _roster;

    /// <summary>Each member, and how many before it are of its species.</summary>
    private readonly (Ion Ion, int Earlier)[] _members;

    public IonGroup(IReadOnlyList<int> members, IReadOnlyList<Species> species, Configuration ions, Roster roster)
    {
        (_ions, _roster) = (ions, roster);
        _members =
        [
            .. members.Select(
                (member, place) =>
                    (new Ion(default, species[member].Charge ?? 0, member), members.Take(place).Count(other => other == member))
            ),
        ];
    }

    /// <summary>Whether the box has the unfrozen ions to make up the group.</summary>
    public bool IsPresent
    {
        get
        {
            foreach ((Ion ion, int earlier) in _members)
                if (_roster.Count(ion.Species) <= earlier)
                    return false;
            return true;
        }
    }

    /// <summary>Describes an insertion at uniformly drawn places.</summary>
    /// <returns>The logarithm of the product of the members' number densities, counting each member as it enters.</returns>
    public double Insert(Change change, RandomStream random)
    {
        double densities = 1;
        for (int place = 0; place < _members.Length; place++)
        {
            (Ion ion, int earlier) = _members[place];
            change.Add(_ions.UnusedId(place), ion with { Position = random.Point() });
            densities *= (_roster.Count(ion.Species) + earlier + 1) / _ions.Box.Volume;
        }
        return Math.Log(densities);
    }

    /// <summary>
    /// Describes the deletion of uniformly drawn ions, and gives what <see cref="Insert"/> would for the way back. False if there are
    /// too few.
    /// </summary>
    public bool TryDelete(Change change, RandomStream random, out double logDensities)
    {
        logDensities = 0;
        if (!IsPresent)
            return false;
        double densities = 1;
        foreach ((Ion ion, int earlier) in _members)
        {
            int id;
            do id = _roster.Draw([ion.Species], random);
            while (change.Removed.Contains(id));
            change.Remove(id);
            densities *= (_roster.Count(ion.Species) - earlier) / _ions.Box.Volume;
        }
        logDensities = Math.Log(densities);
        return true;
    }
}
