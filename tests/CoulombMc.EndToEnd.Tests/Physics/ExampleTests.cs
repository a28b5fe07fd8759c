using System.Text.Json.Nodes;
using CoulombMc.Tests;

namespace CoulombMc.EndToEnd.Tests.Physics;

/// <summary>Each example runs briefly, and comes near what its opening comment promises.</summary>
public sealed class ExampleTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_quickstart_converges_without_warnings()
    {
        JsonNode summary = Run("quickstart", "run.chains=2");
        Assert.Empty(summary["warnings"]!.AsArray());
        Assert.Equal(-3.608, Mean(summary, "energy_per_ion"), 0.004);
    }

    [Fact]
    public void The_melt_stays_between_crystal_and_liquid_as_it_starts() =>
        Assert.InRange(Mean(Run("melt", Sweeps(20, 20)), "energy_per_ion"), -3.82, -3.69);

    [Fact]
    public void The_melt_at_constant_pressure_changes_its_volume() =>
        Assert.InRange((double)Run("melt-npt", Sweeps(100, 100))["acceptance"]!["volume"]!, 0.1, 0.9);

    [Fact]
    public void The_papers_crystal_has_the_papers_acceptance_within_the_tolerance()
    {
        JsonNode summary = Run("paper", "system.lattice.repeat=11");
        Assert.Equal(0.44, (double)summary["acceptance"]!["displace"]!, 0.015);
        Assert.InRange((double)summary["coulomb_error"]!["mean"]!, 1e-6, 1e-3);
    }

    /// <summary>
    /// The examples whose promises take long to check. So short a chain measures the error of a volume move once, and in water that
    /// scatters by half its size, so four chains are pooled.
    /// </summary>
    [Theory]
    [InlineData("electrolyte", 1)]
    [InlineData("electrolyte-grand", 1)]
    [InlineData("segregation", 1)]
    [InlineData("solid-solution", 1)]
    [InlineData("water", 1, "run.equilibration_sweeps=100", "run.chains=4")]
    [InlineData("salt-water", 1, "run.equilibration_sweeps=100", "run.chains=4")]
    [InlineData("capacitor", 1)]
    [InlineData("cluster", 8)]
    [InlineData("corundum", 4)]
    [InlineData("million", 1, "system.lattice.repeat=4", "run.equilibration_sweeps=600")]
    public void A_few_sweeps_make_every_kind_of_move_within_the_tolerance(string example, int temperatures, params string[] settings)
    {
        JsonNode summary = Run(example, [.. Sweeps(10, 20), .. settings]);
        Assert.Equal(temperatures, summary["states"]?.AsArray().Count ?? 1);
        Assert.All(summary["moves"]!.AsArray(), move => Assert.InRange((long)move!["accepted"]!, 1, (long)move["attempts"]!));
        Assert.InRange(Mean(summary, "energy_per_ion"), -25, 0);
        Assert.InRange((double)summary["coulomb_error"]!["mean"]!, 0, 1e-3);
    }

    [Fact]
    public void The_double_layer_keeps_its_counterions_and_takes_up_salt()
    {
        JsonNode summary = Run("double-layer", Sweeps(100, 200));
        Assert.Equal(40, Mean(summary, "count_Cl") - Mean(summary, "count_Na"), 1e-9);
        Assert.InRange(Mean(summary, "count_Na"), 45, 72);
    }

    [Fact]
    public void The_vapours_histogram_rises_as_NISTs()
    {
        JsonNode logs = Run("coexistence", [.. Sweeps(50, 500), "flat_histogram.range=[0, 10]"])["flat_histogram"]!["ln_probability"]!;
        Assert.Equal(71.3250 - 63.0649, (double)logs[3]! - (double)logs[0]!, 0.1);
    }

    [Fact, Trait("Category", "Long")]
    public void Pressure_favours_the_denser_structure_of_salt()
    {
        JsonArray points = Run("rock-salt-under-pressure", Sweeps(100, 100))["points"]!.AsArray();
        double[] differences = [.. points.Select(point => Mean(point!, "free_energy_difference_per_ion"))];
        Assert.Equal(differences.OrderDescending(), differences);
        Assert.InRange(0, differences[^1], differences[0]);
    }

    [Fact]
    public void The_polyacid_is_about_half_ionised_two_units_above_its_pK() =>
        Assert.Equal(45.66, Mean(Run("titration", Sweeps(400, 400)), "count_A"), 5.0);

    [Fact]
    public void The_isotherm_rises_as_its_comment_says()
    {
        JsonArray points = Run("isotherm", [.. Sweeps(300, 300), "scan.move.1.fugacity=[0.3, 15]"])["points"]!.AsArray();
        Assert.Equal(1.9, Mean(points[0]!, "count_CH4"), 0.5);
        Assert.Equal(39, Mean(points[1]!, "count_CH4"), 6.0);
    }

    [Fact]
    public void The_polyelectrolyte_is_stretched_beyond_a_free_chain_by_all_its_moves()
    {
        JsonNode summary = Run("polyelectrolyte", Sweeps(200, 100));
        Assert.All(summary["moves"]!.AsArray(), move => Assert.InRange((long)move!["accepted"]!, 1, (long)move["attempts"]!));
        Assert.InRange(Mean(summary, "end_to_end_squared_polymer"), 2 * 11 * 4.2 * 4.2, Math.Pow(11 * 4.2, 2));
        Assert.InRange((double)summary["coulomb_error"]!["mean"]!, 0, 1e-3);
    }

    [Fact, Trait("Category", "Long")]
    public void The_electrolyte_has_the_activity_with_which_an_empty_box_fills_to_its_density()
    {
        Assert.Equal(2.8e-7, Mean(Run("electrolyte", Sweeps(100, 1500)), "widom_activity"), 0.25e-7);
        Assert.Equal(128, Mean(Run("electrolyte-grand", Sweeps(100, 600)), "count_Na"), 4.0);
    }

    [Fact]
    public void The_empty_zeolite_takes_up_carbon_dioxide_within_the_tolerance()
    {
        JsonNode summary = Run("zeolite", Sweeps(10, 20));
        Assert.InRange(Mean(summary, "count_CO2"), 10, 150);
        Assert.Equal(27 * 36 + 3 * Mean(summary, "count_CO2"), Mean(summary, "ions"), 1e-9);
        Assert.InRange((double)summary["coulomb_error"]!["mean"]!, 1e-9, 1e-3);
    }

    [Fact, Trait("Category", "Long")]
    public void Manganese_gathers_at_the_grain_boundaries()
    {
        Run("segregation", [.. Sweeps(100, 100), "observables.trajectory={ every_sweeps = 10 }"]);
        const double HalfBox = 56.7381 / 2;
        double[] heights =
        [
            .. _scratch
                .Read("out/trajectory/chain-0.xyz")
                .Split('\n')
                .Where(line => line.StartsWith("Mn ", StringComparison.Ordinal))
                .Select(line =>
                    double.Parse(
                        line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[3],
                        System.Globalization.CultureInfo.InvariantCulture
                    )
                ),
        ];
        Assert.Equal(10 * 48, heights.Length);
        // The fifth of the box that is nearest to the boundaries holds under a fifth of the sites.
        Assert.InRange(heights.Count(z => Math.Abs(Math.IEEERemainder(z, HalfBox)) < HalfBox / 10) / (double)heights.Length, 0.25, 0.5);
    }

    [Fact, Trait("Category", "Long")]
    public void The_solid_solution_finds_its_composition() =>
        Assert.Equal(41, Mean(Run("solid-solution", Sweeps(300, 500)), "count_Mn"), 6.0);

    [Fact, Trait("Category", "Long")]
    public void The_cluster_is_a_crystal_on_the_first_rung_and_hotter_on_each_next()
    {
        JsonNode summary = Run("cluster", Sweeps(20_000, 10_000));
        double[] energies = [.. summary["states"]!.AsArray().Select(state => Mean(state!, "energy_per_ion"))];
        Assert.Equal(8, energies.Length);
        Assert.Equal(energies.Order(), energies);
        Assert.Equal(-3.659, energies[0], 0.005);
    }

    [Fact, Trait("Category", "Long")]
    public void Corundum_expands_along_both_axes()
    {
        JsonArray states = Run("corundum", Sweeps(600, 2000))["states"]!.AsArray();
        Assert.Equal(9.511, Mean(states[0]!, "cell_a"), 0.012);
        Assert.Equal(9.573, Mean(states[^1]!, "cell_a"), 0.015);
        Assert.Equal(13.263, Mean(states[0]!, "cell_c"), 0.02);
        Assert.Equal(13.354, Mean(states[^1]!, "cell_c"), 0.03);
    }

    [Fact, Trait("Category", "Long")]
    public void The_schedule_of_the_million_ion_melt_melts_a_small_crystal() =>
        Assert.Equal(-3.698, Mean(Run("million", "system.lattice.repeat=4", "run.sweeps=500"), "energy_per_ion"), 0.015);

    private static string[] Sweeps(int equilibration, int production) =>
        [$"run.equilibration_sweeps={equilibration}", $"run.sweeps={production}"];

    private static double Mean(JsonNode state, string observable) => (double)state["observables"]![observable]!["mean"]!;

    private JsonNode Run(string example, params string[] settings)
    {
        if (Directory.Exists(_scratch.PathOf("out")))
            Directory.Delete(_scratch.PathOf("out"), recursive: true);
        _scratch.Finish(Checkout.PathOf($"examples/{example}.toml"), "out", settings);
        return _scratch.ReadJson("out/summary.json");
    }
}
