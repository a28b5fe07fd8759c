using System.Text;

namespace CoulombMc.EndToEnd.Tests.Generated;

/// <summary>A small job from a seed, crossing starts, boundaries, potentials, methods, moves, observables and extremes.</summary>
internal sealed partial class JobGenerator
{
    private readonly Random _random;
    private readonly StringBuilder _toml = new();
    private readonly bool _isFree,
        _isCharged,
        _isLattice,
        _isOpen,
        _hasVolume,
        _hasDopant,
        _hasVacancies,
        _isMixed,
        _hasMolecules,
        _isAutomatic;
    private readonly double _spacing,
        _temperature;
    private string _method = "";

    public JobGenerator(int seed, Weights weights = Weights.None)
    {
        _weights = weights;
        _random = new Random(seed);
        _isSlab = seed % 7 is 3 or 5;
        _isMetal = seed % 7 == 5;
        _hasReactions = seed % 9 is 1 or 4;
        _hasExternal = seed % 11 == 6;
        _isFree = Chance(0.25) && !_isSlab;
        _isCharged = Chance(0.9);
        _hasChains = seed % 6 == 1;
        _hasClusters = seed % 5 == 2;
        _isLattice = Chance(0.5) && !_hasChains;
        _isOpen = Chance(0.3);
        _hasVolume = Chance(0.3);
        _hasDopant = Chance(0.5);
        _hasVacancies = _isLattice && Chance(0.3) && (!_isSlab || _isMetal);
        _isAutomatic = Chance(0.3);
        _isMixed = Chance(0.12);
        _hasMolecules = seed % 4 == 3;
        _isOpen |= weights == Weights.FlatHistogram;
        _isAutomatic &= weights != Weights.FlatHistogram;
        if (IsCrystal)
        {
            _isSlab = _isMetal = _isFree = _isOpen = _hasReactions = _hasExternal = _hasVacancies = false;
            _hasChains = _hasClusters = _hasMolecules = false;
            (_isLattice, _hasVolume) = (true, _hasVolume && weights == Weights.LatticeSwitch);
        }
        _spacing = _isLattice ? Between(3.1, 5) : Usually(Between(4.5, 12), 60, 1e4);
        _temperature = Usually(Between(300, 2000), 1e-3, 20, 1e7);
        WriteSystem();
        WriteSurroundings();
        WritePairs();
        WriteElectrostatics();
        WriteEnsemble();
        WriteMoves();
        WriteWeights();
        WriteObservables();
        WriteRun();
    }

    public string Toml => _toml.ToString();

    /// <summary>A file that the job names, or null.</summary>
    public string? Table { get; private set; }

    /// <summary>A file that the job names, or null.</summary>
    public string? Structure { get; private set; }

