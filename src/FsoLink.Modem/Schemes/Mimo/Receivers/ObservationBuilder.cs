using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>Sums what any number of streams say of a frame's data slots into one <see cref="Observation"/>.</summary>
internal sealed class ObservationBuilder
{
    private const int RealRows = Observation.G12 + 1;

    private readonly SlotFrame _frame;
    private readonly int[] _indices;
    private readonly View[] _views;

    // For each vector of a run's slots, one vector for each row.
    private readonly AlignedFloats _sums;
    private int _viewCount;

    /// <param name="scheme">Whose frames they are.</param>
    /// <param name="mostViews">The most that are added to one run.</param>
    public ObservationBuilder(SlotScheme scheme, int mostViews)
    {
        _frame = scheme.Frame;
        Tiles = Observation.For(scheme.Code, scheme.Words);
        _indices = scheme.IndicesIn(Tiles);
        _views = new View[mostViews];
        _sums = new AlignedFloats(RealRows * _frame.RunSlots);
        Debug.Assert(_frame.RunSlots % Lanes.Widest == 0);
        Debug.Assert(_indices.Max() + (RealRows - 1) * Vector<float>.Count < Tiles.Values.Length);
    }

    public Tiles Tiles { get; }

    /// <summary>Adds one stream's view of a run of data.</summary>
    /// <param name="run">Which.</param>
    /// <param name="slots">The whole body, with room for a vector after it. It is read when the run is stored.</param>
    /// <param name="series">The level and the gains at each group of pilots, with straight lines between.</param>
    /// <param name="scale">One over the noise's standard deviation.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int run, float[] slots, ReadOnlySpan<Vector4> series, float scale)
    {
        ref View view = ref _views[_viewCount++];
        view.Slots = slots;
        view.Scale = scale;
        view.Start = series[run] * scale;
        view.Rise = series[run + 1] * scale - view.Start;
    }

    /// <summary>Sums the views that have been added into the run's place in the tiles, and starts afresh.</summary>
    public void Store(int run)
    {
        Sum(run, _views.AsSpan(0, _viewCount));
        _viewCount = 0;

        // The constructor has checked the indices.
        int lanes = Vector<float>.Count;
        ref float values = ref MemoryMarshal.GetReference(Tiles.Values);
        ref float sums = ref MemoryMarshal.GetReference(_sums.Span);
        ReadOnlySpan<int> indices = _indices.AsSpan(run * _frame.RunSlots, _frame.RunLength(run));
        for (int i = 0; i < indices.Length; i++)
        {
            ref float from = ref Unsafe.Add(ref sums, (uint)(i + (i & -lanes) * (RealRows - 1)));
            ref float to = ref Unsafe.Add(ref values, (uint)indices[i]);
            Unsafe.Add(ref to, Observation.Z1 * lanes) = Unsafe.Add(ref from, Observation.Z1 * lanes);
            Unsafe.Add(ref to, Observation.Z2 * lanes) = Unsafe.Add(ref from, Observation.Z2 * lanes);
            Unsafe.Add(ref to, Observation.G11 * lanes) = Unsafe.Add(ref from, Observation.G11 * lanes);
            Unsafe.Add(ref to, Observation.G22 * lanes) = Unsafe.Add(ref from, Observation.G22 * lanes);
            Unsafe.Add(ref to, Observation.G12 * lanes) = Unsafe.Add(ref from, Observation.G12 * lanes);
        }
    }

    private void Sum(int run, ReadOnlySpan<View> views)
    {
        (float firstShare, float sharePerSlot) = _frame.SharesOf(run);
        Vector<float> share = Vector.CreateSequence(firstShare, sharePerSlot);
        Span<Vector<float>> sums = Lanes.Of(_sums.Span);
        int end = _frame.RunStart(run) + _frame.RunLength(run);
        for (int slot = _frame.RunStart(run); slot < end; slot += Vector<float>.Count)
        {
            Vector<float> z1 = default;
            Vector<float> z2 = default;
            Vector<float> g11 = default;
            Vector<float> g22 = default;
            Vector<float> g12 = default;
            foreach (ref readonly View view in views)
            {
                Vector<float> level = Vector.MultiplyAddEstimate(share, new(view.Rise.X), new(view.Start.X));
                Vector<float> first = Vector.MultiplyAddEstimate(share, new(view.Rise.Y), new(view.Start.Y));
                Vector<float> second = Vector.MultiplyAddEstimate(share, new(view.Rise.Z), new(view.Start.Z));
                Vector<float> value = new Vector<float>(view.Slots, slot) * view.Scale - level;
                z1 = Vector.MultiplyAddEstimate(first, value, z1);
                z2 = Vector.MultiplyAddEstimate(second, value, z2);
                g11 = Vector.MultiplyAddEstimate(first, first, g11);
                g22 = Vector.MultiplyAddEstimate(second, second, g22);
                g12 = Vector.MultiplyAddEstimate(first, second, g12);
            }

            sums[Observation.G12] = g12;
            sums[Observation.G22] = g22;
            sums[Observation.G11] = g11;
            sums[Observation.Z2] = z2;
            sums[Observation.Z1] = z1;
            sums = sums[RealRows..];
            share += new Vector<float>(Vector<float>.Count * sharePerSlot);
        }
    }

    // The level and the two gains, in units of the noise: at the pilots before the run, and their rise to those after.
    private struct View
    {
        public float[] Slots;
        public float Scale;
        public Vector4 Start;
        public Vector4 Rise;
    }
}
