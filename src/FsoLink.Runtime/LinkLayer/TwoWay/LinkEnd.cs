using System.Numerics;
using FsoLink.Coding;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>
/// One end of a two-way link: plans the frames that it sends, and takes those that it hears. The two run on different
/// threads. The lock is never held while a segment is decoded or delivered, so neither holds up the transmitter.
/// </summary>
internal sealed class LinkEnd : IFramePlanner, IFrameObserver
{
    // After so many of the longest frames with no news, the beam is taken to be blocked.
    private const int SilentFrames = 4;

    // A frame with no segments is cheap, so its header has at least two copies.
    private const int FastestIdleMode = 8;

    private readonly Lock _lock = new();
    private readonly EndSettings _settings;
    private readonly LinkClock _clock;
    private readonly Connection _connection;
    private readonly ArqSender _sender;
    private readonly ArqReceiver _receiver = new();
    private readonly SoftCombiner? _combiner;
    private readonly MessageUnpacker _unpacker;
    private readonly ModeChooser _chooser;
    private AdaptiveMode _modePeerWants = AdaptiveMode.Slowest;
    private long _framesSent;

    // The peer's last frame that was heard here, and when.
    private ushort _heardFrame;
    private long _heardSample;

    // This end's last frame that the peer has heard, and when that became known.
    private long _frameHeardByPeer = -1;
    private long _newsSample;

    public LinkEnd(EndSettings settings, ITraffic traffic, LinkClock clock)
    {
        _settings = settings;
        _clock = clock;
        Traffic = traffic;
        Lifetime = new Lifetime(settings, traffic, clock);
        _connection = new Connection(settings.Seed);
        _sender = new ArqSender(new MessagePacker(traffic, clock), Sent);
        _unpacker = new MessageUnpacker(traffic, Received);
        _combiner = settings.Combines ? new SoftCombiner() : null;
        _chooser = new ModeChooser(settings.Combines);
    }

    public LinkSide Side => _settings.Side;

    public ITraffic Traffic { get; }

    public Lifetime Lifetime { get; }

    public DirectionMeter Sent { get; } = new();

    public DirectionMeter Received { get; } = new();

    /// <summary>How many have opened.</summary>
    public long Connections { get; private set; }

    public bool IsOpen => _connection.IsOpen;

    public bool HasHeardPeer { get; private set; }

    /// <summary>The kind of the last message that this end's traffic had no use for.</summary>
    public MessageKind Unwanted => _unpacker.Unwanted;

    long IFramePlanner.PayloadFrames => Volatile.Read(ref _framesSent);

    bool IFramePlanner.IsEnding => Lifetime.IsClosing;

    SymbolTap? IFrameObserver.OnSymbols => null;

    private static long SilentSamples => (long)SilentFrames * AdaptiveFormat.LongestFrameSamples;

    public void OnSent(long samples) => _clock.Samples = samples;

    public bool TryPlan(out AdaptiveHeader header, Span<byte> segments)
    {
        lock (_lock)
        {
            _sender.GiveUpBefore(_clock.Samples - Traffic.DeadlineSamples);
            header = PlanHeader(segments);
            WriteControl(ref header);
            Lifetime.Update(_sender.IsIdle);
            Sent.Add(header);
            _framesSent++;
            return !Lifetime.IsOver;
        }
    }

    public void OnDecoded(
        in FrameSlot slot,
        in FrameVerdict verdict,
        ReadOnlySpan<float> softValues,
        ReadOnlySpan<byte> payload
    )
    {
        FrameSummary frame = FrameSummary.Of(softValues);
        AdaptiveHeader header = frame.Header;
        if (!header.IsTwoWay || header.Sender == Side)
        {
            return;
        }

        if (_clock.Samples - _heardSample > SilentSamples)
        {
            _chooser.Doubt();
        }

        HasHeardPeer = true;
        _heardSample = _clock.Samples;
        _chooser.Add(frame, BitOperations.PopCount(verdict.FailedSegments));
        if (ReadControl(header))
        {
            Received.Add(header);
            AddSegments(header, verdict.FailedSegments, softValues, payload);
            _chooser.AddFailedSums(frame, _combiner?.TakeFailures() ?? 0);
            DeliverSegments();
        }
    }

