using System.Runtime.InteropServices;

namespace CoulombMc.Sampling.Gradual;

/// <param name="Stages">Zero for a change that is made at once.</param>
/// <param name="Radius">In Å.</param>
internal readonly record struct Effort(int Stages, double Radius);

/// <summary>
/// Finds the effort that gives the most accepted changes for their cost, among partners at one range. It climbs a ladder on which
/// stages and radius grow together, trying the rungs on either side in turn. Costs are counted and not timed, so a chain stays
/// reproducible.
/// </summary>
internal sealed class EffortTuner(GradualSettings given)
{
    private const int FirstLevel = 4,
        Window = 24;

    /// <summary>The weight that is left to a window's findings after the next.</summary>
    private const double Memory = 0.99;

    /// <summary>One hopeless attempt must not outweigh many good ones.</summary>
    private const double LeastLogChance = -60;

    /// <summary>Radii are in spacings.</summary>
    private static readonly Effort[] Levels =
    [
        new(0, 1.1),
        new(6, 1.4),
        new(10, 1.8),
        new(16, 2.15),
        new(24, 2.5),
        new(36, 2.85),
        new(54, 3.2),
        new(80, 3.5),
        new(120, 3.8),
        new(170, 4.1),
    ];

    /// <summary>By level.</summary>
    private readonly Findings[] _findings = new Findings[Levels.Length];
    private int _level = FirstLevel;

    public static int LevelCount => Levels.Length;

    public int LevelOnTrial => Math.Clamp(_level + (int)(Count % 3) - 1, LowestLevel, Levels.Length - 1);

    public long Count { get; private set; }

    /// <summary>Accepted changes for each unit of cost, around the present level.</summary>
    public double Yield => Around.Yield;

    /// <summary>Of an attempt.</summary>
    public double Cost => Around.Cost / Around.Attempts;

    /// <summary>Stages or a radius that are given are meant to be used, so the lowest level is then left out.</summary>
    private int LowestLevel => given.IsTuned ? 0 : 1;

    private IEnumerable<int> LevelsAround =>
        Enumerable.Range(_level - 1, 3).Where(level => level >= LowestLevel && level < Levels.Length);

    private Findings Around => LevelsAround.Aggregate(default(Findings), (sum, level) => sum.Plus(1, _findings[level]));

    public Effort Next(bool isTuning, double spacing)
    {
        Effort level = Levels[isTuning ? LevelOnTrial : _level];
        return new Effort(given.Stages ?? level.Stages, given.Radius ?? level.Radius * spacing);
    }

    /// <summary>Takes what came of the last <see cref="Next"/>. True at the end of a window.</summary>
    public bool Learn(double chance, double cost)
    {
        Findings one = chance > 0 ? new(1, cost, 1, Math.Max(Math.Log(chance), LeastLogChance)) : new(1, cost, 0, 0);
        _findings[LevelOnTrial] = _findings[LevelOnTrial].Plus(1, one);
        if (++Count % Window != 0)
            return false;
        // Of equals the first is taken, so effort that never helps is given up.
        _level = LevelsAround.MaxBy(level => _findings[level].Yield);
        foreach (ref Findings findings in _findings.AsSpan())
            findings = default(Findings).Plus(Memory, findings);
        return true;
    }

    public void Save(Snapshot snapshot, string group)
    {
        snapshot.Add($"{group}/level_and_count", [_level, Count]);
        snapshot.Add($"{group}/findings", MemoryMarshal.Cast<Findings, double>(_findings).ToArray(), 4);
    }

    public void Restore(Snapshot saved, string group)
    {
        _level = (int)saved.Integers($"{group}/level_and_count")[0];
        Count = saved.Integers($"{group}/level_and_count")[1];
        MemoryMarshal.Cast<double, Findings>(saved.Doubles($"{group}/findings")).CopyTo(_findings);
    }

    /// <summary>Sums over attempts.</summary>
    /// <param name="Attempts">Their number.</param>
    /// <param name="Cost">In any unit.</param>
    /// <param name="Possible">The number that had any chance.</param>
    /// <param name="LogChance">Of those.</param>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Findings(double Attempts, double Cost, double Possible, double LogChance)
    {
        /// <summary>
        /// A few dozen attempts may hold no success, but their mean work is well known. For work that is normally distributed with a
        /// mean of w kT, the acceptance is erfc(√w/2), which is near exp(−w/3).
        /// </summary>
        public double Yield => Possible > 0 ? Possible * Math.Exp(LogChance / Possible / 3) / Cost : 0;

        public Findings Plus(double weight, Findings other) =>
            new(
                Attempts + weight * other.Attempts,
                Cost + weight * other.Cost,
                Possible + weight * other.Possible,
                LogChance + weight * other.LogChance
            );
    }
}
