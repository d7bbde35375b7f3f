using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// Finds short bursts that leave the signal's usual range by far. The range is the median of each segment's lowest and
/// highest sample, and thresholds are in units of its width.
/// </summary>
internal readonly ref struct ImpulseSearch
{
    public const int HopSamples = 4096;
    public const int LongestImpulse = 1024;

    /// <summary>So many samples on each side of a burst show whether the signal itself is strong there.</summary>
    public const int SurroundingSamples = 256;

    private const int SegmentSamples = 256;
    private const float LeastThreshold = 0.6f;
    private const float ScattersOfRoom = 10;
    private const float OwnPeakMargin = 2.5f;

    // A burst has ended when so many samples in a row are within the usual range.
    private const int QuietSamples = 12;

    // A longer burst is an impulse only if it dies away.
    private const int LongestSteadyImpulse = 128;
    private const float PeakOverSurroundings = 1.8f;

    private readonly ReadOnlySpan<float> _samples;
    private readonly float _centre;
    private readonly float _halfRange;
    private readonly float _limit;
    private readonly float _peak;

    /// <param name="samples">The hop, and what there is on each side of it.</param>
    /// <param name="hop">At least a segment, and at most <see cref="HopSamples"/>.</param>
    /// <param name="ownThreshold">What the signal itself stays under.</param>
    public ImpulseSearch(ReadOnlySpan<float> samples, Range hop, float ownThreshold)
    {
        _samples = samples;
        ReadOnlySpan<float> judged = samples[hop];
        int segments = judged.Length / SegmentSamples;
        if (segments == 0)
        {
            return;
        }

        Span<float> segmentLows = stackalloc float[FewRanked.MostValues];
        Span<float> segmentHighs = stackalloc float[FewRanked.MostValues];
        for (int segment = 0; segment < segments; segment++)
        {
            (segmentLows[segment], segmentHighs[segment]) = Extremes(
                judged.Slice(segment * SegmentSamples, SegmentSamples)
            );
        }

        var lows = new FewRanked(segmentLows, segments);
        var highs = new FewRanked(segmentHighs, segments);
        float low = lows[segments / 2];
        float high = highs[(segments - 1) / 2];
        _centre = (low + high) / 2;
        _halfRange = (high - low) / 2;

        // Quick fading scatters the signal's peaks. The weaker segments show by how much, and hold no impulse.
        float scatter = Math.Max(high - highs[segments / 8], lows[segments - 1 - segments / 8] - low);
        float room = Math.Max(2 * _halfRange * Math.Max(LeastThreshold, ownThreshold), ScattersOfRoom * scatter);
        _limit = _halfRange + room;
        _peak = Math.Max(highs[segments - 1] - _centre, _centre - lows[0]);
    }

    /// <summary>Samples within these are no impulse.</summary>
    public (float Low, float High) Limits => (_centre - _limit, _centre + _limit);

    public bool MayHaveImpulse => _halfRange > 0 && _peak > _limit;

    /// <summary>The threshold that a signal with no interference stays under. Infinite if it is mostly flat.</summary>
    public static float Spare(ReadOnlySpan<float> own)
    {
        float highest = 0;
        for (int start = 0; start + HopSamples <= own.Length; start += HopSamples)
        {
            var search = new ImpulseSearch(own, start..(start + HopSamples), 0);
            if (search._peak > 0)
            {
                highest = Math.Max(highest, (search._peak / search._halfRange - 1) / 2);
            }
        }

        return OwnPeakMargin * highest;
    }

    /// <summary>Cuts down samples so wild that they would swamp every sum over the window.</summary>
    public static void Tame(Span<float> samples, float ownThreshold)
    {
        const int Probes = 32;
        const float WildRanges = 30;
        if (samples.Length < SegmentSamples)
        {
            return;
        }

        Span<float> lows = stackalloc float[Probes];
        Span<float> highs = stackalloc float[Probes];
        for (int probe = 0; probe < Probes; probe++)
        {
            int start = probe * (samples.Length - SegmentSamples) / (Probes - 1);
            (lows[probe], highs[probe]) = Extremes(samples.Slice(start, SegmentSamples));
        }

        float low = Ranks.Quantile(lows, 0.1);
        float high = Ranks.Quantile(highs, 0.9);
        float room = (high - low) * (WildRanges + ownThreshold);
        if (float.IsNormal(room))
        {
            TensorPrimitives.Clamp(samples, low - room, high + room, samples);
        }
    }

    /// <summary>Finds the next impulse that starts from one sample on and before another.</summary>
    /// <param name="from">Moved past what was searched.</param>
    /// <param name="before">No impulse starts here or later.</param>
    /// <param name="impulse">Its samples, with the tail that hides in the signal.</param>
    public bool TryFind(ref int from, int before, out Range impulse)
    {
        for (; from < before; from++)
        {
            if (Math.Abs(_samples[from] - _centre) <= _limit)
            {
                continue;
            }

            int start = from;
            from = EndOfBurst(start);
            if (IsImpulse(start, from))
            {
                impulse = Math.Max(start - 2, 0)..Math.Min(from + 1 + (from - start) / 4, _samples.Length);
                return true;
            }
        }

        impulse = default;
        return false;
    }

    /// <summary>Of a whole number of segments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (float Low, float High) Extremes(ReadOnlySpan<float> segment)
    {
        ReadOnlySpan<Vector512<float>> vectors = Lanes.ReadingWide(segment);
        Vector512<float> lows = vectors[0];
        Vector512<float> highs = lows;
        for (; vectors.Length >= 4; vectors = vectors[4..])
        {
            (Vector512<float> a, Vector512<float> b) = (vectors[0], vectors[1]);
            (Vector512<float> c, Vector512<float> d) = (vectors[2], vectors[3]);
            lows = Vector512.MinNative(lows, Vector512.MinNative(Vector512.MinNative(a, b), Vector512.MinNative(c, d)));
            highs = Vector512.MaxNative(
                highs,
                Vector512.MaxNative(Vector512.MaxNative(a, b), Vector512.MaxNative(c, d))
            );
        }

        return (-Lanes.Greatest(-lows), Lanes.Greatest(highs));
    }

    private int EndOfBurst(int start)
    {
        float usual = 1.25f * _halfRange;
        int end = start + 1;
        for (int i = end; i < _samples.Length && i < end + QuietSamples; i++)
        {
            end = Math.Abs(_samples[i] - _centre) > usual ? i + 1 : end;
        }

        return end;
    }

    private float Peak(int start, int end)
    {
        float peak = 0;
        for (int i = Math.Max(start, 0); i < Math.Min(end, _samples.Length); i++)
        {
            peak = Math.Max(peak, Math.Abs(_samples[i] - _centre));
        }

        return peak;
    }

    private bool DiesAway(int start, int end)
    {
        const float FallPerQuarter = 1.2f;
        int quarter = (end - start) / 4;

        // At a stream's start it may be the laser coming on, or the end of a preamble.
        bool falls = end - start <= LongestImpulse && start >= SurroundingSamples;
        for (int at = start; falls && at < start + 3 * quarter; at += quarter)
        {
            falls = Peak(at, at + quarter) > FallPerQuarter * Peak(at + quarter, at + 2 * quarter);
        }

        return falls;
    }

    private bool IsImpulse(int start, int end)
    {
        if (end - start > LongestSteadyImpulse && !DiesAway(start, end))
        {
            return false;
        }

        // Another impulse may lie in one or two of the pieces around it, but a strong preamble fills more.
        const int PiecesOnEachSide = 4;
        const int PieceSamples = SurroundingSamples / PiecesOnEachSide;
        float bar = Peak(start, end) / PeakOverSurroundings;
        int strongPieces = 0;
        for (int piece = 0; piece < PiecesOnEachSide; piece++)
        {
            int away = piece * PieceSamples;
            strongPieces += Peak(start - away - PieceSamples, start - away) > bar ? 1 : 0;
            strongPieces += Peak(end + away, end + away + PieceSamples) > bar ? 1 : 0;
        }

        return strongPieces <= 2;
    }
}
