namespace CoulombMc.Sampling.Gradual;

/// <summary>The forces of a <see cref="Lift"/> in one flight: a plateau around each site, which falls towards the next.</summary>
/// <param name="lattice">The chain's.</param>
/// <param name="box">The chain's.</param>
/// <param name="species">Of the ions that fly.</param>
internal sealed class LiftField(Vacancies lattice, Box box, int[] species)
{
    /// <summary>Of the way from a site to the middle between it and the next. Inside, an ion vibrates or leans to a vacancy.</summary>
    private const double Foot = 0.55;

    private readonly Seat[] _seats =
    [
        .. from ion in Enumerable.Range(0, species.Length)
        where lattice.Holds(species[ion])
        select new Seat(ion, Site: -1, default, Room: 0),
    ];

    /// <param name="places">Cartesian.</param>
    /// <param name="height">In eV.</param>
    /// <param name="forces">In eV/Å.</param>
    [MethodImpl(Jit.Kernel)]
    public void AddForces(Columns places, double height, Columns forces)
    {
        ReadOnlySpan<float> x = places.Along(0),
            y = places.Along(1),
            z = places.Along(2);
        foreach (ref Seat seat in _seats.AsSpan())
        {
            var place = new Vec3(x[seat.Ion], y[seat.Ion], z[seat.Ion]);
            if ((place - seat.Centre).LengthSquared >= Foot * Foot * seat.Room * seat.Room)
                forces[seat.Ion] += height * Push(ref seat, place);
        }
    }

    /// <summary>In 1/Å. It also puts the seat right.</summary>
    private Vec3 Push(ref Seat seat, Vec3 place)
    {
        Vec3 position = box.FractionalVector(place);
        int site = lattice.SiteAt(position, seat.Site);
        if (site != seat.Site)
            seat = new Seat(seat.Ion, site, place - box.Separation(lattice.PlaceOf(site), position), lattice.RoomOf(site));
        Vec3 offset = place - seat.Centre;
        double width = (1 - Foot) * seat.Room,
            climbed = (offset.Length - Foot * seat.Room) / width;
        return climbed is > 0 and < 1 ? 6 * climbed * (1 - climbed) / (width * offset.Length) * offset : default;
    }

    /// <summary>An ion's nearest site, that site's place, and half its distance to the next.</summary>
    private readonly record struct Seat(int Ion, int Site, Vec3 Centre, double Room);
}
