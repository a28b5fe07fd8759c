using CoulombMc.Storage.Jobs.Keys;
using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.DlMonte;

internal sealed record FieldAtom(string Name, double Mass, double Charge);

/// <summary>One line of VDW, with its parameters in the file's units.</summary>
internal sealed record FieldPair(string First, string Second, string Form, double[] Parameters, int Line);

/// <summary>An energy unit of FIELD, as a multiple of one that a job can name.</summary>
internal sealed record FieldUnit(string JobUnit, double Multiple = 1)
{
    public double InElectronVolts => Multiple * Dimension.Energy.FactorOf(JobUnit)!.Value;
}

/// <summary>DL_MONTE's FIELD file: species and pair potentials. Anything else that would change the energy is refused.</summary>
internal sealed class Field
{
    private static readonly Dictionary<string, FieldUnit> Units = new(StringComparer.OrdinalIgnoreCase)
    {
        ["eV"] = new("eV"),
        ["kJ"] = new("kJ/mol"),
        ["kcal"] = new("kcal/mol"),
        ["K"] = new("K"),
        ["internal"] = new("J/mol", 10),
    };

    private static readonly Dictionary<string, int> ParameterCounts = new()
    {
        ["lj"] = 2,
        ["slj"] = 2,
        ["12-6"] = 2,
        ["nm"] = 4,
        ["buck"] = 3,
        ["bhm"] = 5,
        ["hs"] = 1,
    };

    public Field(string path)
    {
        Path = path;
        using var lines = new LineReader(path);
        double? cutoff = null;
        FieldUnit? unit = null;
        DlMonteText.SkipTitle(lines, "UNITS");
        while (lines.Next() && !lines.Is(0, "CLOSE"))
        {
            if (lines.Is(0, "CUTOFF"))
                cutoff = DlMonteText.Positive(lines, 1, "the cutoff");
            else if (lines.StartsWith(0, "UNIT"))
                unit = ReadUnit(lines);
            else if (lines.StartsWith(0, "NCONFIG"))
                ReadConfigurations(lines);
            else if (lines.StartsWith(0, "ATOM"))
                ReadAtoms(lines);
            else if (lines.StartsWith(0, "MOL"))
                ReadMolecules(lines);
            else if (lines.Is(0, "VDW"))
                ReadPairs(lines);
            else if (lines.Count >= 5 && IsAtom(lines, 0))
                throw lines.Error("this pair is beyond the number that VDW announces; correct the count");
            else if (lines.Count != 2 || !lines.Is(1, "0"))
                throw lines.Error($"{Wording.Quote(lines[0])} is not supported: a job has charges and pair potentials only");
        }

        if (lines.Count == 0)
            throw lines.Error("the file ends without CLOSE; see whether it was cut short");
        Cutoff = cutoff ?? throw lines.Error("the file has no CUTOFF");
        Unit = unit ?? throw lines.Error("the file has no UNITS");
        if (Atoms.Count == 0)
            throw lines.Error("the file declares no ATOMS");
    }

    public string Path { get; }

    public double Cutoff { get; }

    public FieldUnit Unit { get; }

    public List<FieldAtom> Atoms { get; } = [];

    public List<FieldPair> Pairs { get; } = [];

    /// <summary>Whether every pair is shifted to zero at the cutoff.</summary>
    public bool IsShifted { get; private set; }

    public FieldAtom? Find(string name) =>
        Atoms.Find(atom => atom.Name == name)
        ?? (Atoms.FindAll(atom => atom.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) is [var only] ? only : null);

    /// <summary>The species that a field of a line names, in this file or in CONTROL.</summary>
    public FieldAtom AtomAt(LineReader lines, int field) =>
        Find(lines.Word(field, "a species"))
        ?? throw lines.Error($"species {Wording.Quote(lines[field])} is not among the ATOMS of {Path}");

    private static FieldUnit ReadUnit(LineReader lines) =>
        Units.GetValueOrDefault(lines.Word(1, "the unit"))
        ?? throw lines.Error($"the unit must be {Wording.List(Units.Keys, "or")}, not {Wording.Quote(lines[1])}");

