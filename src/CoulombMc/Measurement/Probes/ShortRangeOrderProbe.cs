using CoulombMc.Jobs;
using CoulombMc.Results;

namespace CoulombMc.Measurement.Probes;

/// <param name="First">A, whose neighbours are counted.</param>
/// <param name="Second">B.</param>
/// <param name="Shells">How many.</param>
internal sealed record ShortRangeOrderSettings(int First, int Second, int Shells) : ObservableSettings(SampledNames.ShortRangeOrder)
{
    public override void Verify(Job job)
    {
        if (((Species[])[job.Species[First], job.Species[Second]]).FirstOrDefault(one => one.Molecule is not null) is { } molecule)
            throw new BadInputException(
                $"{molecule.Name} is a molecule, and short-range order is counted between atoms; name one of its atoms",
                $"observables.{Name}.species"
            );
    }

    public override IEnumerable<Remark> Remarks(Job job, Configuration start)
    {
        string first = job.Species[First].Name,
            second = job.Species[Second].Name;
        if (FindShells(job, start) is not { } found)
        {
            yield return new Remark(
                "order-shells",
                WarningKind.Model,
                $"There will be no short-range order: in the start, the sites of {first} and {second} are not a crystal with {Shells} "
                    + "shells of neighbours. Start from a crystal or ask for fewer shells; in a fluid, use observables.rdf."
            );
            yield break;
        }
        var shells = Enumerable.Range(0, Shells).Select(shell => $"{found.Sizes[shell]:0.#} at {found.Radius(shell, start.Box):F2} Å");
        yield return Remark.Note(
            "order-shells",
            $"In the start, the shells of short-range order hold these sites around one of {first}: {string.Join(", ", shells)}."
        );
    }

    public override Probe Create(ProbeContext chain) => new ShortRangeOrderProbe(this, chain.Job, chain.Ions);

    public SiteShells? FindShells(Job job, Configuration ions) =>
        SiteShells.Find(Only(ions, SharingSites(job, [First, Second]).Contains), SharingSites(job, [First]).Contains, Shells);

    public static Configuration Only(Configuration ions, Func<int, bool> isKept)
    {
        var kept = new Ion[ions.CountBySpecies.ToArray().Where((_, species) => isKept(species)).Sum()];
        int count = 0;
        foreach (ref readonly Ion ion in ions.Slots)
            if (isKept(ion.Species))
                kept[count++] = ion;
        return new Configuration(ions.Box, ions.CountBySpecies.Length, kept);
    }

    /// <summary>A and B may be dilute, so their sites are also those of every species that they replace or trade places with.</summary>
    private static HashSet<int> SharingSites(Job job, HashSet<int> species)
    {
        IReadOnlyList<int>[] links =
            [.. job.Moves.Select(move => move.Traded), .. job.System.Substitutions.Select(rule => new[] { rule.From, rule.To })];
        while (links.FirstOrDefault(link => species.Overlaps(link) && !species.IsSupersetOf(link)) is { } next)
            species.UnionWith(next);
        return species;
    }
}

/// <summary>
/// Warren and Cowley's parameter for each shell: 1 − P(B at that shell of an A)/x_B, where both shares count A and B only. A pair
/// belongs to the shell of the start's step that is nearest to its separation.
/// </summary>
internal sealed class ShortRangeOrderProbe(ShortRangeOrderSettings settings, Job job, Configuration ions) : Probe
{
    private const string StepsName = "sampling/short_range_order/steps",
        ShellsName = "sampling/short_range_order/shells",
        LostName = "sampling/short_range_order/was_lost";

    /// <summary>
    /// In spacings. A pair that is farther than the first from every step is in no shell. The second is missed by a few pairs in a
    /// hundred at the melting point, and by four in five in a liquid.
    /// </summary>
    private const double LargestMiss = 0.5,
        UsualMiss = 0.33;

    private SiteShells? _shells;
    private bool _wasLost;

    public override IReadOnlyList<Quantity> Quantities { get; } =
    [
        .. from shell in Enumerable.Range(1, settings.Shells)
        select new Quantity(SeriesNames.OrderPrefix + shell, "") { IsOptional = true },
    ];

    public override void Start() => _shells = settings.FindShells(job, ions);