    private void WriteSystem()
    {
        Line("[system]");
        int cells = _cells = OneOf(1, 2, 2, 3);
        if (_isLattice && !_isSlab && _weights != Weights.LatticeSwitch && Chance(_hasMolecules && !_isFree ? 0.8 : 0.3))
        {
            // The primitive cell of rock salt: as it is, left-handed, or unreduced.
            double half = _spacing;
            string first = $"0 {half} {half}",
                second = $"{half} 0 {half}";
            string edges = OneOf($"{first} {second}", $"{second} {first}", $"{first} {half} {3 * half} {4 * half}");
            string molecule = _hasMolecules && !_isFree ? MoleculeAt(half) : "";
            Structure = $"{(molecule == "" ? 2 : 5)}\nLattice=\"{edges} {half} {half} 0\"\n"
                + $"Na 0 0 0\n{molecule}Cl {half} {half} {half}\n";
            Line($"structure = \"start.xyz\"\nrepeat = {cells + 1}");
        }
        else if (_isLattice)
        {
            string repeat = _weights == Weights.LatticeSwitch ? $"{cells}" : Usually($"{cells}", "[1, 1, 6]", "[4, 4, 1]", "4");
            Line($"lattice = {{ kind = \"rocksalt\", species = [\"Na\", \"Cl\"], constant = {2 * _spacing}, repeat = {repeat} }}");
        }
        else
        {
            int pairs = Usually(_random.Next(2, 60), _isOpen ? 0 : 1, 1, 150);
            double edge = _spacing * Math.Cbrt(Math.Max(2 * pairs, 8));
            double stretch = Usually(1.0, 1.3, 3, 0.4);
            string molecules = _hasMolecules ? $", bent = {OneOf(0, 1, pairs / 3)}" : "";
            molecules += _hasChains ? $", chain = {OneOf(1, 1 + pairs / 8)}" : "";
            Line($"random = {{ box = [{edge}, {edge}, {edge * stretch}], count = {{ Na = {pairs}, Cl = {pairs}{molecules} }} }}");
        }

        List<string> substitutions = _hasDopant ? ["{ from = \"Na\", to = \"K\", fraction = 0.5 }"] : [];
        if (_hasVacancies)
            substitutions.Add("{ from = \"Cl\", to = \"Vac\", fraction = 0.25 }");
        Line($"substitute = [{string.Join(", ", substitutions)}]");
        Line($"relative_permittivity = {Usually(Between(5, 80), 1, 1e6)}");
        Line(_isFree ? "boundary = \"free\"" : _isSlab ? "boundary = \"slab\"" : $"neutralizing_background = {Flag(_hasVacancies)}");
        if ((_isLattice || _hasMolecules) && !IsCrystal && Chance(0.2))
            Line("frozen = [{ z = [-inf, 1.0] }]");

        double charge = _isCharged ? Usually(1.0, 2, 1e-3, 6) : 0;
        Line($"[species]\nNa.charge = {charge}\nK.charge = {charge}\nCl.charge = {-charge}");
        foreach (string name in _isMixed ? (string[])["Na", "K", "Cl"] : [])
            Line($"{name}.epsilon = {Usually(0.02, 0, 1e-6, 5)}\n{name}.sigma = {Between(2, 3.2)}");
        if (_hasVacancies)
            Line("Vac.vacancy = true");
        foreach ((string name, double sign) in _hasChains ? ((string, double)[])[("Plus", 1), ("Minus", -1)] : [])
            Line($"{name}.charge = {sign * charge}" + (_isMixed ? $"\n{name}.epsilon = 0.01\n{name}.sigma = 2.4" : ""));
        foreach ((string name, double sign) in _hasReactions ? ((string, double)[])[("Salt", 0), ("Double", 2)] : [])
            Line($"{name}.charge = {sign * charge}" + (_isMixed ? $"\n{name}.epsilon = 0.01\n{name}.sigma = 2.4" : ""));
        if (_hasMolecules)
            WriteMolecule(charge);
        if (_hasChains)
            WriteChain();
    }

    /// <summary>In a tetrahedral hole of rock salt, from which it juts out of the primitive cell.</summary>
    private static string MoleculeAt(double half) =>
        $"End {half / 2 + 1} {half / 2} {half / 2}\nMid {half / 2} {half / 2} {half / 2}\nEnd {half / 2} {half / 2 + 0.8} {half / 2}\n";

    private void WriteMolecule(double charge)
    {
        foreach ((string name, double share) in ((string, double)[])[("Mid", -0.5), ("End", 0.25)])
            Line($"{name}.charge = {share * charge}" + (_isMixed ? $"\n{name}.epsilon = 0.01\n{name}.sigma = 2.2" : ""));
        Line("[molecule.bent]\natoms = [\"End\", \"Mid\", \"End\"]\npositions = [[1, 0, 0], [0, 0, 0], [0, 0.8, 0]]");
    }