    private AdaptiveHeader PlanHeader(Span<byte> segments)
    {
        AdaptiveMode mode = _settings.FixedMode ?? _modePeerWants;
        bool isHeard = _connection.IsOpen && _clock.Samples - _newsSample <= SilentSamples;
        SegmentList list = isHeard
            ? _sender.Plan(_framesSent, mode.MostSegments, takesFresh: !Lifetime.IsClosing, segments)
            : default;
        int idleMode = isHeard ? Math.Min(_modePeerWants.Index, FastestIdleMode) : AdaptiveMode.Slowest.Index;
        return new AdaptiveHeader
        {
            ModeIndex = list.Count > 0 ? mode.Index : idleMode,
            IsTwoWay = true,
            Sender = Side,
            Number = (int)(_framesSent & (1 << AdaptiveHeader.NumberBits) - 1),
            Session = _connection.Session,
            Segments = list,
        };
    }

    private void WriteControl(ref AdaptiveHeader header)
    {
        var bits = new BitWriter(header.Control, ControlField.Bits);
        new LinkControl
        {
            EchoedSession = _connection.PeerSession,
            IsOpen = _connection.IsOpen,
            WantedMode = _chooser.Wanted.Index,
            IsClosing = Lifetime.IsClosing,
            HeardFrame = _heardFrame,
            NextExpected = (ushort)_receiver.NextExpected,
            Floor = (ushort)_sender.Floor,
        }.Write(ref bits);
        _receiver.WriteReport(ref bits);
    }

    // False unless the frame is of the open connection, and its sender knows that.
    private bool ReadControl(in AdaptiveHeader header)
    {
        var bits = new BitReader(header.Control, ControlField.Bits);
        LinkControl control = LinkControl.Read(ref bits);
        lock (_lock)
        {
            _modePeerWants = AdaptiveMode.All[control.WantedMode];
            ConnectionEvent heard = _connection.Hear(header.Session, control.EchoedSession);
            if (heard == ConnectionEvent.Opened)
            {
                Open(header);
            }

            if (heard is not (ConnectionEvent.Opened or ConnectionEvent.Heard) || !control.IsOpen)
            {
                return false;
            }

            ReadReport(control, ref bits);
            return true;
        }
    }

    private void Open(in AdaptiveHeader first)
    {
        _sender.Reset();
        _receiver.Reset();
        _combiner?.Reset();
        _unpacker.Reset();
        Traffic.Restart();
        Lifetime.NoteOpened();
        Lifetime.IsPeerClosing = false;
        Connections++;

        // Its segments have not been taken yet.
        _heardFrame = (ushort)(first.Number - 1);
        _newsSample = _clock.Samples;
    }

    private void ReadReport(in LinkControl control, ref BitReader report)
    {
        if (control.HeardFrame != (ushort)_frameHeardByPeer)
        {
            long lastSent = _framesSent - 1;
            _frameHeardByPeer = lastSent - (ushort)(lastSent - control.HeardFrame);
            _newsSample = _clock.Samples;
        }

        if (_sender.OnReport(control.NextExpected, _frameHeardByPeer, ref report, _clock.Samples))
        {
            Lifetime.NoteProgress();
        }

        if (_receiver.SkipTo(control.Floor))
        {
            _unpacker.Reset();
        }

        Lifetime.IsPeerClosing |= control.IsClosing;
    }

    private void AddSegments(
        in AdaptiveHeader header,
        uint failedSegments,
        ReadOnlySpan<float> softValues,
        ReadOnlySpan<byte> payload
    )
    {
        for (int index = 0; index < header.Segments.Count; index++)
        {
            if (_receiver.Wanted(header.Segments.NumberAt(index)) is not { } number)
            {
                continue;
            }

            ReadOnlySpan<byte> segment = payload.Slice(index * Segment.Bytes, Segment.Bytes);
            if ((failedSegments >> index & 1) != 0)
            {
                ReadOnlySpan<float> llrs = FrameSummary.Llrs(softValues, header.Mode, index);
                segment = _combiner is null ? [] : _combiner.Add(number, llrs, header.Mode, header.Session, _receiver);
                Received.Combined += segment.IsEmpty ? 0 : 1;
            }

            if (!segment.IsEmpty)
            {
                lock (_lock)
                {
                    _receiver.Add(number, segment);
                }
            }
        }

        // Only now may a report say that the frame was heard, or its segments would be taken for lost.
        lock (_lock)
        {
            _heardFrame = (ushort)header.Number;
        }
    }

    private void DeliverSegments()
    {
        while (_receiver.Ready is { IsEmpty: false } segment)
        {
            long messagesBefore = _unpacker.Messages;
            _unpacker.Unpack(segment);
            lock (_lock)
            {
                _receiver.Advance();
                if (_unpacker.Messages > messagesBefore)
                {
                    Lifetime.NoteProgress();
                }
            }
        }
    }
}
