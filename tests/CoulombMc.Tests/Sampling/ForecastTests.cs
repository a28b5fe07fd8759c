using CoulombMc.Energies;
using CoulombMc.Interactions;
using CoulombMc.Jobs;
using CoulombMc.Numerics;
using CoulombMc.Sampling;
using CoulombMc.Sampling.Gradual;
using CoulombMc.Sampling.Moves;
using CoulombMc.Solvers;
using CoulombMc.Starts;
using CoulombMc.State;
using CoulombMc.Tests.Solvers;
using static CoulombMc.Tests.Sampling.Simulate;
using static CoulombMc.Tests.Sampling.TestJobs;

namespace CoulombMc.Tests.Sampling;

public sealed class ForecastTests
{
    /// <summary>Detailed balance rests on this. Bystanders shift, and now and then hop to another site.</summary>
    [Theory]
    [InlineData(Na, K)]
    [InlineData(K, Vacancy)]
    public void The_surroundings_of_the_way_back_are_those_that_the_reverse_swap_would_find(int first, int second)
    {
        const double Spacing = 4;
        Job salt = MixedSalt(CoulombMethod.Ewald).Moving(new DisplaceSettings([Na, Cl, K], 0.1), new SwapSettings(K, Vacancy));
        Job job = salt with { System = salt.System with { Substitutions = [new(Na, Vacancy, 0.1), new(Na, K, 0.2)] } };
        Configuration ions = Start.Build(job with { System = job.System with { HasNeutralizingBackground = true } }, Seed, 0);
        using var hamiltonian = new Hamiltonian(ions, ForceField.For(job.Species, job.Interactions, ions), Systems.Ewald(decay: 3));
        var random = new RandomStream(Seed, 0, Purpose.Studies);
        var metropolis = new Metropolis(hamiltonian, new IonsBySpecies(ions, [new SwapSettings(first, second)]), random, null!);
        using var lattice = new Vacancies(VacantSites.Of(job, ions)!, metropolis, isPinned: true, saved: null);
        metropolis.Vacancies = lattice;
        var move = new SwapMove(new SwapSettings(first, second), job.Species, ions, metropolis.Unfrozen);
        var surroundings = new Surroundings(ions, job.Species, [first, second]);

        int compared = 0;
        for (int attempt = 0; attempt < 60; attempt++)
        {
            Change swap = new(),
                outcome = new(),
                reverse = new();
            if (!move.Propose(swap, metropolis, 9, out _))
                continue;
            Placement[] named = swap.Added.ToArray();
            Vec3 origin = ions[named[0].Id].Position;
            foreach (Placement one in named)
                outcome.Replace(one.Id, Shifted(one.Ion, 0.1));
            for (int id = 0; id < ions.IdLimit; id++)
                if (ions[id].Species is >= 0 and not Vacancy && !swap.Removed.Contains(id) && random.Uniform() < 0.1)
                    outcome.Replace(id, Shifted(ions[id], random.Uniform() < 0.1 ? 2 : 0.1));
            double[] foreseen = surroundings.OfReturn(swap, outcome, metropolis, Spacing);

            metropolis.Make(outcome, default, null);
            Vec3 home = origin + ions[named[0].Id].Position - named[0].Ion.Position;
            foreach ((int index, Placement one) in named.Index())
                reverse.Replace(one.Id, ions[one.Id] with { Position = named.Length == 1 ? home : ions[named[1 - index].Id].Position });
            double[] found = surroundings.Of(reverse, metropolis, Spacing);
            Assert.Equal(found, foreseen, (a, b) => Math.Abs(a - b) < 1e-9);
            compared += found.Any(feature => feature != 0) ? 1 : 0;
        }
        Assert.InRange(compared, 20, 60);

        Ion Shifted(Ion ion, double spread) =>
            ion with { Position = Box.Wrap(ion.Position + ions.Box.FractionalVector(spread * random.NormalVector())) };
    }

    [Fact]
    public void A_forecast_learns_what_a_neighbour_costs_and_ignores_the_loss_of_each_effort()
    {
        var forecast = new Forecast(Surroundings.Shells);
        var random = new Random(1);
        for (int swap = 0; swap < 5000; swap++)
        {
            double[] features = [.. Enumerable.Range(0, Surroundings.Shells).Select(_ => random.Next(-1, 2))];
            forecast.Learn(features, swap % 2, -5 * features[2] - 8 * (swap % 2) + 3 * (random.NextDouble() - 0.5));
        }

        // It trusts 0.6 of a foreseen loss.
        Assert.Equal(-3, forecast.LogChance(Only(2, 1)), 0.05);
        Assert.Equal(0, forecast.LogChance(Only(2, -1)));
        Assert.Equal(0, forecast.LogChance(Only(5, 1)), 0.05);

        static double[] Only(int shell, double count) =>
            [.. Enumerable.Range(0, Surroundings.Shells).Select(one => one == shell ? count : 0)];
    }

    [Fact]
    public void The_rough_test_is_odd_and_leaves_what_is_in_doubt_to_the_exact_one()
    {
        var test = new RoughTest();
        Assert.Equal(0, test.PartOf(-50));
        for (int priced = 0; priced < 30; priced++)
            test.Learn(rough: -1, exact: priced % 2 == 0 ? 1 : -3);
        Assert.Equal([-7, 0, 0, 7], ((double[])[-10, -2.9, 2.9, 10]).Select(test.PartOf));
    }
}
