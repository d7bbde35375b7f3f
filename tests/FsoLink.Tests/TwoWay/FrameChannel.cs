using System.Numerics;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Tests.TwoWay;

/// <summary>What befalls the frames in one direction.</summary>
/// <param name="Loss">The share that never arrive.</param>
/// <param name="Damage">The share of segments that fail.</param>
/// <param name="Repeat">The share that arrive a second time, much later.</param>
/// <param name="DelayFrames">Every frame's.</param>
/// <param name="JitterFrames">Up to so much more, which changes their order.</param>
internal sealed record Mishaps(
    double Loss = 0,
    double Damage = 0,
    double Repeat = 0,
    int DelayFrames = 0,
    int JitterFrames = 0
);

/// <summary>Carries one end's frames to another with no modem between, so that a test can choose their fates.</summary>
internal sealed class FrameChannel(Mishaps mishaps, int seed)
{
    private const int MostRepeatFrames = 200;

    private readonly Random _random = new(seed);
    private readonly PriorityQueue<(AdaptiveHeader Header, byte[] Segments), (long Step, long Order)> _flying = new();
    private readonly byte[] _segments = new byte[AdaptiveFrame.MostSegments * Segment.Bytes];
    private readonly float[] _softValues = new float[FrameSummary.MostSoftValues];
    private long _step;
    private long _samples;

    public bool IsBlocked { get; set; }

    public static LinkEnd End(LinkSide side, ITraffic traffic, ulong seed = 0, LinkClock? clock = null) =>
        new(
            new EndSettings(side)
            {
                Combines = false,
                Seed = 2 * seed + (ulong)side,
                LingerSamples = long.MaxValue,
            },
            traffic,
            clock ?? new LinkClock()
        );

    /// <summary>Sends one frame, and delivers those that are due.</summary>
    public void Step(LinkEnd from, LinkEnd to)
    {
        from.TryPlan(out AdaptiveHeader header, _segments);
        from.OnSent(_samples += AdaptiveFormat.LongestFrameSamples / 16);
        if (!IsBlocked && _random.NextDouble() >= mishaps.Loss)
        {
            Launch(header, mishaps.DelayFrames + _random.Next(mishaps.JitterFrames + 1));
        }

        if (_random.NextDouble() < mishaps.Repeat)
        {
            Launch(header, mishaps.DelayFrames + _random.Next(MostRepeatFrames));
        }

        for (_step++; _flying.TryPeek(out var frame, out var due) && due.Step < _step; _flying.Dequeue())
        {
            Deliver(frame.Header, [.. frame.Segments], to);
        }
    }

    private void Launch(in AdaptiveHeader header, int delayFrames) =>
        _flying.Enqueue((header, _segments[..(header.Segments.Count * Segment.Bytes)]), (_step + delayFrames, _step));

    private void Deliver(in AdaptiveHeader header, byte[] segments, LinkEnd to)
    {
        uint failed = 0;
        for (int index = 0; index < header.Segments.Count; index++)
        {
            if (_random.NextDouble() < mishaps.Damage)
            {
                failed |= 1u << index;
                segments[index * Segment.Bytes + 7] ^= 1;
            }
        }

        new FrameSummary(header, Vector3.One).WriteTo(_softValues);
        to.OnDecoded(default, new FrameVerdict { FailedSegments = failed }, _softValues, segments);
    }
}
