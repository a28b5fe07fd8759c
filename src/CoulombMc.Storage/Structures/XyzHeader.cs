using System.Text.RegularExpressions;
using CoulombMc.Geometry;
using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.Structures;

/// <summary>What the second line of an XYZ frame says about the cell and the columns.</summary>
internal sealed partial class XyzHeader
{
    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);

    public XyzHeader(LineReader lines)
    {
        string line = lines.Line.ToString().Replace('“', '"').Replace('”', '"');
        foreach (Match pair in KeyAndValue().Matches(line))
            _values[pair.Groups["key"].Value] = pair.Groups["value"].Value;
        Cell = _values.ContainsKey("Lattice") ? ReadLattice(lines) : ReadCellInWords(lines, line);
        Step = Numbers.TryParseWhole(_values.GetValueOrDefault("step"), out long step) ? step : null;
        if (_values.TryGetValue("Properties", out string? properties))
            ReadColumns(lines, properties);
    }

    public Box? Cell { get; }

    public long? Step { get; }

    public int NameColumn { get; private set; }

    public int PositionColumn { get; private set; } = 1;

    /// <summary>ASE writes the charges it was given and those a calculator found under different names.</summary>
    public List<int> ChargeColumns { get; } = [];

    /// <summary>Null in plain XYZ, where anything may follow the position.</summary>
    public int? Columns { get; private set; }

    private void ReadColumns(LineReader lines, string properties)
    {
        string[] parts = properties.ToLowerInvariant().Split(':');
        Dictionary<string, (int Column, int Width)> columns = [];
        int next = 0;
        for (int i = 0; i < parts.Length; i += 3)
        {
            if (
                i + 2 >= parts.Length
                || !Numbers.TryParseWhole(parts[i + 2], out long width)
                || width is < 1 or > 100_000
                || next > 1_000_000
            )
                throw lines.Error($"Properties must be triples such as species:S:1:pos:R:3, not {Wording.Quote(properties)}");
            columns[parts[i]] = (next, (int)width);
            next += (int)width;
        }

        Columns = next;
        NameColumn = Find(1, "species", "element", "symbols", "name", "z", "type") is [var name, ..]
            ? name
            : throw lines.Error("Properties names no column species:S:1");
        PositionColumn = Find(3, "pos", "positions") is [var position, ..]
            ? position
            : throw lines.Error("Properties names no columns pos:R:3");
        ChargeColumns.AddRange(Find(1, "initial_charges", "initial_charge", "charge", "charges", "q"));

        int[] Find(int width, params string[] names) =>
            [.. names.Where(name => columns.GetValueOrDefault(name).Width == width).Select(name => columns[name].Column)];
    }

    private Box? ReadLattice(LineReader lines)
    {
        double[] cell = NumbersOf(lines, "Lattice", 9, 3);
        if (cell.Length == 3)
            cell = [cell[0], 0, 0, 0, cell[1], 0, 0, 0, cell[2]];
        if (Array.TrueForAll(cell, number => number == 0))
            return null;
        double[] origin = _values.ContainsKey("Origin") ? NumbersOf(lines, "Origin", 3) : new double[3];
        bool isPeriodic = !_values.GetValueOrDefault("pbc", "").AsSpan().ContainsAny("Ff0");
        return Structure.CellOf(lines, Vector(cell, 0), Vector(cell, 3), Vector(cell, 6), Vector(origin, 0), isPeriodic);

        static Vec3 Vector(double[] numbers, int first) => new(numbers[first], numbers[first + 1], numbers[first + 2]);
    }

    private double[] NumbersOf(LineReader lines, string key, params int[] counts)
    {
        string[] words = _values[key].Replace('[', ' ').Replace(']', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (!counts.Contains(words.Length))
            words = [.. words.SelectMany(word => word.Split(',', StringSplitOptions.RemoveEmptyEntries))];
        double[] numbers = [.. words.Select(word => Numbers.TryParse(word.TrimEnd(','), out double number) ? number : double.NaN)];
        return counts.Contains(numbers.Length) && !numbers.Any(double.IsNaN)
            ? numbers
            : throw lines.Error($"{key} must be {counts[0]} finite numbers in quotes, not {Wording.Quote(_values[key])}");
    }

    /// <summary>
    /// Plain XYZ has no place for a cell, but some programs write "cell: a b c" as the comment, perhaps with three angles.
    /// </summary>
    private static Box? ReadCellInWords(LineReader lines, string line)
    {
        double[] cell =
        [
            .. CellInWords()
                .Match(line)
                .Groups["number"]
                .Captures.Select(word => Numbers.TryParse(word.ValueSpan, out double number) ? number : double.NaN),
        ];
        if (cell.Length is not (3 or 6) || cell.Any(double.IsNaN))
            return null;

        var (cosAlpha, cosBeta, cosGamma) =
            cell.Length == 6 ? (double.CosPi(cell[3] / 180), double.CosPi(cell[4] / 180), double.CosPi(cell[5] / 180)) : (0, 0, 0);
        double sinGamma = Math.Sqrt(1 - cosGamma * cosGamma),
            y = (cosAlpha - cosBeta * cosGamma) / sinGamma;
        return Structure.CellOf(
            lines,
            new Vec3(cell[0], 0, 0),
            cell[1] * new Vec3(cosGamma, sinGamma, 0),
            cell[2] * new Vec3(cosBeta, y, Math.Sqrt(1 - cosBeta * cosBeta - y * y)),
            origin: default
        );
    }

    [GeneratedRegex(
        """(?<!\w)(?<key>\w+)"?\s*=\s*(?:"(?<value>(?:[^"\\]|\\.)*)"|'(?<value>[^']*)'|\{(?<value>[^}]*)\}|(?<value>\[(?:[^\[\]]|\[[^\[\]]*\])*\])|(?<value>\S+))"""
    )]
    private static partial Regex KeyAndValue();

    [GeneratedRegex(@"^[\s#]*(?:cell|box)\s*[:=]?(?:\s*(?<number>(?>\S+)))+\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex CellInWords();
}
