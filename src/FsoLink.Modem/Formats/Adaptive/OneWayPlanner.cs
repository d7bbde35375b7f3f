namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>With no way back there is one mode and no second try: a lead-in, the payloads, and a lead-out.</summary>
internal sealed class OneWayPlanner(IPayloadSource source, AdaptiveMode mode, long extraTailSamples) : IFramePlanner
{
    public const int LeadInFrames = 8;

    private const int LeadOutFrames = 2;

    private long _idleFrames;
    private long _payloadFrames;
    private volatile bool _isEnding;

    public static int IdleFrameSamples => AdaptiveMode.Slowest.FrameSamples(segments: 0);

    public long PayloadFrames => Volatile.Read(ref _payloadFrames);

    public bool IsEnding => _isEnding;

    public bool TryPlan(out AdaptiveHeader header, Span<byte> segments)
    {
        header = new AdaptiveHeader { Number = (int)(_payloadFrames & (1 << AdaptiveHeader.NumberBits) - 1) };
        Span<byte> room = segments[..(mode.MostSegments * Segment.Bytes)];
        bool isLeadIn = _idleFrames < LeadInFrames;
        if (!isLeadIn && !_isEnding && source.Next(_payloadFrames, room) is { } payload)
        {
            room[payload.Bytes..].Clear();
            int count = Math.Max(1, (payload.Bytes + Segment.Bytes - 1) / Segment.Bytes);
            header.ModeIndex = mode.Index;
            header.Segments = new SegmentList(0, 0, (ushort)(_payloadFrames * AdaptiveFrame.MostSegments), count);
            new OneWayControl(OneWayStage.Payload, payload.Kind, source.IsStream).WriteTo(ref header);
            Volatile.Write(ref _payloadFrames, _payloadFrames + 1);
            return true;
        }

        _isEnding = !isLeadIn;
        header.Session = (int)_idleFrames;
        new OneWayControl(isLeadIn ? OneWayStage.LeadIn : OneWayStage.LeadOut, default, source.IsStream).WriteTo(
            ref header
        );
        return _idleFrames++ < LeadInFrames + LeadOutFrames + extraTailSamples / IdleFrameSamples;
    }
}
