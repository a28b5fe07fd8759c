namespace CoulombMc.Sampling;

/// <summary>
/// Keeps a marker on every site that is the nearest site of no ion, and on no other. Two ions that share a site leave one more empty.
/// Markers have no energy, so no solver need hear of them.
/// </summary>
internal sealed class Vacancies : IDisposable
{
    private const string MarkersName = "sampling/vacancies/markers",
        ChangesName = "sampling/vacancies/changes";

    /// <summary>Among how many newly empty sites a marker looks for the nearest.</summary>
    private const int MostCompared = 256;

    /// <summary>From its site, in spacings, for a marker that is taken over.</summary>
    private const double FarthestMarker = 0.25;

    private readonly Sites _sites;
    private readonly Metropolis _metropolis;
    private readonly Configuration _ions;

    /// <summary>By site. A marker is an id, or −1.</summary>
    private readonly int[] _occupants,
        _markerAt;
    private readonly Dictionary<int, int> _siteOfMarker = [];

    /// <summary>The sites whose occupants have changed since the markers were put right.</summary>
    private readonly List<int> _touched = [],
        _left = [];
    private readonly Dictionary<int, int> _gains = [];
    private readonly Change _markerChange = new();

    /// <summary>By id; −1 for what occupies no site.</summary>
    private int[] _siteOf = [];

    /// <summary>Since all ions were last looked at.</summary>
    private int _changes;

    /// <param name="sites">Disposed of with this.</param>
    /// <param name="metropolis">The chain's.</param>
    /// <param name="isPinned">Whether some ions never move, and so hold the crystal in place.</param>
    /// <param name="saved">Null at the start.</param>
    public Vacancies(Sites sites, Metropolis metropolis, bool isPinned, Snapshot? saved)
    {
        _sites = sites;
        _metropolis = metropolis;
        _ions = metropolis.Ions;
        _occupants = new int[sites.Count];
        _markerAt = [.. Enumerable.Repeat(-1, sites.Count)];
        Drift = new SiteDrift(sites, _ions, isPinned);
        if (saved?.Contains(ChangesName) is true)
        {
            Drift.Restore(saved);
            _changes = (int)saved.Integers(ChangesName)[0];
            foreach (long[] row in saved.Contains(MarkersName) ? saved.Integers(MarkersName).Chunk(2) : [])
                Mark((int)row[1], (int)row[0]);
            AssignAll();
            return;
        }
        if (saved is not null)
            Drift.Find();
        AssignAll();
        AdoptMarkers();
    }

    public SiteDrift Drift { get; }

    /// <summary>How many markers did not stand for an empty site when they were taken over.</summary>
    public int FalseMarkers { get; private set; }

    /// <summary>After a change has been applied.</summary>
    /// <param name="change">Of real ions.</param>
    /// <param name="isInPass">Passes run on several threads, so their steps are left to the next <see cref="Refresh"/>.</param>
    [MethodImpl(Jit.Kernel)]
    public void Follow(Change change, bool isInPass)
    {
        if (isInPass)
        {
            if (_changes < _sites.Count)
                _changes = _sites.Count;
            return;
        }
        _changes++;
        foreach (int id in change.Removed)
            if (!_ions.Contains(id))
                Assign(id);
        foreach (ref readonly Placement added in change.Added)
            Assign(added.Id);
        if (_changes >= _sites.Count)
            Refresh();
        else if (_touched.Count > 0)
            PutMarkersRight();
    }

    /// <summary>Between passes. About once a sweep, it also measures the drift and moves the markers with it.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Refresh()
    {
        if (_changes < _sites.Count)
            return;
        _changes = 0;
        Drift.Follow(_siteOf);
        AssignAll();
        for (int site = 0; site < _sites.Count; site++)
            if (_occupants[site] == 0 != _markerAt[site] >= 0)
                _touched.Add(site);
        PutMarkersRight();
        foreach ((int marker, int site) in _siteOfMarker)
        {
            Ion moved = MarkerFor(site);
            _metropolis.Tracks?.Step(marker, _ions.Box.Boundaries.MinimumImage(moved.Position - _ions[marker].Position));
            _ions.Set(marker, moved);
        }
    }

    /// <summary>For each species of vacancy, the species of the ions that are now on its sites.</summary>
    public ILookup<int, int> Hosts() =>
        Enumerable
            .Range(0, Math.Min(_siteOf.Length, _ions.IdLimit))
            .Where(id => _siteOf[id] >= 0)
            .Select(id => (Vacancy: _sites[_siteOf[id]].Species, Host: _ions[id].Species))
            .Distinct()
            .ToLookup(pair => pair.Vacancy, pair => pair.Host);

    public int SiteOfMarker(int marker) => _siteOfMarker[marker];

