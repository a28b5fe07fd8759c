using System.Text.RegularExpressions;
using CoulombMc.Model;
using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.Jobs;

/// <summary>A tabulated pair potential: a distance in Å and an energy in eV on each line, and perhaps a force, which is not used.</summary>
internal static partial class PairTableFile
{
    private const int FewestRows = 4;

    public static PairTable Read(string path)
    {
        using var lines = new LineReader(path);
        List<double> distances = [],
            energies = [];
        bool isNumbered = false;
        while (lines.NextLine())
        {
            string[] fields = FieldsOf(lines);
            if (distances.Count == 0 && OtherUnit().Match(lines.Line.ToString()) is { Success: true } unit)
                throw lines.Error(
                    $"this heading names {Wording.Quote(unit.Groups["unit"].Value)}, but a table must be in Å and eV; convert it"
                );
            if (fields.Length == 0 || (distances.Count == 0 && IsHeading(fields)))
                continue;

            // LAMMPS numbers the rows of its tables.
            if (distances.Count == 0)
                isNumbered = fields is ["1", _, _, _];
            if (isNumbered ? fields.Length != 4 : fields.Length is not (2 or 3))
                throw lines.Error(
                    $"expected a distance in Å and an energy in eV, not {Wording.Quote(lines.Line.Trim())}; a file holds one table"
                );
            if (fields.Length == 3 && distances is [1, 2, 3] && fields[0] == "4" && energies.SequenceEqual(energies.Order()))
                throw lines.Error(
                    "the first column seems to number the rows; remove it, so that each line has a distance and an energy"
                );

            double distance = NumberIn(lines, fields[isNumbered ? 1 : 0]);
            if (distance < 0 || (distances.Count > 0 && distance <= distances[^1]))
                throw lines.Error($"distances must be positive and increase, but {distance} does not");
            distances.Add(distance);
            energies.Add(NumberIn(lines, fields[isNumbered ? 2 : 1]));
        }

        return distances.Count >= FewestRows
            ? new PairTable(distances, energies)
            : throw lines.Error($"a table needs at least {FewestRows} rows, and this has {distances.Count}");
    }

    /// <summary>Splits at white space or, as spreadsheets save tables, at semicolons or commas.</summary>
    private static string[] FieldsOf(LineReader lines)
    {
        string[] words = [.. Enumerable.Range(0, lines.Count).Select(field => lines[field].ToString())];
        string line = string.Join(' ', words);
        char separator =
            line.Contains(';') ? ';'
            : words.Length <= 1 || words[0].EndsWith(',') ? ','
            : ' ';
        string[] cells = [.. line.Split(separator, StringSplitOptions.TrimEntries).Select(cell => cell.Trim('"'))];
        return cells[..(Array.FindLastIndex(cells, cell => cell != "") + 1)];
    }

    /// <summary>A word followed by a number is more likely a damaged first row, except for the N line of LAMMPS.</summary>
    private static bool IsHeading(string[] fields) =>
        fields[0] is [var letter, ..]
        && char.IsLetter(letter)
        && (fields[0] == "N" || fields.Length == 1 || !Numbers.TryParse(fields[1], out _));

    private static double NumberIn(LineReader lines, string field) =>
        Numbers.TryParse(field, out double value) && Math.Abs(value) < 1e100
            ? value
            : throw lines.Error($"{Wording.Quote(field)} is not a finite number");

    [GeneratedRegex(
        @"^[^#]*(?<![a-z])(?<unit>kcal|kJ|hartree|bohr|(?<=[(\[/_])nm)(?![a-z])|UNITS:\s*(?<unit>real|lj|si|cgs|electron|micro|nano)\b",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherUnit();
}
