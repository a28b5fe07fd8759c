using CoulombMc.Geometry;
using CoulombMc.Persistence;

namespace CoulombMc.Starts;

/// <summary>A configuration as the arrays of a checkpoint. Rows are ids; the gap that a deleted ion left has species −1.</summary>
internal static class StoredIons
{
    private const string Edges = "box/edges",
        Origin = "box/origin",
        Periodic = "box/periodic";
    private const string Positions = "ions/fractional_position",
        Charges = "ions/charge",
        Species = "ions/species",
        Frozen = "ions/frozen",
        Counts = "ions/count_by_species";

    public static void Save(Configuration ions, Snapshot snapshot)
    {
        Box box = ions.Box;
        snapshot.Add(Edges, [box.A.X, box.A.Y, box.A.Z, box.B.X, box.B.Y, box.B.Z, box.C.X, box.C.Y, box.C.Z], 3, "Å");
        snapshot.Add(Origin, [box.Origin.X, box.Origin.Y, box.Origin.Z], unit: "Å");
        snapshot.Add(Periodic, [box.IsPeriodic ? 1L : 0L]);

        double[] positions = new double[3 * ions.IdLimit],
            charges = new double[ions.IdLimit];
        long[] species = new long[ions.IdLimit];
        List<long> frozen = [];
        for (int id = 0; id < ions.IdLimit; id++)
        {
            ref readonly Ion ion = ref ions[id];
            (positions[3 * id], positions[3 * id + 1], positions[3 * id + 2]) = ion.Position;
            (charges[id], species[id]) = (ion.Charge, ion.Species);
            if (ion.IsFrozen)
                frozen.Add(id);
        }
        snapshot.Add(Positions, positions, 3);
        snapshot.Add(Charges, charges, unit: "e");
        snapshot.Add(Species, species);
        snapshot.Add(Counts, Array.ConvertAll(ions.CountBySpecies.ToArray(), count => (long)count));
        if (frozen.Count > 0)
            snapshot.Add(Frozen, frozen.ToArray());
    }

    public static Configuration Restore(Snapshot saved)
    {
        double[] edges = saved.Doubles(Edges),
            positions = saved.Doubles(Positions),
            charges = saved.Doubles(Charges);
        long[] species = saved.Integers(Species);
        var box = new Box(Row(edges, 0), Row(edges, 1), Row(edges, 2), saved.Integers(Periodic)[0] != 0, Row(saved.Doubles(Origin), 0));
        var ions = new Ion[species.Length];
        for (int id = 0; id < ions.Length; id++)
            ions[id] = new Ion(Row(positions, id), charges[id], (int)species[id]);
        if (saved.Contains(Frozen))
            foreach (long id in saved.Integers(Frozen))
                ions[id] = ions[id] with { IsFrozen = true };
        return new Configuration(box, saved.Integers(Counts).Length, ions);
    }

    private static Vec3 Row(double[] values, int row) => new(values[3 * row], values[3 * row + 1], values[3 * row + 2]);
}
