using CoulombMc.Interactions.Neighbours;

namespace CoulombMc.Sampling.Gradual;

/// <summary>
/// The surroundings of a few anchors, and of the lines between those that are close. It depends on the set of anchors alone, so a
/// change and its reverse see the same region. Places are Cartesian, from its centre.
/// </summary>
internal sealed class Region
{
    /// <summary>In spacings: the width of the rim over which an ion's chance of relaxing falls to nothing.</summary>
    private const double RimWidth = 0.8;

    /// <summary>
    /// In spacings beyond the radius. Charges fade out smoothly, since a sharp cut would leave a field of several V/Å.
    /// </summary>
    private const double FadeStart = 1.5,
        FadeWidth = 4.5;

    /// <summary>In radii. Along a bridge, polarisation can carry the charge that a swap moves.</summary>
    private const double LongestBridge = 3;

    /// <summary>The cell has the same images as the box, and the shortest edges.</summary>
    private readonly Box _box,
        _cell;
    private readonly Vec3 _centre,
        _extent;
    private readonly (Vec3 Start, Vec3 Span, double InverseSquared)[] _lines;

    /// <summary>From an ion in the region to itself, and to those of its images that may act on the region.</summary>
    private readonly List<Vec3> _periods = [];
    private readonly bool _reachesFaces,
        _hasOneImage;
    private readonly double _radius,
        _rim,
        _fadeEnd,
        _fadeWidth,
        _reach;

    /// <param name="box">The chain's.</param>
    /// <param name="anchors">In units of the box, and wrapped.</param>
    /// <param name="radius">Where half the ions relax, in Å.</param>
    /// <param name="spacing">Of the ions.</param>
    /// <param name="reach">Of all forces but the bare Coulomb law.</param>
    /// <param name="hasBareCharges">Without them, ions beyond that reach are not listed.</param>
    public Region(Box box, IEnumerable<Vec3> anchors, double radius, double spacing, double reach, bool hasBareCharges)
    {
        _box = box;
        _cell = box.Reduced;
        _radius = radius;
        _rim = Math.Min(RimWidth * spacing, _cell.Widths.Min / 4);
        _fadeWidth = FadeWidth * spacing;
        _fadeEnd = hasBareCharges ? radius + FadeStart * spacing + _fadeWidth : double.PositiveInfinity;
        _reach = Math.Max(hasBareCharges ? _fadeEnd : 0, radius + _rim / 2 + reach);

        Vec3[] sorted = [.. anchors.OrderBy(anchor => (anchor.X, anchor.Y, anchor.Z))],
            offsets = [.. sorted.Select(anchor => box.FractionalVector(box.Separation(sorted[0], anchor)))];
        _centre = sorted[0] + 1.0 / offsets.Length * offsets.Aggregate((sum, offset) => sum + offset);
        Anchors = [.. sorted.Select(PlaceOf)];
        List<(Vec3, Vec3, double)> lines = [];
        for (int i = 0; i < Anchors.Count; i++)
        {
            Vec3 span = i + 1 < Anchors.Count ? Anchors[i + 1] - Anchors[i] : default;
            bool isBridged = span.Length > 0 && span.Length < LongestBridge * radius;
            lines.Add(isBridged ? (Anchors[i], span, 1 / span.LengthSquared) : (Anchors[i], default, 0));
            i += isBridged && i + 2 == Anchors.Count ? 1 : 0;
        }
        _lines = [.. lines];
        RangeOfAnchors = double.Hypot(_reach, _lines.Max(line => line.Span.Length) / 2);
        _extent = (_reach * Vec3.One).Over(_cell.Widths) + new Vec3(Farthest(0), Farthest(1), Farthest(2));

        double farthest = Anchors.Max(anchor => anchor.Length) + radius + _rim / 2;
        RangeOfCentre = Anchors.Max(anchor => anchor.Length) + _reach;
        _hasOneImage = 2 * RangeOfCentre < _cell.NarrowestPeriod;
        _reachesFaces = 2 * farthest > _cell.NarrowestPeriod;
        Int3 most = box.Boundaries.Images(Int3.Floor(_extent + (farthest * Vec3.One).Over(_cell.Widths)));
        foreach (Int3 image in Int3.Range(default(Int3) - most, most))
            if (_cell.CartesianVector(image.ToVec3()) is var period && FromLines(period).Length < _reach + farthest)
                _periods.Add(period);

        double Farthest(int axis) => Anchors.Max(anchor => Math.Abs(_cell.FractionalVector(anchor)[axis]));
    }

    public IReadOnlyList<Vec3> Anchors { get; }

