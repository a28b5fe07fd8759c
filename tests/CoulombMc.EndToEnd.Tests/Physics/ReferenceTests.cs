using System.Text.Json.Nodes;
using CoulombMc.Tests;
using CoulombMc.Validation;

namespace CoulombMc.EndToEnd.Tests.Physics;

/// <summary>Short versions of the runs of tests/validate.sh.</summary>
public sealed class ReferenceTests(Xunit.Abstractions.ITestOutputHelper output) : IDisposable
{
    /// <summary>How much wider than the reference's uncertainty a short run's error may be, and still test something.</summary>
    private const double Leniency = 15;

    private readonly Scratch _scratch = new();

    public static TheoryData<string> Names => [.. Rows.All.Where(row => row.Short is not null).Select(row => row.Name)];

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void A_short_run_agrees_with_the_reference(string name)
    {
        Row row = Rows.All.Single(row => row.Name == name);
        _scratch.Run(row.Arguments(Checkout.Root, "out", row.Short!.Value, chains: 2)).Expect(0);
        JsonNode summary = _scratch.ReadJson("out/summary.json");
        foreach (Reference reference in row.References)
        {
            Comparison result = reference.With(summary);
            output.WriteLine($"{reference.Label}: {result}");
            Assert.InRange(result.Error, 0, Leniency * reference.Uncertainty);
            // A short run's error is itself uncertain by a third, and every processor walks another chain: three errors would fail by
            // chance.
            Assert.InRange(result.Deviation, -4, 4);
        }
    }
}
