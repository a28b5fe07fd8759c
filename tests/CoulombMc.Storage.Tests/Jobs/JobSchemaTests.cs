using System.Text.Json.Nodes;
using CoulombMc.Storage.Jobs;
using CoulombMc.Tests;

namespace CoulombMc.Storage.Tests.Jobs;

public sealed class JobSchemaTests
{
    [Fact]
    public void The_schema_in_the_docs_is_current() =>
        Assert.True(
            File.ReadAllText(Checkout.PathOf("docs/" + JobSchema.FileName)) == JobSchema.Text,
            $"Renew it with: coulombmc init schema --out docs/{JobSchema.FileName} --force"
        );

    [Fact]
    public void Every_key_is_documented()
    {
        string page = File.ReadAllText(Checkout.PathOf("docs/job-file.md"));
        string[] keys = [.. KeysOf(JsonNode.Parse(JobSchema.Text)).Select(key => key.Replace("_steps", "_sweeps")).Distinct()];
        Assert.Contains("chemical_potential_difference", keys);
        Assert.All(keys, key => Assert.Matches($@"`\[*{key}[`\].]", page));
    }

    private static IEnumerable<string> KeysOf(JsonNode? schema) =>
        schema switch
        {
            JsonObject table => table
                .SelectMany(member => KeysOf(member.Value))
                .Concat(table["properties"]?.AsObject().Select(key => key.Key) ?? []),
            JsonArray list => list.SelectMany(KeysOf),
            _ => [],
        };
}