    private void WritePairs()
    {
        double cutoff = Usually(Between(4, 9), 3, 25);
        string[] forms = Chance(0.4) ? [Form(cutoff), Form(cutoff)] : [Form(cutoff)];
        if (!_isMixed)
            Line($"[[pair]]\nspecies = [\"*\", \"*\"]\n{WithOwnKeys(forms[0], cutoff)}");
        if (forms.Length > 1)
            Line($"[[pair]]\nspecies = [\"K\", \"*\"]\n{WithOwnKeys(forms[1], cutoff)}");
        if (_isMixed || !forms.All(form => form.Contains("hard-sphere", StringComparison.Ordinal)))
            Line($"[short_range]\ncutoff = {cutoff}\nshift = {Flag(Chance(0.3))}\ntail_correction = "
                + $"{Flag(!_isFree && !_isSlab && Chance(0.4))}");
        if (_isMixed)
            Line($"mixing = \"{OneOf("lorentz-berthelot", "geometric")}\"");
    }

    private string WithOwnKeys(string form, double cutoff) =>
        form
        + (Chance(0.2) ? $"\ncutoff = {Between(3, cutoff)}" : "")
        + (Chance(0.2) ? $"\nshift = {Flag(Chance(0.5))}" : "")
        + (Chance(0.2) && !form.Contains("diameter", StringComparison.Ordinal) ? $"\ndiameter = {Usually(Between(1, 2.9), 1e-3)}" : "");

    private string Form(double cutoff)
    {
        switch (_random.Next(8))
        {
            case 0:
                return $"form = \"hard-sphere\"\ndiameter = {Usually(Between(2, 3), 0.5, 3.1)}";
            case 1:
                return $"form = \"lennard-jones\"\nepsilon = {Usually(0.02, 1e-6, 5)}\nsigma = {Usually(Between(2, 3.2), 1, 25)}";
            case 2:
                return $"form = \"buckingham\"\na = {Usually(1500, 1e9)}\nrho = 0.3\nc = {OneOf(0, 20)}";
            case 3:
                return "form = \"born-mayer-huggins\"\na = 0.21\nrho = 0.317\nsigma = 2.755\nc = 7.0\nd = 8.7";
            case 4:
                return $"form = \"morse\"\nd = {Usually(0.03, 5)}\na = {Usually(2.2, 1.5, 6)}\nr0 = {Between(2.5, 3.2)}";
            case 5:
                return $"form = \"wca\"\nepsilon = {Usually(0.05, 5)}\nsigma = {Usually(Between(2.6, 3.2), 25)}";
            case 6:
                string energy = Usually("a*exp(-r/0.3) - 20/r^6", "a/r^12 + max(0, 2.9 - r)", "a*(2/r)^36", "a*erfc(r)/r**2");
                return $"form = \"formula\"\nenergy = \"{energy}\"\nconstants = {{ a = {Usually(1500, 1e9)} }}";
            default:
                IEnumerable<double> distances = Enumerable.Range(0, 61).Select(row => 1.5 + row * (cutoff - 1.4) / 60);
                Table = string.Concat(distances.Select(r => $"{r} {300 * Math.Exp(-r / 0.35) - 5 / Math.Pow(r, 6)}\n"));
                return "form = \"table\"\nfile = \"pair.table\"";
        }
    }

    private void WriteElectrostatics()
    {
        string exact = _isFree ? "direct" : "ewald";
        _method = Usually(OneOf("auto", "local", "multipole", "cellwise", "cellwise", exact), _isSlab ? "auto" : "none");
        Line($"[electrostatics]\nmethod = \"{_method}\"\ntolerance = {Usually(1e-3, 1e-2, 1e-5)}");
    }