    /// <summary>The site that an ion would leave to a vacancy of this species; −1 if it would not.</summary>
    public int SiteLeftBy(int id, int vacancy) =>
        _siteOf[id] is >= 0 and int site && _occupants[site] == 1 && IsOpenTo(site, vacancy) ? site : -1;

    /// <summary>In units of the box, and not wrapped.</summary>
    public Vec3 PlaceOf(int site) => _sites[site].Position + Drift.Frame;

    /// <summary>The place of the site that an ion of this species would have there; the position itself if it has none.</summary>
    public Vec3 WithoutVibration(int species, Vec3 position) => Holds(species) ? PlaceOf(SiteAt(position)) : position;

    /// <summary>Whether the ions of a species occupy sites.</summary>
    public bool Holds(int species) => _sites.Hosts[species];

    /// <inheritdoc cref="Sites.Nearest"/>
    [MethodImpl(Jit.Inline)]
    public int SiteAt(Vec3 position, int guess = -1) => _sites.Nearest(position - Drift.Frame, guess);

    /// <inheritdoc cref="Sites.RoomOf"/>
    public double RoomOf(int site) => _sites.RoomOf(site);

    /// <summary>In Å.</summary>
    public double Spacing => _sites.Spacing;

    /// <summary>Works out what a change would do to the sites, for the next five to tell.</summary>
    public void Foresee(Change change)
    {
        _gains.Clear();
        foreach (int id in change.Removed)
            if (_siteOf[id] is >= 0 and int before)
                _gains[before] = _gains.GetValueOrDefault(before) - 1;
        foreach (ref readonly Placement added in change.Added)
            if (SiteOf(added.Ion, added.Id < _siteOf.Length ? _siteOf[added.Id] : -1) is >= 0 and int after)
                _gains[after] = _gains.GetValueOrDefault(after) + 1;
    }

    public bool WouldBeEmpty(int site) => _occupants[site] + _gains.GetValueOrDefault(site) == 0;

    /// <summary>Whether an ion that the change adds would have this site, which is empty now, to itself.</summary>
    public bool WouldBeAloneOn(int site, in Ion added) => SiteOf(added, site) == site && _gains[site] == 1;

    /// <summary>Adds a marker for each site that would be empty within a range in Å, and for some beyond.</summary>
    [MethodImpl(Jit.Kernel)]
    public void ListForeseenNear(Vec3 position, double range, List<Ion> markers)
    {
        double stretch = _sites.Box.Widths.Over(_ions.Box.Widths).Max;
        foreach (int site in _sites.Near(position - Drift.Frame, stretch * range))
            if (_occupants[site] == 0 && !_gains.ContainsKey(site))
                markers.Add(_sites[site] with { Position = PlaceOf(site) });
        foreach (int site in _gains.Keys)
            if (WouldBeEmpty(site))
                markers.Add(_sites[site] with { Position = PlaceOf(site) });
    }

    /// <summary>How many unfrozen vacancies of a species would be filled.</summary>
    public int CountFilled(int vacancy) =>
        _gains.Keys.Count(site => IsOpenTo(site, vacancy) && _occupants[site] == 0 && !WouldBeEmpty(site));

    /// <summary>Of the unfrozen vacancies of a species.</summary>
    public int CountAfter(int vacancy)
    {
        int count = _metropolis.Unfrozen.Count(vacancy);
        foreach ((int site, int gain) in _gains)
            if (IsOpenTo(site, vacancy))
                count += (_occupants[site] + gain == 0 ? 1 : 0) - (_occupants[site] == 0 ? 1 : 0);
        return count;
    }

    public void Save(Snapshot snapshot)
    {
        _sites.Save(snapshot);
        Drift.Save(snapshot);
        snapshot.Add(ChangesName, [Math.Min(_changes, _sites.Count)]);
        if (_siteOfMarker.Count > 0)
            snapshot.Add(MarkersName,
                [.. _siteOfMarker.OrderBy(entry => entry.Key).SelectMany(entry => (long[])[entry.Key, entry.Value])], 2);
    }

    public void Dispose() => _sites.Dispose();

    private bool IsOpenTo(int site, int vacancy) => _sites[site].Species == vacancy && !_sites[site].IsFrozen;

    private Ion MarkerFor(int site) =>
        _ions.Box.TryPlace(_sites[site].Position + Drift.Measured, out Vec3 place)
            ? _sites[site] with { Position = place }
            : _sites[site];

    private void Mark(int site, int marker)
    {
        _markerAt[site] = marker;
        _siteOfMarker[marker] = site;
    }

    /// <summary>−1 for what occupies no site.</summary>
    [MethodImpl(Jit.Inline)]
    private int SiteOf(in Ion ion, int guess) =>
        ion.Species >= 0 && !ion.IsInMolecule && Holds(ion.Species) ? SiteAt(ion.Position, guess) : -1;

