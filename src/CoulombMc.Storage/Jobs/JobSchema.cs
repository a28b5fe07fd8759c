using System.Text.Encodings.Web;
using System.Text.Json;
using CoulombMc.Storage.Jobs.Sections;

namespace CoulombMc.Storage.Jobs;

/// <summary>The JSON Schema of the job file, from the same declarations that the reader uses.</summary>
internal static class JobSchema
{
    public const string FileName = "job.schema.json";

    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Text
    {
        get
        {
            var schema = JobSections.Kind.Schema();
            schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
            schema.Insert(1, "title", $"A job for {Product.Name}");
            return schema.ToJsonString(Readable) + "\n";
        }
    }
}