    /// <summary>Every ion that acts on the region lies this close to an anchor.</summary>
    public double RangeOfAnchors { get; }

    /// <summary>And this close to the centre.</summary>
    public double RangeOfCentre { get; }

    /// <summary>Of the image nearest to the centre.</summary>
    [MethodImpl(Jit.Inline)]
    public Vec3 PlaceOf(Vec3 position) => _box.Separation(_centre, position);

    /// <summary>In units of the box, and not wrapped.</summary>
    [MethodImpl(Jit.Inline)]
    public Vec3 PositionOf(Vec3 place) => _centre + _box.FractionalVector(place);

    /// <summary>A quick test, which most ions of a large box fail.</summary>
    [MethodImpl(Jit.Inline)]
    public bool MayFeel(Vec3 place) => !_hasOneImage || place.LengthSquared < RangeOfCentre * RangeOfCentre;

    /// <summary>
    /// The chance that an ion here is one of those that relax, and the gradient of its logarithm. It vanishes half a box from the
    /// centre, so no ion has two images in the region.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public double ChanceOfRelaxing(Vec3 place, out Vec3 pull)
    {
        Vec3 outward = FromLines(place);
        double outer = _radius + _rim / 2,
            inner = Math.Max(0, outer - _rim);
        pull = default;
        if (!(outward.LengthSquared < outer * outer))
            return 0;
        if (outward.LengthSquared < inner * inner && !_reachesFaces)
            return 1;
        double depth = outer - outward.Length;
        for (int axis = 0; _reachesFaces && axis < 3; axis++)
        {
            double fractional = place.Dot(_cell.Reciprocal(axis)),
                toFace = (0.5 - Math.Abs(fractional)) * _cell.Widths[axis];
            if (toFace >= depth || !_box.Boundaries.Wraps(axis))
                continue;
            depth = toFace;
            outward = Math.CopySign(1, fractional) * _cell.Reciprocal(axis);
        }
        double share = Math.Clamp(depth / _rim, 0, 1);
        if (share is > 0 and < 1 && outward != default)
            pull = -6 * (1 - share) / (Math.Max(share, 0.1) * (3 - 2 * share) * _rim * outward.Length) * outward;
        return share * share * (3 - 2 * share);
    }

    /// <summary>Lists each periodic image of an ion that acts on the region, given the nearest.</summary>
    [MethodImpl(Jit.Kernel)]
    public void AddImages(Vec3 place, double charge, int species, List<Body> sources)
    {
        if (_hasOneImage)
        {
            AddImage(place, charge, species, sources);
            return;
        }
        Vec3 fractional = _cell.FractionalVector(place);
        Int3 first = _box.Boundaries.Images(default(Int3) - Int3.Floor(_extent + fractional)),
            last = _box.Boundaries.Images(Int3.Floor(_extent - fractional));
        for (int x = first.X; x <= last.X; x++)
            for (int y = first.Y; y <= last.Y; y++)
                for (int z = first.Z; z <= last.Z; z++)
                    AddImage(place + _cell.CartesianVector(new Vec3(x, y, z)), charge, species, sources);
    }

    /// <summary>The same, more quickly, for an ion in the region.</summary>
    [MethodImpl(Jit.Kernel)]
    public void AddImagesOfMover(Vec3 place, double charge, int species, List<Body> sources)
    {
        foreach (Vec3 period in _periods)
            if ((place + period).LengthSquared < RangeOfCentre * RangeOfCentre)
                AddImage(place + period, charge, species, sources);
    }

    [MethodImpl(Jit.Inline)]
    private void AddImage(Vec3 image, double charge, int species, List<Body> sources)
    {
        double squared = FromLines(image).LengthSquared;
        if (squared < _reach * _reach)
            sources.Add(new Body(image, double.IsFinite(_fadeEnd) ? charge * Fade(Math.Sqrt(squared)) : charge, species));
    }

    [MethodImpl(Jit.Inline)]
    private double Fade(double distance)
    {
        double share = double.MinNative(1, double.MaxNative(0, (_fadeEnd - distance) / _fadeWidth));
        return share * share * share * (10 - share * (15 - 6 * share));
    }

    [MethodImpl(Jit.Inline)]
    private Vec3 FromLines(Vec3 place)
    {
        Vec3 shortest = double.PositiveInfinity * Vec3.One;
        foreach ((Vec3 start, Vec3 span, double inverseSquared) in _lines)
        {
            Vec3 apart = place - start;
            apart -= double.MinNative(1, double.MaxNative(0, apart.Dot(span) * inverseSquared)) * span;
            if (apart.LengthSquared < shortest.LengthSquared)
                shortest = apart;
        }
        return shortest;
    }
}