    private void AssignAll()
    {
        for (int id = 0; id < _ions.IdLimit; id++)
            Assign(id);
        _touched.Clear();
    }

    [MethodImpl(Jit.Kernel)]
    private void Assign(int id)
    {
        if (id >= _siteOf.Length)
            _siteOf = [.. _siteOf, .. Enumerable.Repeat(-1, _ions.IdLimit + _ions.IdLimit / 8 - _siteOf.Length)];
        int before = _siteOf[id],
            after = SiteOf(_ions[id], before);
        if (after == before)
            return;
        _siteOf[id] = after;
        if (before >= 0 && --_occupants[before] == 0)
            _touched.Add(before);
        if (after >= 0 && _occupants[after]++ == 0)
            _touched.Add(after);
    }

    /// <summary>Those of a start, or of a checkpoint of format 1, where they need not be true.</summary>
    private void AdoptMarkers()
    {
        HashSet<int> vacancies = [.. Enumerable.Range(0, _sites.Count).Select(site => _sites[site].Species)];
        for (int id = 0; id < _ions.IdLimit; id++)
        {
            if (!vacancies.Contains(_ions[id].Species))
                continue;
            int site = SiteAt(_ions[id].Position);
            bool isOnSite =
                _sites.Offset(site, _ions[id].Position - Drift.Frame).Length < FarthestMarker * _sites.Spacing
                && _ions[id] with { Position = _sites[site].Position } == _sites[site];
            if (isOnSite && _occupants[site] == 0 && _markerAt[site] < 0)
            {
                Mark(site, id);
                continue;
            }
            FalseMarkers++;
            Apply(_markerChange.Clear().Remove(id), _ions[id].IsFrozen);
        }
        _touched.AddRange(Enumerable.Range(0, _sites.Count).Where(site => _occupants[site] == 0 && _markerAt[site] < 0));
        PutMarkersRight();
    }

    /// <summary>The marker of a site that has been filled goes to the nearest that has been left, so that it can be followed.</summary>
    private void PutMarkersRight()
    {
        _touched.Sort();
        _left.Clear();
        for (int index = _touched.Count - 1; index >= 0; index--)
            if (_touched[index] is var site && _occupants[site] == 0 && _markerAt[site] < 0 && (_left.Count == 0 || _left[^1] != site))
                _left.Add(site);
        foreach (int site in _touched)
        {
            if (_occupants[site] == 0 || _markerAt[site] < 0)
                continue;
            int marker = _markerAt[site];
            _markerAt[site] = -1;
            _siteOfMarker.Remove(marker);
            _markerChange.Clear().Remove(marker);
            if (TakeNearestAlike(_left, site) is >= 0 and int next)
            {
                Mark(next, marker);
                _markerChange.Add(marker, MarkerFor(next));
            }
            else if (_metropolis.Tracks is { } tracks && tracks.Follows(marker))
            {
                PassOnTrack(tracks, marker);
            }
            Apply(_markerChange, _sites[site].IsFrozen);
        }
        _touched.Clear();
        foreach (int site in _left)
        {
            Mark(site, _ions.UnusedId());
            Apply(_markerChange.Clear().Add(_markerAt[site], MarkerFor(site)), _sites[site].IsFrozen);
        }
    }

    /// <summary>
    /// The interstitial that has filled this marker's site left another empty earlier, and the vacancy lives on there.
    /// </summary>
    private void PassOnTrack(IonTracks tracks, int marker)
    {
        Ion filled = _ions[marker];
        int heir = _siteOfMarker
            .Keys.Where(other => !tracks.Follows(other) && _ions[other].Species == filled.Species)
            .DefaultIfEmpty(-1)
            .MinBy(other => (other < 0 ? 0 : _ions.Box.Separation(filled.Position, _ions[other].Position).LengthSquared, other));
        if (heir >= 0)
            tracks.PassOn(marker, heir, _ions.Box.Boundaries.MinimumImage(_ions[heir].Position - filled.Position));
    }

    private int TakeNearestAlike(List<int> candidates, int site)
    {
        (int Index, double Squared) best = (-1, double.PositiveInfinity);
        for (int index = Math.Max(0, candidates.Count - MostCompared); index < candidates.Count; index++)
        {
            ref readonly Ion other = ref _sites[candidates[index]];
            double squared = _sites.Offset(site, other.Position).LengthSquared;
            if (squared < best.Squared && other.Species == _sites[site].Species && other.IsFrozen == _sites[site].IsFrozen)
                best = (index, squared);
        }
        if (best.Index < 0)
            return -1;
        int nearest = candidates[best.Index];
        candidates.RemoveAt(best.Index);
        return nearest;
    }

    private void Apply(Change change, bool isFrozen)
    {
        if (!isFrozen)
            _metropolis.Unfrozen.Apply(change);
        _ions.Apply(change);
        _metropolis.Tracks?.Follow(change, _ions);
    }
}
