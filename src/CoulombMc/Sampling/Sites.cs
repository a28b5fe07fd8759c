namespace CoulombMc.Sampling;

/// <summary>
/// The sites that can be vacant, where the start had them. Distances are those of the start's box, so a change of the box moves no ion
/// to another site.
/// </summary>
internal sealed class Sites : IDisposable
{
    private const string Group = "sampling/sites/";

    private readonly Configuration _sites;
    private readonly Arena _arena = new();
    private readonly CellList<OneLane> _cells;
    private readonly List<int> _near = [];

    /// <summary>For each site, the square of half the distance to the next. Within that, no other is nearer.</summary>
    private readonly double[] _ownSquared;

    /// <param name="sites">Each has the species of its vacancy. A frozen one takes no part in swaps.</param>
    /// <param name="hosts">By species: whether its ions occupy these sites.</param>
    public Sites(Configuration sites, bool[] hosts)
    {
        _sites = sites;
        Hosts = hosts;
        Spacing = IonSpacing.Of(sites, _ => true);
        _cells = new CellList<OneLane>(CellGrid.Around(Box, Spacing, 8.0 * Count), Spacing, _arena);
        _cells.Fill(sites);
        _ownSquared = [.. Enumerable.Range(0, Count).Select(site => Count > 1 ? Search(sites[site].Position, site).Squared / 4 : 0)];
    }

    public bool[] Hosts { get; }

    public Box Box => _sites.Box;

    public int Count => _sites.Count;

    /// <summary>In Å.</summary>
    public double Spacing { get; }

    public ref readonly Ion this[int site] => ref _sites[site];

    /// <summary>Null if none were saved.</summary>
    public static Sites? Restore(Snapshot saved)
    {
        if (!saved.Under(Group).Any())
            return null;
        Snapshot own = saved.Within(Group);
        return new Sites(StoredIons.Restore(own), Array.ConvertAll(own.Integers("hosts"), flag => flag != 0));
    }

    /// <param name="position">In units of the box.</param>
    /// <param name="guess">A site that saves the search if it is right, or −1.</param>
    [MethodImpl(Jit.Inline)]
    public int Nearest(Vec3 position, int guess = -1) =>
        guess >= 0 && Offset(guess, position).LengthSquared < _ownSquared[guess] ? guess : Search(position, -1).Site;

    /// <summary>Half a site's distance to the next, in Å.</summary>
    public double RoomOf(int site) => Math.Sqrt(_ownSquared[site]);

    /// <summary>Those within a range in Å, and some beyond. The list lasts until the next search.</summary>
    public List<int> Near(Vec3 position, double range)
    {
        _near.Clear();
        _cells.ListNear(position, range, _near);
        return _near;
    }

    /// <summary>In Å.</summary>
    [MethodImpl(Jit.Inline)]
    public Vec3 Offset(int site, Vec3 position) => Box.Separation(_sites[site].Position, position);

    public void Save(Snapshot snapshot)
    {
        var own = new Snapshot();
        StoredIons.Save(_sites, own);
        own.Add("hosts", Array.ConvertAll(Hosts, isHost => isHost ? 1L : 0));
        snapshot.Add(Group, own);
    }

    public void Dispose() => _arena.Dispose();

    [MethodImpl(Jit.Kernel)]
    private (int Site, double Squared) Search(Vec3 position, int excepted)
    {
        for (double range = 0.75 * Spacing; ; range *= 2)
        {
            (int Site, double Squared) best = (-1, range * range);
            foreach (int site in Near(position, range))
                if (site != excepted && Offset(site, position).LengthSquared is var squared && squared < best.Squared)
                    best = (site, squared);
            if (best.Site >= 0)
                return best;
        }
    }
}
