using System.Runtime.InteropServices;

namespace CoulombMc.Interactions.Neighbours;

/// <summary>
/// For each register of ions in a periodic box, the images of those from its own on that may be within range of it. They are listed
/// with a margin, and again when any ion has used up its half.
/// </summary>
/// <param name="cell">A reduced one.</param>
/// <param name="range">In Å.</param>
/// <param name="species">Of each ion.</param>
/// <param name="registers">So many at the front get lists.</param>
/// <param name="arena">For the places alone.</param>
internal sealed unsafe class MutualLists<TLanes>(Box cell, double range, int[] species, int registers, Arena arena)
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Of the range: how far an ion may go before all are listed again.</summary>
    private const double Slack = 0.15;

    /// <summary>In cells. Ions are wrapped only beyond this, so that one on a face stays with its register.</summary>
    private const double FarthestPlace = 0.7;

    private readonly Columns _listed = new(species.Length),
        _wrapping = new(species.Length);

    /// <summary>In the order of their registers.</summary>
    private readonly List<Image> _images = [];
    private readonly int[] _starts = new int[registers + 1];
    private Partner[] _partners = [];
    private int _capacity;

    /// <summary>Of the registers, and then of their images. A partner's place is the offset of its x from here, in bytes.</summary>
    public Triple<TLanes>* Places { get; private set; }

    private int AllRegisters => LaneMath.Registers<TLanes>(species.Length);

    private double Reach => (1 + 2 * Slack) * range;

    public ReadOnlySpan<Partner> Of(int register) => _partners.AsSpan(_starts[register].._starts[register + 1]);

    [MethodImpl(Jit.Kernel)]
    public void Follow(Columns places)
    {
        TLanes slack = TLanes.Of(Slack * Slack * range * range);
        bool isStale = _images.Count == 0;
        for (int first = 0; first < species.Length; first += TLanes.Count)
        {
            Triple<TLanes> moved = Triple<TLanes>.Load(places, first) - Triple<TLanes>.Load(_listed, first);
            isStale |= TLanes.LanesWhereLess(slack, moved.Squared(default)) != 0;
        }
        if (isStale)
            ListImages(places);
        Triple<TLanes>* wrapped = Places,
            next = wrapped;
        for (int first = 0; first < species.Length; first += TLanes.Count)
            *next++ = Triple<TLanes>.Load(places, first) - Triple<TLanes>.Load(_wrapping, first);
        foreach (ref readonly Image image in CollectionsMarshal.AsSpan(_images))
            *next++ = wrapped[image.Register].From(image.Back);
        for (int register = 0, image = 0; isStale && register < registers; register++)
        {
            while (_images[image].Register < register)
                image++;
            _starts[register + 1] = ListPartners(register, image, _starts[register]);
        }
    }

    private static double PeriodOf(double place) => Math.Abs(place) < FarthestPlace ? 0 : Math.Round(place);

    /// <summary>All that come within reach of the box around all ions.</summary>
    [MethodImpl(Jit.Kernel)]
    private void ListImages(Columns places)
    {
        var bounds = new Bounds[AllRegisters];
        for (int ion = 0; ion < AllRegisters * TLanes.Count; ion++)
        {
            _listed[ion] = places[ion];
            Vec3 place = cell.FractionalVector(places[ion]),
                period = new(PeriodOf(place.X), PeriodOf(place.Y), PeriodOf(place.Z));
            _wrapping[ion] = cell.CartesianVector(period);
            var point = new Bounds(place - period, place - period);
            bounds[ion / TLanes.Count] = ion % TLanes.Count == 0 ? point : bounds[ion / TLanes.Count].And(point);
        }

        Bounds all = bounds.Aggregate((one, other) => one.And(other));
        Vec3 margin = (Reach * Vec3.One).Over(cell.Widths);
        _images.Clear();
        foreach ((int register, Bounds own) in bounds.Index())
        {
            Vec3 centre = cell.CartesianVector(0.5 * (own.Low + own.High));
            double squared = 0;
            for (int ion = register * TLanes.Count; ion < (register + 1) * TLanes.Count; ion++)
                squared = Math.Max(squared, (places[ion] - _wrapping[ion] - centre).LengthSquared);
            double reach = Reach + Math.Sqrt(squared);
            Int3 first = default(Int3) - Int3.Floor(own.High + margin - all.Low),
                last = Int3.Floor(all.High + margin - own.Low);
            for (int x = first.X; x <= last.X; x++)
                for (int y = first.Y; y <= last.Y; y++)
                    for (int z = first.Z; z <= last.Z; z++)
                        _images.Add(new Image(register, cell.CartesianVector(new Vec3(x, y, z)), centre, reach));
        }
        if (AllRegisters + _images.Count <= _capacity)
            return;
        arena.Free();
        _capacity = 2 * (AllRegisters + _images.Count);
        Places = arena.Allocate<Triple<TLanes>>(_capacity);
    }

    /// <summary>From an image on. Returns the new end of all lists.</summary>
    [MethodImpl(Jit.Kernel)]
    private int ListPartners(int register, int firstImage, int end)
    {
        if (_partners.Length <= end + _images.Count * TLanes.Count)
            Array.Resize(ref _partners, 2 * (end + _images.Count * TLanes.Count));
        TLanes limit = TLanes.Of(Reach * Reach);
        ReadOnlySpan<Image> images = CollectionsMarshal.AsSpan(_images);
        ReadOnlySpan<int> speciesOf = species;
        Span<Partner> partners = _partners;
        Triple<TLanes> targets = Places[register];
        byte* places = (byte*)Places;
        for (int index = firstImage, before = AllRegisters; index < images.Length; index++)
        {
            ref readonly Image image = ref images[index];
            if (TLanes.LanesWhereLess(targets.From(image.Centre).Squared(default), TLanes.OfSingle(image.ReachSquared)) == 0)
                continue;
            uint offset = (uint)((before + index) * sizeof(Triple<TLanes>));
            for (int ion = image.Register * TLanes.Count, last = Math.Min(speciesOf.Length, ion + TLanes.Count); ion < last; ion++)
            {
                partners[end] = new Partner(offset, (ushort)ion, (ushort)speciesOf[ion]);
                end += TLanes.LanesWhereLess(targets.From(places + offset).Squared(default), limit) != 0 ? 1 : 0;
                offset += (uint)(sizeof(TLanes) / TLanes.Count);
            }
        }
        return end;
    }

    /// <summary>The corners of a box around some ions, in units of the cell.</summary>
    private readonly record struct Bounds(Vec3 Low, Vec3 High)
    {
        [MethodImpl(Jit.Inline)]
        public Bounds And(Bounds other) =>
            new(
                new(Math.Min(Low.X, other.Low.X), Math.Min(Low.Y, other.Low.Y), Math.Min(Low.Z, other.Low.Z)),
                new(Math.Max(High.X, other.High.X), Math.Max(High.Y, other.High.Y), Math.Max(High.Z, other.High.Z))
            );
    }

    /// <summary>Of a register, by a period in Å. It can only act within a sphere.</summary>
    private readonly struct Image(int register, Vec3 period, Vec3 centre, double reach)
    {
        public readonly int Register = register;
        public readonly Body Back = new(-1 * period, 0, 0),
            Centre = new(centre + period, 0, 0);
        public readonly float ReachSquared = (float)(reach * reach);
    }
}
