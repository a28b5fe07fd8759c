// A Metropolis loop of one's own around the library: the one-component plasma at a coupling of Γ = 10.
// The Potekhin-Chabrier fit to the literature gives U/NkT = −7.999.
using CoulombMc;

const int PerEdge = 10,
    Ions = PerEdge * PerEdge * PerEdge,
    Equilibration = 100,
    Sweeps = 300;
const double Spacing = 10,
    MaxStep = 3,
    Coupling = 10,
    CoulombConstant = 14.3996454784;

double sphereRadius = Spacing * Math.Cbrt(3 / (4 * Math.PI));
double thermalEnergy = CoulombConstant / (sphereRadius * Coupling);

Vec3[] positions =
[
    .. Enumerable.Range(0, Ions).Select(i => Spacing * new Vec3(i % PerEdge, i / PerEdge % PerEdge, i / (PerEdge * PerEdge))),
];
double[] charges = [.. Enumerable.Repeat(1.0, Ions)];
Vec3 box = Spacing * new Vec3(PerEdge, PerEdge, PerEdge);
using var solver = new CoulombSolver(positions, charges, box, new SolverOptions { NeutralizingBackground = true });

var random = new Random(1);
double Step() => MaxStep * (2 * random.NextDouble() - 1);
double sum = 0;
for (int sweep = -Equilibration; sweep < Sweeps; sweep++)
{
    for (int step = 0; step < Ions; step++)
    {
        int ion = random.Next(Ions);
        Vec3 target = solver.Positions[ion] + new Vec3(Step(), Step(), Step());
        double change = solver.Propose(ion, target);
        if (random.NextDouble() < Math.Exp(-change / thermalEnergy))
            solver.Accept(ion, target, change);
    }
    if (sweep >= 0)
        sum += solver.Energy;
}

Console.WriteLine(FormattableString.Invariant($"U/NkT = {sum / (Sweeps * Ions * thermalEnergy):0.000}"));
Console.WriteLine(
    FormattableString.Invariant($"drift = {(solver.Energy - solver.Recompute()) / (Ions * thermalEnergy):0.0e0} kT per ion")
);