    public override void Measure(Span<double> values)
    {
        values.Fill(double.NaN);
        if (_shells is null)
            return;
        // In a needle of a box, the range of the stretched shells would hold thousands of images of every ion.
        if (!_shells.KeepOrderIn(ions.Box))
        {
            _wasLost = true;
            return;
        }
        Configuration both = ShortRangeOrderSettings.Only(ions, species => species == settings.First || species == settings.Second);
        var tally = new Tally(both, settings, _shells);
        PairSearch.VisitSeparations(both, tally.Range, ref tally);
        if (tally.IsOffLattice)
        {
            // Kept at once, since a sample that is taken again finds the same.
            _wasLost = true;
            return;
        }
        double share = (double)both.CountBySpecies[settings.Second] / both.Count;
        for (int shell = 0; shell < settings.Shells; shell++)
            values[shell] = 1 - (double)tally.Unlike[shell] / tally.Neighbours[shell] / share;
    }

    public override void AddResults(Snapshot snapshot)
    {
        if (_wasLost)
            new Remark(
                "order-lattice-lost",
                WarningKind.Model,
                "The ions have left the start's lattice, on whose shells short-range order is counted, so it lacks those samples. "
                    + "The crystal has melted or changed its structure: lower the temperature, or start from the new structure."
            ).Write(snapshot, ResultNames.Remarks);
    }

    public override void Save(Snapshot snapshot)
    {
        if (_shells is null)
            return;
        snapshot.Add(StepsName, [.. _shells.Steps.SelectMany(step => step.ToArray())], 3);
        snapshot.Add(ShellsName, _shells.ShellOfStep);
        snapshot.Add(LostName, [_wasLost ? 1L : 0]);
    }

    public override void Restore(Snapshot saved)
    {
        if (!saved.Contains(StepsName))
            return;
        _shells = new SiteShells([.. saved.Doubles(StepsName).Chunk(3).Select(step => Vec3.Row(step))], saved.Integers(ShellsName));
        _wasLost = saved.Integers(LostName)[0] != 0;
    }

    private struct Tally : ISeparationVisitor
    {
        /// <summary>Fewer may all be misfits by chance.</summary>
        private const int FewestPairsToJudge = 20;

        private readonly Configuration _ions;
        private readonly int _first;
        private readonly bool _mayTurn;
        private readonly Vec3[] _steps;
        private readonly long[] _shellOfStep;
        private readonly double _spacing;
        private long _pairs,
            _misfits;

        public Tally(Configuration ions, ShortRangeOrderSettings settings, SiteShells shells)
        {
            _ions = ions;
            _first = settings.First;
            _mayTurn = ions.Box.Boundaries == Boundaries.Free;
            _steps = Array.ConvertAll(shells.Steps, ions.Box.CartesianVector);
            _shellOfStep = shells.ShellOfStep;
            _spacing = shells.Radius(0, ions.Box);
            Range = shells.Radius(settings.Shells - 1, ions.Box) + LargestMiss * _spacing;
            Neighbours = new long[settings.Shells];
            Unlike = new long[settings.Shells];
        }

        public double Range { get; }

        /// <summary>By shell, the A and B around every A.</summary>
        public long[] Neighbours { get; }

        public long[] Unlike { get; }

        public readonly bool IsOffLattice => _pairs >= FewestPairsToJudge && 2 * _misfits > _pairs;

        [MethodImpl(Jit.Kernel)]
        public void Visit(int first, int second, Vec3 separation)
        {
            int centres = (_ions[first].Species == _first ? 1 : 0) + (_ions[second].Species == _first ? 1 : 0);
            if (centres == 0)
                return;
            (long shell, double miss) = Nearest(separation);
            _pairs++;
            _misfits += miss > UsualMiss * _spacing ? 1 : 0;
            if (shell >= Neighbours.Length || miss > LargestMiss * _spacing)
                return;
            Neighbours[shell] += centres;
            Unlike[shell] += centres % 2;
        }

        /// <summary>A free cluster turns as a whole, so there only lengths can be compared.</summary>
        [MethodImpl(Jit.Inline)]
        private readonly (long Shell, double Miss) Nearest(Vec3 separation)
        {
            int nearest = 0;
            double least = double.PositiveInfinity;
            for (int index = 0; index < _steps.Length; index++)
            {
                Vec3 step = _steps[index];
                double excess = step.LengthSquared - 2 * (_mayTurn ? step.Length * separation.Length : Math.Abs(step.Dot(separation)));
                if (excess >= least)
                    continue;
                least = excess;
                nearest = index;
            }
            return (_shellOfStep[nearest], Math.Sqrt(Math.Max(0, separation.LengthSquared + least)));
        }
    }
}
