using System.Runtime.InteropServices;
using CoulombMc.Interactions;
using CoulombMc.Interactions.Neighbours;

namespace CoulombMc.Solvers;

/// <summary>
/// A change as the terms see it: sites in the grid for the near field, and net charges for the far field. Vacancies are left out.
/// </summary>
internal sealed class LocatedChange(CellGrid grid, ForceField field)
{
    private readonly List<Site> _removed = [],
        _added = [];
    private readonly List<Source> _sources = [];

    /// <summary>For each source, the bits of one coordinate. Among hundreds, they are searched much sooner than the points.</summary>
    private readonly List<long> _keys = [];

    public ReadOnlySpan<Site> Removed => CollectionsMarshal.AsSpan(_removed);

    public ReadOnlySpan<Site> Added => CollectionsMarshal.AsSpan(_added);

    public ReadOnlySpan<Source> Sources => CollectionsMarshal.AsSpan(_sources);

    /// <summary>The change of Σ q².</summary>
    public double SquaredCharge { get; private set; }

    [MethodImpl(Jit.Kernel)]
    public void Locate(Change change, Configuration ions)
    {
        _removed.Clear();
        _added.Clear();
        _sources.Clear();
        _keys.Clear();
        SquaredCharge = 0;
        foreach (int id in change.Removed)
            Take(_removed, id, ions[id], -1);
        foreach (ref readonly Placement placement in change.Added)
            Take(_added, placement.Id, placement.Ion, 1);
    }

    [MethodImpl(Jit.Kernel)]
    private void Take(List<Site> sites, int id, in Ion ion, double sign)
    {
        if (field.IsInert[ion.Species])
            return;
        GridPoint point = grid.Locate(ion.Position);
        sites.Add(new Site(id, ion, point));
        SquaredCharge += sign * ion.Charge * ion.Charge;

        // In a swap the same places lose and gain charge. Merging them halves the far field's work, or ends it.
        double charge = sign * ion.Charge;
        long key = BitConverter.DoubleToInt64Bits(point.Offset.X);
        for (int i = _keys.Count; (i = CollectionsMarshal.AsSpan(_keys)[..i].LastIndexOf(key)) >= 0;)
        {
            if (Sources[i].Point != point)
                continue;
            charge += Sources[i].Charge;
            _sources.RemoveAt(i);
            _keys.RemoveAt(i);
        }
        if (charge == 0)
            return;
        _sources.Add(new Source(point, charge));
        _keys.Add(key);
    }
}