    private void WriteEnsemble()
    {
        bool isLadder = Chance(0.2) && !IsWeighted;
        Line("[ensemble]");
        string ladder = $"temperatures = [{_temperature}, {1.1 * _temperature}]\nexchange_every_steps = 170";
        Line(isLadder ? ladder : $"temperature = {_temperature}");
        if (!isLadder && Chance(0.15))
            Line($"anneal = {{ from = {3 * _temperature}{(_isAutomatic ? ", steps = 250" : "")} }}");
        double ideal = 138.06 * _temperature / Math.Pow(_spacing, 3);
        if (_hasVolume)
            Line($"pressure = {Usually(ideal * Between(0.3, 3), 0, -1e3, 1e-9, 1e8)}");
    }

    private void WriteMoves()
    {
        List<string> moves = [];
        if (_hasDopant && !IsCrystal)
            moves.Add(OneOf(
                Swap("Na", "K"),
                $"\"transmute\"\nspecies = [\"Na\", \"K\"]\nchemical_potential_difference = {Usually(0.02, -50)}{Gradual()}"
            ));
        if (_hasVacancies)
            moves.Add(Swap("Cl", "Vac"));
        if (Chance(0.15) && !IsCrystal)
            moves.Add(Swap("Na", "Cl"));
        if (_isOpen)
            moves.Add($"\"exchange\"\ngroup = {{ Na = 1, Cl = 1 }}\nactivity = "
                + $"{Usually(0.2 * Math.Pow(_spacing, -6), 1e-300, 1e6)}{Within()}");
        moves.AddRange(Reactions().Select(reaction => reaction + Gradual()));
        if (_hasMolecules)
            moves.AddRange(MovesOfMolecules());
        moves.AddRange(MovesOfManyIons());
        int reshapingOfTree = -1;
        if (_hasVolume)
        {
            string skewing = _isSlab || IsCrystal ? "z" : "cell";
            string axes = OneOf("isotropic", "isotropic", "independent", "z", "x", "y", "xy", skewing, skewing);
            if (axes != "isotropic" && _method is "local" or "multipole" or "cellwise")
                reshapingOfTree = moves.Count;
            moves.Add($"\"volume\"\naxes = \"{axes}\"\nmax_step = {Usually(0.02, 1e-6, 1)}\ntune = {Flag(Chance(0.7))}");
        }

        // With no move at all, the job gets the default.
        int locals = Usually(1, 0, 0, 2) - (moves.Count == 0 && Chance(0.3) ? 1 : 0);
        for (int local = Math.Max(locals, IsCrystal ? 1 : 0); local > 0; local--)
        {
            (string kind, double step) = OneOf(("displace", Between(0.1, 2)), ("guided", Between(0.03, 0.5)));
            string species = Chance(0.15) && !IsCrystal ? "species = [\"Cl\"]\n" : "";
            moves.Add($"\"{kind}\"\n{species}max_step = {Usually(step, 1e-6, 30, 1e5)}\ntune = {Flag(Chance(0.7))}");
        }

        // A tree makes its translations anew for each shape, and one such move in each of these short sweeps would take minutes.
        if (reshapingOfTree >= 0)
        {
            bool areOthersLight = moves.Count(move => !move.Contains("weight", StringComparison.Ordinal)) == 1;
            moves[reshapingOfTree] += $"\nweight = {(areOthersLight ? 0.0002 : 0.01)}";
        }

        foreach (string move in moves.OrderBy(_ => _random.Next()))
            Line($"[[move]]\nkind = {move}");

        string Swap(string first, string second) =>
            $"\"swap\"\nspecies = [\"{first}\", \"{second}\"]"
            + (Chance(0.25) ? $"\nwithin = {Usually(1.6 * _spacing, 0.1, 1e6)}" : "")
            + Gradual();

        string Within() => _hasReactions || _isSlab ? OneOf("", $"\nwithin = {0.9 * _spacing}") : "";

        string Gradual() =>
            !Chance(0.35) ? ""
            : "\ngradual = true\nweight = 0.02"
                + (Chance(0.5) ? $"\nstages = {Usually(5, 1)}" : "")
                + (Chance(0.5) ? $"\nradius = {Usually(4, 0.1, 12)}" : "");
    }

