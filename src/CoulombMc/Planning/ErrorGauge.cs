using CoulombMc.Energies;
using CoulombMc.Interactions;
using CoulombMc.Solvers;

namespace CoulombMc.Planning;

/// <summary>
/// Measures a solver's error on trial changes against Ewald's sum, made a hundred times tighter than the tolerance, or against the
/// direct sum in free space. Neither shares a far field with the expansions, and with few trials to price, Ewald's costs O(N).
/// </summary>
internal sealed class ErrorGauge
{
    /// <summary>A trial this many kT uphill is never accepted, so the rounding of its pair energy does not matter.</summary>
    private const double Prohibitive = 30;

    /// <summary>If fewer of a kind's trials can be made, they say too little about those that the chain will accept.</summary>
    private const double SmallestPricedShare = 0.02;

    private readonly Configuration _ions;
    private readonly Workload _workload;
    private readonly double _thermalEnergy;
    private readonly Trial[][] _kinds;
    private readonly EnergyGauge _total;
    private readonly Scaling[] _scalings;

    /// <param name="ions">Left as they are.</param>
    /// <param name="field">The solver's.</param>
    /// <param name="workload">Gives kT, and the volume moves.</param>
    /// <param name="tolerance">In kT.</param>
    /// <param name="trials">For each kind of move.</param>
    /// <param name="sampledIons">How many stand for a large system's total energy.</param>
    public ErrorGauge(
        Configuration ions,
        ForceField field,
        Workload workload,
        double tolerance,
        IReadOnlyList<IReadOnlyList<Change>> trials,
        int sampledIons
    )
    {
        _ions = ions;
        _workload = workload;
        _thermalEnergy = workload.ThermalEnergy;
        var system = new SystemProfile(ions, field, _thermalEnergy);
        // A change of shape takes shells of a crystal across the reference's cutoffs, and the errors of all their ions add up.
        double alike = workload.Scalings.All(deformation => deformation.IsIsotropic) ? 1 : Math.Max(1, IonsOfVolumeMove);
        SolverPlan plan = ExactPlan(system, tolerance / alike, sampledIons + trials.Sum(kind => kind.Count));
        using var exact = new Hamiltonian(ions, field, plan);
        _kinds = [.. trials.Select(kind => kind.Select(change => new Trial(change, exact.Propose(change))).Polling().ToArray())];
        _total = new EnergyGauge(exact, sampledIons);
        _scalings =
        [
            .. workload.Scalings.Select(deformation => Prepare(deformation) with { Slip = SlipOf(deformation, field.Topology) }),
        ];

        Scaling Prepare(Deformation deformation)
        {
            if (deformation.IsIsotropic)
                return new Scaling(deformation.Factors.X, null);
            // An overlap has no Coulomb energy, and an expansion changes no relative error.
            Configuration deformed = ions.Clone();
            deformed.Box = deformation.WithoutContraction(ions.Box);
            // By the same plan, or the reference's own errors would not cancel.
            using Hamiltonian after = exact.Deformed(deformed);
            return new Scaling(1, new EnergyGauge(after, sampledIons));
        }
    }

    /// <summary>
    /// A volume move shifts every ion, so like the energy's, its error is limited for a fixed number of ions and not for the whole box.
    /// </summary>
    private double IonsOfVolumeMove => Math.Min(_ions.Count, EnergyGauge.MostIonsSummedWhole);

    /// <param name="solver">Between passes, if it has them.</param>
    /// <param name="inPasses">Whether displacements will be priced in passes, if the solver can.</param>
    /// <param name="drift">The running Coulomb energy less the solver's own total, in eV.</param>
    public CoulombError Measure(Hamiltonian solver, bool inPasses, double drift = 0)
    {
        CoulombError error = default;
        double[]? removals = null;
        foreach (Trial[] kind in _kinds)
        {
            IEnumerable<Energy?> prices =
                inPasses && solver.Solver.Pass is { } pass && kind.All(trial => pass.Carries(trial.Change))
                    ? pass.PriceEach([.. kind.Select(trial => trial.Change)], _workload)
                        .Zip(kind, (price, trial) => price is { } own ? solver.WithOtherTerms(own, trial.Change) : price)
                    : kind.Select(trial => (Energy?)PriceOf(trial, solver));
            List<double> errors = [.. kind.Zip(prices.Polling(), ErrorOf).OfType<double>()];
            // An ion can always be removed, and a move errs by no more than removing and adding its ions one by one.
            if (errors.Count == 0 || errors.Count < SmallestPricedShare * kind.Length)
            {
                int charges = kind.Select(trial => trial.Change.Removed.Length + trial.Change.Added.Length).DefaultIfEmpty(2).Max();
                removals ??= _total.RemovalErrors(solver);
                errors.AddRange(removals.Select(removal => Math.Sqrt(charges) * Math.Abs(removal) / _thermalEnergy));
            }

            error = error.With(errors);
        }

        (double perIon, double noise) = _total.ErrorPerIon(solver);
        double running = perIon + drift / Math.Max(1, _ions.Count);
        error = error.With([.. _scalings.Select(scaling => ErrorOf(scaling, solver, perIon, running) + OfCrossings(scaling, solver))]);
        // A whole sum has no noise, but the next configuration's error is another, and the running energy drifts on top of it.
        double leeway = noise > 0 ? 2 * noise : Math.Abs(running);
        return error with
        {
            EnergyPerIon = Math.CopySign(Math.Max(0, Math.Abs(running) - 2 * noise), running) / _thermalEnergy,
            Bound = Math.Max(error.Bound, (Math.Abs(running) + leeway) / _thermalEnergy),
        };
    }

