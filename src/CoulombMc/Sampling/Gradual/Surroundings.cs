namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// Describes a swap by the dopants and vacancies that one of its ions comes to, less those that it leaves, counted by species in
/// overlapping shells. The host is left out: it is the rest, and its vibration is only noise.
/// </summary>
internal sealed class Surroundings
{
    public const int Shells = 17;

    /// <summary>In spacings. Each shell's weight falls to nothing at its neighbours.</summary>
    private const double FirstShell = 0.9,
        ShellWidth = 0.2,
        Reach = FirstShell + Shells * ShellWidth;

    /// <summary>A fit's memory grows with the square of their number.</summary>
    private const int MostGuests = 6;

    private static readonly Change Nothing = new();

    private readonly Configuration _ions;
    private readonly IReadOnlyList<Species> _species;

    /// <summary>The species of the ion that is followed.</summary>
    private readonly int _followed;

    /// <summary>By species: its number among the guests, or −1. The most numerous of each sign are the host.</summary>
    private readonly long[] _guestOf;
    private readonly List<int> _near = [];
    private readonly List<Ion> _guests = [];

    public Surroundings(Configuration ions, IReadOnlyList<Species> species, IEnumerable<int> traded)
    {
        _ions = ions;
        _species = species;
        _followed = traded.MinBy(one => species[one].IsVacancy);
        IEnumerable<int> all = Enumerable.Range(0, species.Count),
            host = all.Where(one => !species[one].IsVacancy)
                .GroupBy(one => Math.Sign(species[one].Charge ?? 0))
                .Select(alike => alike.MaxBy(one => ions.CountBySpecies[one]));
        List<int> guests =
        [
            .. all.Except(host).OrderByDescending(one => (species[one].IsVacancy, ions.CountBySpecies[one])).Take(MostGuests).Order(),
        ];
        _guestOf = [.. all.Select(one => guests.IndexOf(one))];
        Features = guests.Count * Shells;
    }

    public int Features { get; }

    public double[] Of(Change swap, Metropolis metropolis, double spacing)
    {
        (Placement arrival, Vec3 origin) = Leg(swap);
        metropolis.Vacancies?.Refresh();
        return Count(origin, arrival.Ion.Position, swap, Nothing, metropolis, spacing);
    }

    /// <summary>What <see cref="Of"/> would give for the reverse swap, once the outcome of this one had been accepted.</summary>
    public double[] OfReturn(Change swap, Change outcome, Metropolis metropolis, double spacing)
    {
        (Placement arrival, Vec3 origin) = Leg(swap);
        Vec3 arrived = outcome.IonAdded(arrival.Id).Position,
            home = origin + arrived - arrival.Ion.Position;
        foreach (ref readonly Placement partner in swap.Added)
            home = partner.Id == arrival.Id ? home : outcome.IonAdded(partner.Id).Position;
        return Count(arrived, home, swap, outcome, metropolis, spacing);
    }

    public void Save(Snapshot snapshot, string name) => snapshot.Add(name, _guestOf.ToArray());

    /// <summary>Other moves may have changed which species are the most numerous.</summary>
    public void Restore(Snapshot saved, string name)
    {
        if (saved.Contains(name))
            saved.Integers(name).CopyTo(_guestOf, 0);
    }

    [MethodImpl(Jit.Inline)]
    private bool IsRealGuest(in Ion ion) => _guestOf[ion.Species] >= 0 && !_species[ion.Species].IsVacancy;

    private (Placement Arrival, Vec3 Origin) Leg(Change swap)
    {
        Placement arrival = swap.Added[swap.Added[0].Ion.Species == _followed ? 0 : 1];
        return (arrival, _ions[arrival.Id].Position);
    }

    private double[] Count(Vec3 from, Vec3 to, Change swap, Change made, Metropolis metropolis, double spacing)
    {
        double[] features = new double[Features];
        if (metropolis.Vacancies is { } lattice)
        {
            lattice.Foresee(made);
            (from, to) = (lattice.WithoutVibration(_followed, from), lattice.WithoutVibration(_followed, to));
        }
        foreach ((Vec3 place, int sign) in (ReadOnlySpan<(Vec3, int)>)[(from, -1), (to, 1)])
        {
            ListGuests(place, swap, made, metropolis, spacing);
            foreach (Ion guest in _guests)
            {
                double shell = (_ions.Box.Separation(place, guest.Position).Length / spacing - FirstShell) / ShellWidth;
                if (shell >= Shells || _guestOf[guest.Species] < 0)
                    continue;
                // The vacancy that the ion would fill is part of the swap.
                if (_ions.Box.Separation(to, guest.Position).Length < spacing / 2)
                    continue;
                for (int index = Math.Max(0, (int)shell); index < Shells && index < shell + 1; index++)
                    features[_guestOf[guest.Species] * Shells + index] += sign * (1 - Math.Abs(shell - index));
            }
        }
        return features;
    }

    [MethodImpl(Jit.Kernel)]
    private void ListGuests(Vec3 place, Change swap, Change made, Metropolis metropolis, double spacing)
    {
        _near.Clear();
        _guests.Clear();
        metropolis.Hamiltonian.Solver.ListNear(place, Reach * spacing, _near);
        foreach (int id in _near)
            if (IsRealGuest(_ions[id]) && !made.Removed.Contains(id) && !swap.Removed.Contains(id))
                _guests.Add(_ions[id]);
        foreach (ref readonly Placement moved in made.Added)
            if (IsRealGuest(moved.Ion) && !swap.Removed.Contains(moved.Id))
                _guests.Add(moved.Ion);
        metropolis.Vacancies?.ListForeseenNear(place, Reach * spacing, _guests);
    }
}