    private IEnumerable<string> MovesOfMolecules()
    {
        if (Chance(0.8))
            yield return "\"displace\"\nspecies = [\"bent\"]";
        if (Chance(0.8))
            yield return $"\"rotate\"\nmax_degrees = {Usually(40, 1e-3, 180)}";
        // Nothing stops a flood in a near vacuum, and a cluster of its thousands of atoms costs a second to price.
        double flood = _spacing >= 60 && (_hasClusters || _hasChains) ? 3 : 1e3;
        double density = Usually(0.3, 1e-9, flood) / Math.Pow(_spacing, 3);
        if (Chance(0.7))
            yield return "\"exchange\"\n" + OneOf(
                $"group = {{ bent = 1 }}\nfugacity = {138.06 * _temperature * density}",
                $"group = {{ bent = 2, Na = 1, Cl = 1 }}\nactivity = {Math.Pow(density, 4)}");
    }

    private void WriteObservables()
    {
        Line($"[observables]\npressure_every_sweeps = {OneOf(0, 1, 3)}");
        if (_weights == Weights.FlatHistogram)
            return;
        if (Chance(0.3))
            Line($"rdf = {{ range = {Usually(6, 0.1, 30)}, bins = {Usually(20, 1)}, every_sweeps = 2 }}");
        if (Chance(0.2))
            Line($"structure_factor = {{ range = {Usually(3, 1e-3, 100)}, bins = 8, every_sweeps = 3 }}");
        if (Chance(0.2))
            Line($"profile = {{ axis = \"{OneOf("x", "z")}\", bins = {Usually(10, 1)}, every_steps = 77 }}");
        if (Chance(0.25))
        {
            string group = _hasMolecules ? "bent = 1" : "Na = 1, Cl = 1";
            Line($"widom = {{ group = {{ {group} }}, insertions = {Usually(30, 1)}, every_sweeps = 2 }}");
        }
        if (Chance(0.2))
            Line("trajectory = { every_sweeps = 5 }");
        if (Chance(0.3))
            Line($"pressure_tensor_every_steps = {OneOf(0, 1, 450)}");
        if (Chance(_isLattice ? 0.4 : 0.1))
        {
            string species = _hasVacancies ? "\"Vac\", \"Cl\"" : _hasDopant ? "\"Na\", \"K\"" : "\"Na\", \"Cl\"";
            Line($"short_range_order = {{ species = [{species}], shells = {Usually(2, 1, 9)}, every_sweeps = 2 }}");
        }
    }

    private void WriteRun()
    {
        bool hasTarget = Chance(0.3) && _weights != Weights.FlatHistogram;
        // Short sweeps leave room for reviews.
        Line($"[run]\nsteps_per_sweep = {(_isAutomatic || hasTarget ? Usually(7, 1, 30, 100) : Usually(100, 7, 300))}");
        Line(_isAutomatic ? "equilibration_sweeps = \"auto\"" : $"equilibration_steps = {OneOf(300, 1500, 1500)}");
        if (hasTarget)
            Line($"target_error = {{ {OneOf("energy_per_ion", "volume", "ions", "heat_capacity")} = {Usually(1e6, 1e-3, 1e-300)} }}");
        Line($"threads = {OneOf("1", "2", "\"auto\"")}");
        Line($"steps = {_random.Next(1500, 5000)}\nsample_every_sweeps = {Usually(1, 4)}\ncheck_every_sweeps = {OneOf(1, 7, 100)}");
    }

    private static string Flag(bool value) => value ? "true" : "false";

    private void Line(string text) => _toml.AppendLine(text);

    private bool Chance(double probability) => _random.NextDouble() < probability;

    private double Between(double low, double high) => Math.Round(low + (high - low) * _random.NextDouble(), 3);

    private T OneOf<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private T Usually<T>(T ordinary, params T[] extremes) => Chance(0.85) ? ordinary : OneOf(extremes);
}
