using System.Diagnostics;
using System.Numerics;
using System.Runtime.Intrinsics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>Sums what any number of streams say of a frame's data slots into one <see cref="Observation"/>.</summary>
internal sealed class ObservationBuilder
{
    private const int RealRows = Observation.G12 + 1;

    private readonly SlotFrame _frame;
    private readonly int[] _indices;
    private readonly AlignedFloats _sums;

    public ObservationBuilder(SlotScheme scheme)
    {
        _frame = scheme.Frame;
        Tiles = Observation.For(scheme.Code, scheme.Words);
        _indices = scheme.IndicesIn(Tiles);
        _sums = new AlignedFloats(RealRows * _frame.RunSlots);
        Debug.Assert(_frame.RunSlots % Lanes.Widest == 0);
    }

    public Tiles Tiles { get; }

    /// <summary>Adds one stream's view of a run of data.</summary>
    /// <param name="run">Which.</param>
    /// <param name="slots">The whole body, with room for a vector after it.</param>
    /// <param name="series">The level and the gains at each group of pilots, with straight lines between.</param>
    /// <param name="scale">One over the noise's standard deviation.</param>
    public void Add(int run, ReadOnlySpan<float> slots, ReadOnlySpan<Vector4> series, float scale)
    {
        ref readonly Vector4 before = ref series[run];
        ref readonly Vector4 after = ref series[run + 1];
        int rowVectors = _frame.RunSlots / Lanes.Widest;
        (float firstShare, float sharePerSlot) = _frame.SharesOf(run);
        Vector512<float> share = Vector512.CreateSequence(firstShare, sharePerSlot);
        Vector512<float> level = Vector512.Create(before.X);
        Vector512<float> gain1 = Vector512.Create(before.Y * scale);
        Vector512<float> gain2 = Vector512.Create(before.Z * scale);
        float levelRise = after.X - before.X;
        float rise1 = (after.Y - before.Y) * scale;
        float rise2 = (after.Z - before.Z) * scale;
        ReadOnlySpan<Vector512<float>> received = Lanes.ReadingWide(
            slots.Slice(_frame.RunStart(run), Lanes.Pad(_frame.RunLength(run)))
        );
        Span<Vector512<float>> sums = Lanes.OfWide(_sums.Span);
        for (int i = 0; i < received.Length; i++, share += Vector512.Create(Lanes.Widest * sharePerSlot))
        {
            Vector512<float> value = (received[i] - level - share * levelRise) * scale;
            Vector512<float> first = gain1 + share * rise1;
            Vector512<float> second = gain2 + share * rise2;
            sums[Observation.Z1 * rowVectors + i] += first * value;
            sums[Observation.Z2 * rowVectors + i] += second * value;
            sums[Observation.G11 * rowVectors + i] += first * first;
            sums[Observation.G22 * rowVectors + i] += second * second;
            sums[Observation.G12 * rowVectors + i] += first * second;
        }
    }

    /// <summary>Moves what has been added into the run's place in the tiles, and starts afresh.</summary>
    public void Store(int run)
    {
        ReadOnlySpan<int> indices = _indices.AsSpan(run * _frame.RunSlots, _frame.RunLength(run));
        Span<float> values = Tiles.Values;
        ReadOnlySpan<float> z1 = Row(Observation.Z1)[..indices.Length];
        ReadOnlySpan<float> z2 = Row(Observation.Z2)[..indices.Length];
        ReadOnlySpan<float> g11 = Row(Observation.G11)[..indices.Length];
        ReadOnlySpan<float> g22 = Row(Observation.G22)[..indices.Length];
        ReadOnlySpan<float> g12 = Row(Observation.G12)[..indices.Length];
        int lanes = Vector<float>.Count;
        for (int i = 0; i < indices.Length; i++)
        {
            Span<float> slot = values.Slice(indices[i], (RealRows - 1) * lanes + 1);
            slot[Observation.Z1 * lanes] = z1[i];
            slot[Observation.Z2 * lanes] = z2[i];
            slot[Observation.G11 * lanes] = g11[i];
            slot[Observation.G22 * lanes] = g22[i];
            slot[Observation.G12 * lanes] = g12[i];
        }

        _sums.Span.Clear();
    }

    private ReadOnlySpan<float> Row(int row) => _sums.Span.Slice(row * _frame.RunSlots, _frame.RunSlots);
}
