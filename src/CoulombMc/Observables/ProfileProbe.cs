using CoulombMc.Geometry;
using CoulombMc.Model;
using CoulombMc.Sampling;

namespace CoulombMc.Observables;

/// <summary>The number density of each species, and the charge density, in slices along an edge of the box.</summary>
internal sealed class ProfileProbe : IProbe
{
    private readonly ProfileSettings _settings;
    private readonly Configuration _ions;

    public ProfileProbe(ProfileSettings settings, Job job, Configuration ions)
    {
        (_settings, _ions) = (settings, ions);
        // Slices stretch with the box, so a box that changes has only its fractional coordinate to name them by.
        Axis axis = job.Has<VolumeSettings>()
            ? Axis.OfBins("profile", "box lengths", 0, 1, settings.Bins)
            : Axis.OfBins("profile", "Å", ions.Box.Origin[settings.Axis], ions.Box.Widths[settings.Axis], settings.Bins);
        Quantities =
        [
            .. job.Species.Select(species => new Quantity(species.Name, "Å^-3", axis)),
            new("charge", "e Å^-3", axis with { Kind = "charge_profile" }),
        ];
    }

    public IReadOnlyList<Quantity> Quantities { get; }

    public void Measure(Span<double> values)
    {
        int bins = _settings.Bins,
            stride = bins + 1;
        Span<double> charges = values[^stride..];
        foreach (ref readonly Ion ion in _ions.Slots)
        {
            if (ion.Species < 0)
                continue;
            // The nudge keeps a lattice plane on the border of two slices in the upper one, whatever the rounding.
            int bin = Math.Min((int)(ion.Position[_settings.Axis] * bins + 1e-9), bins - 1);
            values[ion.Species * stride + bin]++;
            charges[bin] += ion.Charge;
        }
        for (int weight = bins; weight < values.Length; weight += stride)
            values[weight] = _ions.Box.Volume / bins;
    }
}