    private static void ReadConfigurations(LineReader lines)
    {
        if (lines.Whole(1, "the number of configurations") != 1)
            throw lines.Error("NCONFIGS other than 1 (the Gibbs ensemble) is not supported: a chain has one box");
    }

    private bool IsAtom(LineReader lines, int field) => Find(lines[field].ToString()) is not null;

    private void ReadAtoms(LineReader lines)
    {
        for (int left = lines.RowCount(lines.Count - 1, "atom types"); left > 0; left--)
        {
            lines.Expect("an atom type");
            var atom = new FieldAtom(lines[0].ToString(), lines.Real(2, "the mass"), lines.Real(3, "the charge"));
            if (Atoms.Exists(other => other.Name == atom.Name))
                throw lines.Error($"{Wording.Quote(atom.Name)} is declared twice; species of different kinds need different names");
            if (lines.StartsWith(1, "m"))
                throw lines.Error($"{Wording.Quote(atom.Name)} is of kind metal; metal potentials are not supported");
            Atoms.Add(atom);
        }
    }

    /// <summary>Bags of atoms are all that a job can hold.</summary>
    private static void ReadMolecules(LineReader lines)
    {
        string name = "";
        (int Line, string Name)? molecule = null;
        for (lines.Expect("FINISH"); !lines.Is(0, "FINISH"); lines.Expect("FINISH"))
        {
            if (lines.Is(0, "RIGID"))
                throw lines.Error($"{name} is RIGID, and rigid molecules are not supported: every ion moves on its own");
            if (lines.Is(0, "ATOMS"))
            {
                int line = lines.Number,
                    atoms = lines.RowCount(1, "atoms");
                if (atoms > 1)
                    molecule ??= (line, name);
                for (; atoms > 0; atoms--)
                    lines.Expect("an atom of the molecule");
            }
            else if (lines.Count == 1 && !lines.StartsWith(0, "EXCL"))
            {
                name = Wording.Quote(lines[0]);
            }
            else if (!lines.StartsWith(0, "MAXATOM"))
            {
                throw lines.Error(
                    $"{Wording.Quote(lines[0])} in molecule {name} is not supported: a job has no terms within molecules"
                );
            }
        }

        if (molecule is { } first)
            throw lines.ErrorAt(
                first.Line,
                $"{first.Name} is a molecule with a shape, and molecules are not supported; a set of free ions is declared with MAXATOM"
            );
    }

    private void ReadPairs(LineReader lines)
    {
        IsShifted = lines.Is(2, "shift");
        if (lines.Count > (IsShifted ? 3 : 2))
            throw lines.Error($"the VDW option {Wording.Quote(lines[lines.Count - 1])} is not supported");
        for (int left = lines.RowCount(1, "pairs"); left > 0; left--)
        {
            lines.Expect("a pair potential");
            if (lines.Count < 3)
                throw lines.Error("fewer pairs follow than VDW announces; correct the count");
            string first = AtomAt(lines, 0).Name,
                second = AtomAt(lines, 2).Name,
                form = lines.Word(4, "the form").ToLowerInvariant();
            if (!ParameterCounts.TryGetValue(form, out int count))
                throw lines.Error(
                    $"the pair form {Wording.Quote(form)} is not supported; it must be {Wording.List(ParameterCounts.Keys, "or")}"
                );
            if (lines.Count != 5 + count)
                throw lines.Error($"{form} takes {count} parameters, not {lines.Count - 5}");
            if (
                Pairs.Find(other => (other.First, other.Second) == (first, second) || (other.First, other.Second) == (second, first)) is
                { } twin
            )
                throw lines.Error($"this pair already has a potential on line {twin.Line}, and two for one pair are not supported");
            Pairs.Add(
                new FieldPair(
                    first,
                    second,
                    form,
                    [.. Enumerable.Range(5, count).Select(field => lines.Real(field, "a parameter"))],
                    lines.Number
                )
            );
        }
    }
}
