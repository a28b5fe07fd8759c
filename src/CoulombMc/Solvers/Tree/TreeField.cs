using CoulombMc.Interactions;

namespace CoulombMc.Solvers.Tree;

/// <summary>The far field of the <c>local</c> and <c>multipole</c> methods: a root, and one stage for each level below it.</summary>
internal sealed class TreeField(TreeShape shape, int terms, TreeStage[] stages, Arena arena, int threads, double nearCost)
    : IFarField, IDisposable
{
    private const int FewSources = 24;

    private readonly TreeStage[] _stages = stages;
    private readonly FarPairs _pairs = new(shape.Leaves, terms);

    public StageThreads StageThreads { get; } = new(stages, threads, nearCost, arena);

    public bool LacksCores => StageThreads.LacksCores;

    public bool FetchesNeighbours { get; set; }

    public required Lazy<ManyFarPairs> ManyPairs { private get; init; }

    public FetchList? Wanted => FetchesNeighbours ? StageThreads.Wanted : null;

    public static TreeField Create<TLanes>(
        TreeShape shape,
        SolverPlan plan,
        bool holdsLocals,
        int threads,
        double nearCost,
        Arena arena
    )
        where TLanes : unmanaged, ILanes<TLanes>
    {
        int terms = plan.Terms;
        TreeStage[] stages =
        [
            new RootStage<TLanes>(shape, terms, arena),
            .. Enumerable.Range(1, shape.Depth).Select(Level),
        ];
        return new TreeField(shape, terms, stages, arena, threads, nearCost)
        {
            ManyPairs = new(() => ManyFarPairs.Create<TLanes>(shape.Leaves, terms, arena), LazyThreadSafetyMode.None),
        };

        TreeStage Level(int level) =>
            holdsLocals
                ? new LocalLevel<TLanes>(shape, level, terms, plan.IsSingle, arena)
                : new MultipoleLevel<TLanes>(shape, level, terms, arena);
    }

    public void Build(SortedSources sources) => Build(sources, _stages);

    /// <summary>Copies the levels, and builds only the root.</summary>
    public bool TryBuildFrom(IFarField richer, SortedSources sources)
    {
        var donor = (TreeField)richer;
        donor.StageThreads.Finish();
        for (int level = 1; level < _stages.Length; level++)
            _stages[level].Import(donor._stages[level].Export());
        Build(sources, _stages[..1]);
        return true;
    }

    public double Total(SortedSources sources)
    {
        StageThreads.Finish();
        foreach (TreeStage stage in _stages)
            stage.CatchUp();
        return 0.5
            * OrderedSum
                .Over(sources.Count, threads, (start, end) =>
                {
                    double energy = 0;
                    sources.InBatches(start, end, batch =>
                    {
                        foreach (TreeStage stage in _stages)
                            energy += stage.Evaluate(batch);
                    });
                    return new Energy(energy, 0);
                })
                .Coulomb;
    }

    public void Announce(ReadOnlySpan<Source> sources) => StageThreads.BeginRead(sources, Duty.Evaluate);

    [MethodImpl(Jit.Kernel)]
    public double Propose(ReadOnlySpan<Source> sources) =>
        (ManyFarPairs.Pays(shape.Leaves, sources.Length) ? ManyPairs.Value.Energy(sources) : _pairs.Energy(sources))
        + StageThreads.EndRead(sources, Duty.Evaluate).Value;

    [MethodImpl(Jit.Kernel)]
    public void Announce(in Source present, in GridPoint place) => StageThreads.BeginRead([present with { Point = place }], Duty.Slope);

    /// <summary>The expansions hold the charge itself, where it is at present, and that part is taken out again.</summary>
    [MethodImpl(Jit.Kernel)]
    public Slope At(in Source present, in GridPoint place) =>
        -present.Charge * present.Charge * _pairs.SlopeAt(place, present.Point)
        + StageThreads.EndRead([present with { Point = place }], Duty.Slope);

    public void Accept(ReadOnlySpan<Source> sources) => StageThreads.Add(sources.Length > FewSources ? ByRootCell(sources) : sources);

    public void Save(Snapshot snapshot)
    {
        StageThreads.Finish();
        foreach (TreeStage stage in _stages)
            snapshot.Add(NameOf(stage), stage.Export(), stage.Columns, "e");
    }

    public void Load(Snapshot snapshot)
    {
        StageThreads.Finish();
        foreach (TreeStage stage in _stages)
            stage.Import(snapshot.Doubles(NameOf(stage)));
    }

    public void Dispose() => StageThreads.Dispose();

    private static string NameOf(TreeStage stage) =>
        stage.Level == 0 ? "electrostatics/expansions/root" : $"electrostatics/expansions/level_{stage.Level}";

    /// <summary>The root translates once for each run of sources in one of its cells.</summary>
    private Source[] ByRootCell(ReadOnlySpan<Source> sources) =>
        [.. sources.ToArray().GroupBy(source => source.Point.Cell >> shape.Depth).SelectMany(cell => cell)];

    private void Build(SortedSources sources, TreeStage[] unbuilt)
    {
        StageThreads.Finish();
        Interruption.ForEach(unbuilt.Length, threads, i => unbuilt[^(i + 1)].Build(sources));
    }
}
