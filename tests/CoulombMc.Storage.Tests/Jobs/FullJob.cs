namespace CoulombMc.Storage.Tests.Jobs;

internal static class FullJob
{
    public const string Table = "1.0 8.0\n2.0 1.0\n6.0 0.1\n12.0 0.0\n";

    /// <summary>Uses nearly every key. It needs <see cref="Table"/> as pair.table.</summary>
    public const string Text = """
        [system]
        lattice = { kind = "rocksalt", species = ["Na", "Cl"], constant = 6.6, repeat = [2, 3, 4] }
        substitute = [{ from = "Na", to = "K", fraction = 0.25 }]
        frozen = [{ species = ["Cl"], z = [-inf, 10.0] }]
        relative_permittivity = 2
        [species.Na]
        charge = 1.0
        [species.Cl]
        charge = -1
        mass = 37.0
        [species.K]
        charge = 1.0
        [species.Hole]
        vacancy = true
        [short_range]
        cutoff = 12.0
        shift = true
        [[pair]]
        species = ["*", "*"]
        form = "lennard-jones"
        epsilon = 0.04
        sigma = 3.0
        [[pair]]
        species = ["Cl", "Na"]
        form = "born-mayer-huggins"
        a = 0.2
        rho = 0.3
        sigma = 2.7
        c = 7.0
        d = 8.7
        [[pair]]
        species = ["K", "*"]
        form = "hard-sphere"
        diameter = 2.5
        [[pair]]
        species = ["K", "K"]
        form = "table"
        file = "pair.table"
        [electrostatics]
        method = "local"
        terms = 12
        [ensemble]
        temperature = 273.0
        pressure = 1.0
        [[move]]
        kind = "displace"
        max_step = 0.3
        [[move]]
        kind = "volume"
        [[move]]
        kind = "exchange"
        group = { Na = 1, Cl = 1 }
        activity = 1e-8
        [observables]
        rdf = { range = 8.0, bins = 40 }
        [run]
        seed = 7
        equilibration_steps = 1e3
        sweeps = 20
        walltime = "23h30m"

        """;
}
