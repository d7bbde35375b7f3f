using FsoLink.Modem.Formats;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Pipeline;

/// <summary>Counts what became of each frame. One thread adds; others may read for display.</summary>
/// <param name="frameLimit">
/// How many payload frames there are, as far as is known. A fade can hide where they end.
/// </param>
/// <param name="payloads">Where good payloads go.</param>
[Experimental("FsoLinkInternal")]
public sealed class FrameTally(Func<long> frameLimit, IPayloadSink? payloads = null)
{
    // A lost frame is plotted as if its bits had been guessed.
    private const double GuessingBer = 0.5;

    private long _settledLost;
    private long _overdue;

    internal IPayloadSink? Payloads => payloads;

    /// <summary>Null unless plots are wanted.</summary>
    internal LinkTrace? Trace { get; init; }

    /// <summary>Null unless each second is to be logged.</summary>
    internal LinkHistory? History { get; init; }

    /// <summary>Null unless each frame is wanted.</summary>
    internal IFrameObserver? Observer { get; init; }

    public OutageMeter Outages { get; } = new();

    public long Received { get; private set; }

    public long Failed { get; private set; }

    /// <summary>Of <see cref="Failed"/>, those of a two-way link, which sends their failed segments again.</summary>
    public long Repairable { get; private set; }

    /// <summary>With those that are overdue in an outage that has not ended.</summary>
    public long Lost { get; private set; }

    /// <summary>Of <see cref="Lost"/>, those that fell in samples that the host dropped.</summary>
    public long LostToHost { get; private set; }

    /// <summary>Frames of every fate.</summary>
    public long Counted => Received + Failed + Lost;

    /// <summary>One more than the highest frame number that is settled.</summary>
    public long NumberReached { get; private set; }

    /// <summary>Of the frames received.</summary>
    public long PayloadBits { get; private set; }

    public long TestBits { get; private set; }

    public long TestBitErrors { get; private set; }

    public double TestBitErrorSquares { get; private set; }

    public long ChannelBits { get; private set; }

    public long ChannelBitErrors { get; private set; }

    internal void AddDecoded(
        in FrameSlot slot,
        in FrameVerdict verdict,
        ReadOnlySpan<byte> payload,
        ReadOnlySpan<float> softValues = default
    )
    {
        if (verdict.Kind is { } kind)
        {
            Received++;
            PayloadBits += payload.Length * 8;
            Outages.AddReceived(slot.Samples);
            payloads?.OnPayload(slot, kind, payload);
        }
        else if (slot.BeforeJoin || slot.Number >= frameLimit())
        {
            return;
        }
        else if (slot.HitByHost)
        {
            AddLost(slot, 1);
            return;
        }
        else if (verdict.FailedSegments != 0)
        {
            Failed++;
            Repairable++;
            Outages.AddReceived(slot.Samples);
        }
        else
        {
            Failed++;
            Outages.AddMissed(1, slot.Samples);
        }

        Observer?.OnDecoded(slot, verdict, softValues, payload);
        NumberReached = Math.Max(NumberReached, slot.Number + 1);
        double preFecBer =
            verdict.ChannelBits > 0 ? (double)verdict.ChannelBitErrors / verdict.ChannelBits : GuessingBer;
        Trace?.AddFrames(slot, 1, received: verdict.Kind is not null, preFecBer);
        TestBits += slot.IsTest ? payload.Length * 8 : 0;
        TestBitErrors += verdict.BitErrors;
        TestBitErrorSquares += (double)verdict.BitErrors * verdict.BitErrors;
        ChannelBits += verdict.ChannelBits;
        ChannelBitErrors += verdict.ChannelBitErrors;
    }

    internal void AddLost(in FrameSlot first, long count)
    {
        count = WithinLimit(first, count);
        if (count == 0)
        {
            return;
        }

        Trace?.AddFrames(first, count, received: false, GuessingBer);
        Outages.AddMissed(count, first.Samples);
        _settledLost += count;
        LostToHost += first.HitByHost ? count : 0;
        if (!first.IsUnnumbered)
        {
            NumberReached = Math.Max(NumberReached, first.Number + count);
        }

        // These take the place of overdue ones, so that the count on display does not jump.
        SetOverdue(Math.Max(0, _overdue - count), first.Samples);
    }

    internal void SetOverdue(in FrameSlot first, long count) => SetOverdue(WithinLimit(first, count), first.Samples);

    private void SetOverdue(long frames, int frameSamples)
    {
        _overdue = frames;
        Lost = _settledLost + frames;
        Outages.SetOverdue(frames, frameSamples);
    }

    private long WithinLimit(in FrameSlot first, long count) => Math.Clamp(frameLimit() - first.Number, 0, count);
}
