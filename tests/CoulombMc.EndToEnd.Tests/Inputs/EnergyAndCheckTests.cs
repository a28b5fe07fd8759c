using System.Text.Json.Nodes;

namespace CoulombMc.EndToEnd.Tests.Inputs;

public sealed class EnergyAndCheckTests : IDisposable
{
    private const double Coulomb = 14.3996454784;

    private const string Crystal = """
        [system]
        lattice = { kind = "rocksalt", species = ["Na", "Cl"], constant = 5.64, repeat = [2, 2, 2] }
        [species.Na]
        charge = 1.0
        [species.Cl]
        charge = -1.0

        """;

    private const string Running = "[ensemble]\ntemperature = 300\n[[move]]\nkind = 'displace'\n[run]\nsweeps = 10\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Rock_salt_has_its_Madelung_energy_in_a_decimal_comma_locale()
    {
        _scratch.Variables["LC_ALL"] = _scratch.Variables["LANG"] = "de_DE.UTF-8";
        _scratch.Write("mes données/job.toml", Crystal);
        var result = JsonNode.Parse(
            _scratch
                .Run(
                    "energy",
                    "mes données/job.toml",
                    "--json",
                    "--set",
                    "electrostatics.method=ewald",
                    "--set",
                    "electrostatics.tolerance=1e-8"
                )
                .Expect(0)
                .Output
        )!;

        Assert.Equal((64, "ewald", 0.0), ((int)result["ions"]!, (string?)result["method"], (double)result["short_range"]!));
        Assert.Equal(-1.74756459463318 * Coulomb / 2.82 * 32, (double)result["total"]!, 1e-7);
        Assert.Empty(result["deltas"]!.AsArray());
    }

    [Fact]
    public void Moves_are_priced_from_the_start_and_forbidden_ones_are_null()
    {
        _scratch.Write("pair.xyz", "2\n\nNa -1.5 0 0\nCl 1.5 0 0\n");
        _scratch.Write(
            "job.toml",
            "system = { structure = 'pair.xyz', boundary = 'free' }\n"
                + Crystal[Crystal.IndexOf("[species", StringComparison.Ordinal)..]
        );
        _scratch.Write("moves", "# index x y z\r\n0 -2.5 0 0\r\n1 -1.5 0 2\r\n0 -1.5 0 0\r\n0 1.5 0 0\r\n1 99 0 0\r\n");
        var result = JsonNode.Parse(
            _scratch.Run("energy", "job.toml", "--json", "--moves", "moves", "--set", "electrostatics.method=direct").Expect(0).Output
        )!;

        Assert.Equal(-Coulomb / 3, (double)result["coulomb"]!, 1e-12);
        // The kernels refine an estimate of 1/r to about twelve digits.
        double?[] expected = [Coulomb * (1 / 3.0 - 1 / 4.0), Coulomb * (1 / 3.0 - 1 / 2.0), 0, null, null];
        Assert.Equal(expected, result["deltas"]!.AsArray().Select(delta => (double?)delta), (a, b) =>
            a == b || Math.Abs((a - b) ?? 1) < 1e-11
        );

        _scratch.Write("moves", "0 0 0 0\n2 0 0 0\n");
        _scratch.Run("energy", "job.toml", "--moves", "moves").ExpectBadInput("moves:2: there is no ion 2");
    }

    [Fact]
    public void Check_describes_the_job_and_writes_nothing()
    {
        _scratch.Write("job.toml", Crystal + Running + "[[pair]]\nspecies = ['*', '*']\nform = 'hard-sphere'\ndiameter = 2\n");
        string output = _scratch.Run("check", "job.toml").Expect(0).Output;

        // 2.164 g/cm³ is the density of rock salt.
        string[] facts =
        [
            @"Na +32, charge \+1 e",
            "net charge +0 e",
            @"density +2\.164 ",
            @"closest pair +2\.8200 Å",
            @"Coulomb error +mean \d",
            @"memory +about \d+ MB",
            "640 steps",
            "ready to run",
        ];
        Assert.All(facts, fact => Assert.Matches(fact, output));
        Assert.Single(Directory.GetFileSystemEntries(_scratch.Folder));
    }

    [Theory]
    [InlineData("check", "run.seed=1", "job.toml:3: Na and Cl attract with no repulsion")]
    [InlineData("energy", "species.Na.charge=2", "job.toml:1: the periodic cell has a net charge of +32 e")]
    [InlineData("energy", "system.lattice.repeat=5000", "GB of memory")]
    public void What_a_run_would_refuse_is_refused(string command, string assignment, string cause)
    {
        _scratch.Write("job.toml", Crystal + Running);
        _scratch.Run(command, "job.toml", "--set", assignment).ExpectBadInput(cause);
    }
}
