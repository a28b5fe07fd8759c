using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.DlMonte;

/// <summary>What the number after an inserted species means.</summary>
internal enum InsertionValue
{
    Activity,
    GasPressure,
    LogActivity,
}

/// <summary>One [[move]] of the job to be.</summary>
/// <param name="Kind">As a job names it.</param>
/// <param name="Weight">Relative to the others.</param>
/// <param name="Species">Those that it moves.</param>
internal sealed record ControlMove(string Kind, double Weight, string[] Species)
{
    public string? Axes { get; init; }

    /// <summary>Of an exchange: its <see cref="InsertionValue"/>.</summary>
    public double Value { get; init; }
}

/// <summary>The <c>move</c> directives of CONTROL.</summary>
internal sealed class ControlMoves(Field field, List<string> warnings)
{
    public List<ControlMove> All { get; } = [];

    public InsertionValue Potential { get; set; }

    public bool ChangesVolume => All.Exists(move => move.Kind == "volume");

    public void Read(LineReader lines)
    {
        if (lines.StartsWith(1, "vol"))
            Add(ReadVolume(lines));
        else if (lines.StartsWith(1, "atom"))
            ReadDisplacements(lines);
        else if (lines.StartsWith(1, "swapatom"))
            ReadRows(lines, weight => new ControlMove("swap", weight, [field.AtomAt(lines, 0).Name, field.AtomAt(lines, 2).Name]));
        else if (lines.StartsWith(1, "gcinsertatom"))
            ReadInsertions(lines);
        else
            throw lines.Error(
                $"{Wording.Quote($"move {lines[1]}")} is not supported{(lines[1].Contains("mol", StringComparison.OrdinalIgnoreCase) ? ": a job has no molecules" : "")}"
            );
    }

    /// <summary>The activity of an exchange, in Å⁻³.</summary>
    public double ActivityOf(ControlMove move, double temperature) =>
        Potential switch
        {
            InsertionValue.GasPressure => move.Value
                * 1e3
                * Jobs.Keys.Dimension.Atmosphere
                / (Constants.BarPerEnergyDensity * Constants.Boltzmann * temperature),
            InsertionValue.LogActivity => Math.Exp(move.Value),
            _ => move.Value,
        };

    private static ControlMove ReadVolume(LineReader lines)
    {
        string axes =
            lines.Is(2, "cubic") ? "isotropic"
            : lines.StartsWith(2, "ortho") ? "independent"
            : throw lines.Error(
                $"{Wording.Quote($"move volume {lines[2]}")} is not supported: the cell keeps its angles, so the move must be cubic or ortho"
            );
        int weight = lines.StartsWith(3, "lin") || lines.Is(3, "log") ? 4 : 3;
        if (lines.Count > weight + 1)
            throw lines.Error(
                $"the volume move's option {Wording.Quote(lines[weight])} is not supported; remove it, then set the move's axes in the job"
            );
        return new ControlMove("volume", DlMonteText.Count(lines, weight, "the weight"), []) { Axes = axes };
    }

    private void ReadDisplacements(LineReader lines)
    {
        int first = All.Count;
        ReadRows(lines, weight => new ControlMove("displace", weight, [field.AtomAt(lines, 0).Name]), out long total);
        string[] species = [.. All[first..].SelectMany(move => move.Species)];
        All.RemoveRange(first, species.Length);
        if (species.Length > 0)
            Add(new ControlMove("displace", total, species));
    }

    private void ReadInsertions(LineReader lines)
    {
        warnings.Add(
            $"{lines.Path}:{lines.Number}: insertion values were taken for activities in Å⁻³, for pressures in katm under 'use gaspressure', "
                + "or for logarithms of activities under 'use chempotkt'. Insertions have no least distance. Compare the mean number of ions with DL_MONTE's."
        );
        ReadRows(lines, weight => new ControlMove("exchange", weight, [field.AtomAt(lines, 0).Name])
        {
            Value = lines.Real(2, "the activity"),
        });
    }

    private void ReadRows(LineReader lines, Func<double, ControlMove> readRow) => ReadRows(lines, readRow, out _);

    /// <summary>The rows of a move share its weight equally.</summary>
    private void ReadRows(LineReader lines, Func<double, ControlMove> readRow, out long weight)
    {
        int rows = lines.RowCount(2, "lines of this move");
        weight = DlMonteText.Count(lines, 3, "the weight");
        for (int row = 0; row < rows; row++)
        {
            lines.Expect("a species of the move");
            Add(readRow((double)weight / rows));
        }
    }

    private void Add(ControlMove move)
    {
        if (move.Weight > 0)
            All.Add(move);
    }
}
