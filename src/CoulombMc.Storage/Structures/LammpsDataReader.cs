using CoulombMc.Storage.Text;

namespace CoulombMc.Storage.Structures;

/// <summary>Reads a LAMMPS data file, with its atoms in the order of their ids.</summary>
internal sealed class LammpsDataReader(LineReader lines)
{
    private const int ImageFlags = 3;

    /// <summary>Without a hint the first with the right number of columns is taken.</summary>
    private static readonly AtomStyle[] Styles =
    [
        new("charge", 1, 2, 3),
        new("full", 2, 3, 4),
        new("atomic", 1, null, 2),
        new("molecular", 2, null, 3),
        new("bond", 2, null, 3),
        new("angle", 2, null, 3),
    ];

    private static readonly string[] OtherStyles =
    [
        "amoeba",
        "body",
        "dielectric",
        "dipole",
        "dpd",
        "electron",
        "ellipsoid",
        "hybrid",
        "line",
        "peri",
        "sph",
        "sphere",
        "spin",
        "template",
        "tri",
    ];
    private static readonly string[] Sections =
    [
        "atoms",
        "masses",
        "velocities",
        "bonds",
        "angles",
        "dihedrals",
        "impropers",
        "ellipsoids",
        "lines",
        "triangles",
        "bodies",
        "cmap",
    ];

    private readonly LammpsHeader _header = new(lines);
    private readonly Dictionary<int, string> _labels = [],
        _comments = [];
    private readonly Dictionary<int, double> _masses = [];

    public static bool Recognises(LineReader lines)
    {
        const int LongestHeader = 40;
        for (int line = 0; line < LongestHeader && lines.Next(); line++)
            if (LammpsHeader.Keyword(lines) is "xlo xhi" or "atom types" && lines.IsNumber(0))
                return true;
        return false;
    }

    public Structure Read()
    {
        Structure? structure = null;
        while (lines.Count > 0)
        {
            if (!IsSectionName())
                throw lines.Error($"expected a section such as Masses or Atoms, not {Wording.Quote(lines.Line.Trim())}");
            string section = LammpsHeader.Keyword(lines);
            if (section == "atoms")
            {
                structure = structure is null ? ReadAtoms() : throw lines.Error("the file has a second Atoms section");
                continue;
            }

            while (NextRow())
            {
                if (section == "masses")
                    ReadMass();
                if (section == "atom type labels")
                    _labels[TypeAt(0)] = lines.Word(1, "the label");
            }
        }

        structure ??=
            _header.Atoms == 0
                ? new StructureBuilder(lines, 0).Build(_header.Cell)
                : throw lines.Error("the file has no Atoms section");
        return structure with { Types = NameTypes(), Topology = _header.Topology };
    }

    private bool IsSectionName() =>
        char.IsLetter(lines[0][0])
        && LammpsHeader.Keyword(lines) is var name
        && (
            Sections.Contains(name)
            || name.EndsWith(" coeffs", StringComparison.Ordinal)
            || name.EndsWith(" type labels", StringComparison.Ordinal)
        );

    private bool NextRow() => lines.Next() && !IsSectionName();

    private void ReadMass()
    {
        int type = TypeAt(0);
        _masses[type] =
            lines.Count == 2
                ? lines.Real(1, "the mass")
                : throw lines.Error("a line of Masses holds a type and a mass; is the name of the next section missing?");
        if (lines.Comment is [var first, ..] comment && char.IsLetterOrDigit(first) && !comment.ContainsAny(" \t#"))
            _comments[type] = comment.ToString();
    }

    private Structure ReadAtoms()
    {
        string hint = lines.Comment.ToString().ToLowerInvariant().Split(' ', '\t', '/')[0];
        if (OtherStyles.Contains(hint))
            throw lines.Error($"atom style {hint} is not supported; it must be {Wording.List(Styles.Select(each => each.Name), "or")}");

        var atoms = new StructureBuilder(lines, _header.Atoms);
        long[] ids = new long[_header.Atoms];
        AtomStyle? style = null;
        while (NextRow())
        {
            if (atoms.Count == _header.Atoms)
                throw lines.Error($"line {_header.AtomsLine} announces {_header.Atoms} atoms, but more follow; correct the count");
            style ??= Array.Find(Styles, each => each.Name == hint) ?? Array.Find(Styles, each => each.Fits(lines.Count)) ?? Styles[0];
            if (!style.Fits(lines.Count))
                throw lines.Error(
                    $"a line of atom style {style.Name} has {style.Columns} columns, or {style.Columns + ImageFlags} with image flags, but this has {lines.Count}"
                );

            ids[atoms.Count] = lines.Whole(0, "the atom's id");
            var position = lines.Vector(style.Position, "a coordinate");
            if (lines.Count > style.Columns)
                position += _header.Cell.CartesianVector(new Vec3(ImageFlag(3), ImageFlag(2), ImageFlag(1)));
            atoms.Add(TypeAt(style.Type) - 1, position, style.Charge is { } column ? lines.Real(column, "the charge") : 0);
        }

        if (atoms.Count < _header.Atoms)
            throw lines.ErrorAt(
                _header.AtomsLine,
                $"this line announces {_header.Atoms} atoms, but only {atoms.Count} follow; correct the count, or see whether the file was cut short"
            );
        var structure = atoms.Build(_header.Cell, hasCharges: style?.Charge is not null);
        // LAMMPS allows every id to be zero.
        return structure.TrySortBy(ids, out long repeated) || Array.TrueForAll(ids, id => id == 0)
            ? structure
            : throw structure.ErrorAt(
                Array.LastIndexOf(ids, repeated),
                $"atom id {repeated} is already used on line {structure.Lines[Array.IndexOf(ids, repeated)]}"
            );

        long ImageFlag(int fromEnd) => lines.Whole(lines.Count - fromEnd, "an image flag");
    }

    private int TypeAt(int field)
    {
        if (Numbers.TryParseWhole(lines[field], out long type) && type >= 1 && type <= _header.Types)
            return (int)type;
        foreach (var (number, label) in _labels)
            if (lines[field].SequenceEqual(label))
                return number;
        throw lines.Error(
            $"{Wording.Quote(lines[field])} is not one of the {_header.Types} atom types; if the columns are of another style, name it, as in 'Atoms # full'"
        );
    }

    private List<AtomType> NameTypes()
    {
        List<AtomType> types = [];
        HashSet<string> taken = [];
        for (int number = 1; number <= _header.Types; number++)
        {
            double? mass = _masses.TryGetValue(number, out double given) && given > 0 ? given : null;
            string name = _labels.GetValueOrDefault(number)
                ?? _comments.GetValueOrDefault(number)
                ?? Elements.Weighing(mass)?.Symbol
                ?? $"{number}";
            types.Add(new AtomType(taken.Add(name) ? name : $"{name}_{number}", number, mass));
        }

        return types;
    }

    /// <summary>The columns of a line of Atoms. The id is always first.</summary>
    private sealed record AtomStyle(string Name, int Type, int? Charge, int Position)
    {
        public int Columns => Position + 3;

        public bool Fits(int columns) => columns == Columns || columns == Columns + ImageFlags;
    }
}
