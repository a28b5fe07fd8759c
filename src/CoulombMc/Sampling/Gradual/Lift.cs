namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// How far a flight lowers the barriers between sites. It is faded in and out, and only steers: the acceptance holds the true energy.
/// Equilibration raises it, and with it the flight's length and step, until half the flights fail or the vacancies are lively.
/// </summary>
internal sealed class Lift
{
    /// <summary>In kT.</summary>
    private const double Highest = 4;

    private const double WantedChance = 0.48;

    /// <summary>Of the vacancies. A flight that moves more of them gains nothing by further hops.</summary>
    private const double MostMoved = 0.75;

    private double _flights;

    /// <summary>In kT.</summary>
    public double Height { get; private set; }

    /// <summary>A higher lift needs a slower fade. Many more gain little: until their dopants follow, vacancies only rattle.</summary>
    public int Steps => 280 + (int)(70 * Height);

    /// <summary>Of a flight's step over a relaxation's. Where Verlet's steps grow unstable, flights fail and it falls again.</summary>
    public double Stride => 1 + 0.1 * Height;

    /// <summary>In kT, after so many steps. The way back follows the same schedule.</summary>
    public double HeightAfter(int done) => Height * Math.Pow(double.SinPi((double)Math.Min(done, Steps - done) / Steps), 2);

    /// <param name="chance">That the flight had of being accepted.</param>
    /// <param name="shareMoved">Of the vacancies, by that flight.</param>
    public void Learn(double chance, double shareMoved)
    {
        const double LeastGain = 0.04;
        double gain = Math.Max(LeastGain, 6 / (10 + _flights++));
        Height = Math.Clamp(Height + gain * ((shareMoved > MostMoved ? 0 : chance) - WantedChance), 0, Highest);
    }

    public void Save(Snapshot snapshot, string name) => snapshot.Add(name, [Height, _flights]);

    /// <summary>A checkpoint that lacks it goes on without.</summary>
    public void Restore(Snapshot saved, string name)
    {
        if (saved.Contains(name))
            (Height, _flights) = (saved.Doubles(name)[0], saved.Doubles(name)[1]);
    }
}
