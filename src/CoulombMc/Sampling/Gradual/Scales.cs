using CoulombMc.Interactions;

namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// The lengths of a material that a relaxation needs, in Å, at one temperature. They are learnt during equilibration.
/// </summary>
internal sealed class Scales(int speciesCount)
{
    /// <summary>
    /// The angle of an ion's own vibration that one stage covers. In equilibrium the mean square force is kT times the stiffness, so
    /// the forces give the step, and all species swing at the same pace whatever their masses. The fourth moment gives the same for
    /// vibrations, and a shorter step where forces come in collisions.
    /// </summary>
    private const double PhasePerStage = 0.5;

    /// <summary>In spacings.</summary>
    private const double FirstStep = 0.02,
        LargestStep = 0.04;

    /// <summary>Of the forces seen, for each species.</summary>
    private const double Memory = 2000;

    /// <summary>In kT: pair energies below it are left out of the forces.</summary>
    private const double NegligibleEnergy = 0.02;

    private const int ReachSamples = 100;

    /// <summary>By species: the mean of |f|⁴/15, with f in kT/Å, and how many forces that rests on.</summary>
    private readonly double[] _fourthPowers = new double[speciesCount],
        _counts = new double[speciesCount];

    public double Spacing { get; private set; }

    /// <summary>That of the ions and vacancies that the move trades.</summary>
    public double PartnerSpacing { get; private set; }

    public double PairReach { get; private set; }

    public double Step(int species) =>
        _counts[species] == 0
            ? FirstStep * Spacing
            : Math.Min(PhasePerStage / Math.Pow(_fourthPowers[species], 0.25), LargestStep * Spacing);

    public void MeasureSpacings(Configuration ions, IReadOnlyList<Species> species, IReadOnlyList<int> traded)
    {
        Spacing = IonSpacing.Of(ions, one => !species[one].IsVacancy);
        PartnerSpacing = IonSpacing.Of(ions, traded.Contains);
    }

    public void MeasureReach(ForceField field, double thermalEnergy)
    {
        PairReach = Enumerable
            .Range(1, ReachSamples)
            .Select(sample => field.Range * sample / ReachSamples)
            .LastOrDefault(distance => LargestEnergy(distance) > NegligibleEnergy * thermalEnergy, field.Range / ReachSamples);

        double LargestEnergy(double distance) =>
            Enumerable
                .Range(0, speciesCount * speciesCount)
                .Max(pair => Math.Abs(field.PairEnergy(pair / speciesCount, pair % speciesCount, distance)));
    }

    /// <param name="species">Of the ion.</param>
    /// <param name="force">In kT/Å.</param>
    public void Learn(int species, Vec3 force)
    {
        if (!force.IsFinite)
            return;
        // An overlap must not be remembered for long.
        double fourth = Math.Min(force.LengthSquared * force.LengthSquared / 15, 1000 * Math.Pow(PhasePerStage / Step(species), 4));
        _counts[species] = Math.Min(_counts[species] + 1, Memory);
        _fourthPowers[species] += (fourth - _fourthPowers[species]) / _counts[species];
    }

    public void Save(Snapshot snapshot, string group)
    {
        snapshot.Add($"{group}/lengths", [Spacing, PartnerSpacing, PairReach], unit: "Å");
        snapshot.Add($"{group}/forces", [.. _fourthPowers, .. _counts], speciesCount);
    }

    public void Restore(Snapshot saved, string group)
    {
        double[] lengths = saved.Doubles($"{group}/lengths"),
            forces = saved.Doubles($"{group}/forces");
        Spacing = lengths[0];
        PartnerSpacing = lengths[1];
        PairReach = lengths[2];
        forces.AsSpan(0, speciesCount).CopyTo(_fourthPowers);
        forces.AsSpan(speciesCount).CopyTo(_counts);
    }
}