    /// <summary>A solver's total energy as the reference has it, where that is cheap.</summary>
    public static Energy? ExactTotal(Hamiltonian solver, double thermalEnergy, double tolerance)
    {
        if (solver.Ions.Count > EnergyGauge.MostIonsSummedWhole || solver.Plan.Method == CoulombMethod.None)
            return null;
        SolverPlan plan = ExactPlan(new SystemProfile(solver.Ions, solver.Field, thermalEnergy), tolerance, solver.Ions.Count / 2);
        using var exact = new Hamiltonian(solver.Ions, solver.Field, plan);
        return exact.Measure();
    }

    private static SolverPlan ExactPlan(SystemProfile system, double tolerance, int trials)
    {
        var model = new CostModel(
            system,
            new ElectrostaticsSettings { Tolerance = tolerance / 10 },
            new Workload { ThermalEnergy = 1 }
        );
        SolverKind exact = SolverKinds.ExactFor(system.Box).Kind();
        return exact.IsExact ? exact.Candidates(model).First() : SolverKinds.Ewald.QuickestFor(trials, model);
    }

    /// <summary>A guided step subtracts two energies, which rounds more than summing their difference does.</summary>
    private Energy PriceOf(Trial trial, Hamiltonian solver)
    {
        if (_workload.GuidedShare == 0 || !IsDisplacement(trial))
            return solver.Propose(trial.Change);
        (int id, Ion moved) = trial.Change.Added[0];
        return solver.At(id, moved.Position).Energy - solver.At(id, _ions[id].Position).Energy;
    }

    private bool IsDisplacement(Trial trial) =>
        trial.Change.Removed is [var id]
        && trial.Change.Added is [var added]
        && added.Ion with { Position = _ions[id].Position } == _ions[id];

    private double ErrorOf(Scaling scaling, Hamiltonian solver, double perIon, double runningPerIon)
    {
        if (scaling.After is null)
            return IonsOfVolumeMove * Math.Abs(runningPerIon * (1 / scaling.Factor - 1)) / _thermalEnergy;
        using Hamiltonian reshaped = solver.Deformed(scaling.After.Ions);
        return IonsOfVolumeMove * Math.Abs(scaling.After.ErrorPerIon(reshaped).Mean - perIon) / _thermalEnergy;
    }

    /// <summary>
    /// In Å, summed over the axes: how far the mean atom goes from its fractional place, to keep its molecule's shape.
    /// </summary>
    private double SlipOf(Deformation deformation, Topology topology)
    {
        Configuration? carried = _ions.HasMolecules ? _ions.Clone() : null;
        if (carried is null || !topology.TryCarry(carried, deformation.Of(_ions.Box)))
            return 0;
        return Enumerable
                .Range(0, _ions.IdLimit)
                .Sum(id => _ions.Box.Separation(_ions[id].Position, carried[id].Position).ToArray().Sum(Math.Abs)) / _ions.Count;
    }

    /// <summary>
    /// An atom that slips into another leaf trades the error of its energy for another. That is too rare for a sample to measure.
    /// </summary>
    private double OfCrossings(Scaling scaling, Hamiltonian solver)
    {
        if (scaling.Slip == 0 || !solver.Plan.HasExpansions)
            return 0;
        double leaf = Math.Cbrt(_ions.Box.Volume / solver.Plan.Leaves.Volume),
            crossings = IonsOfVolumeMove * scaling.Slip / leaf;
        return Math.Min(crossings, Math.Sqrt(crossings))
            * Math.Sqrt(2)
            * _total.RemovalErrors(solver).Average(Math.Abs)
            / _thermalEnergy;
    }

    /// <summary>
    /// Nothing for an overlap. If only one of the two sees an overlap, the chance that the other would accept the move.
    /// </summary>
    private double? ErrorOf(Trial trial, Energy? price)
    {
        if (price is not { } priced)
            return null;
        trial.Exact.RefuseIfUndefined();
        priced.RefuseIfUndefined();
        if (priced.IsForbidden != trial.Exact.IsForbidden)
            return Math.Min(1, Math.Exp(-Math.Min(priced.Total, trial.Exact.Total) / _thermalEnergy));
        Energy error = priced - trial.Exact;
        bool isWithinReach = Math.Abs(trial.Exact.ShortRange) < Prohibitive * _thermalEnergy;
        return priced.IsForbidden ? null : Math.Abs(isWithinReach ? error.Total : error.Coulomb) / _thermalEnergy;
    }

    private sealed record Trial(Change Change, Energy Exact);

    /// <param name="Factor">Of all edges, where the energy simply scales.</param>
    /// <param name="After">Otherwise, of the deformed box.</param>
    private sealed record Scaling(double Factor, EnergyGauge? After)
    {
        public double Slip { get; init; }
    }
}
