using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Runtime.Pipeline;

/// <summary>Takes the payloads whose CRC held, in order.</summary>
internal interface IPayloadSink
{
    void OnPayload(PayloadKind kind, ReadOnlySpan<byte> payload);

    /// <summary>No more payloads are at hand for now.</summary>
    void Flush();
}

/// <summary>Counts what became of each frame. One thread adds; others may read for display.</summary>
/// <param name="frameLimit">
/// How many payload frames there are, as far as is known. A fade can hide where they end.
/// </param>
/// <param name="payloads">Where good payloads go.</param>
internal sealed class FrameTally(Func<long> frameLimit, IPayloadSink? payloads = null)
{
    public IPayloadSink? Payloads => payloads;

    /// <summary>Null unless plots are wanted.</summary>
    public LinkTrace? Trace { get; init; }

    public long Received { get; private set; }

    public long Failed { get; private set; }

    public long Lost { get; private set; }

    /// <summary>Of <see cref="Lost"/>, those that fell in samples that the host dropped.</summary>
    public long LostToHost { get; private set; }

    /// <summary>One more than the highest frame number counted.</summary>
    public long NumberReached { get; private set; }

    public long TestBits { get; private set; }

    public long TestBitErrors { get; private set; }

    public double TestBitErrorSquares { get; private set; }

    public long ChannelBits { get; private set; }

    public long ChannelBitErrors { get; private set; }

    public void AddDecoded(FrameSlot slot, FrameVerdict verdict, ReadOnlySpan<byte> payload)
    {
        if (verdict.Kind is { } kind)
        {
            Received++;
            payloads?.OnPayload(kind, payload);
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
        else
        {
            Failed++;
        }

        NumberReached = Math.Max(NumberReached, slot.Number + 1);
        Trace?.AddFrames(
            slot.EndSample,
            1,
            verdict.Kind is not null,
            verdict.ChannelBits > 0 ? (double)verdict.ChannelBitErrors / verdict.ChannelBits : 0.5
        );
        TestBits += slot.IsTest ? payload.Length * 8 : 0;
        TestBitErrors += verdict.BitErrors;
        TestBitErrorSquares += (double)verdict.BitErrors * verdict.BitErrors;
        ChannelBits += verdict.ChannelBits;
        ChannelBitErrors += verdict.ChannelBitErrors;
    }

    public void AddLost(FrameSlot first, long count)
    {
        count = Math.Min(count, frameLimit() - first.Number);
        if (count > 0)
        {
            Trace?.AddFrames(first.EndSample, count, received: false, preFecBer: 0.5);
            Lost += count;
            LostToHost += first.HitByHost ? count : 0;
            NumberReached = Math.Max(NumberReached, first.Number + count);
        }
    }
}
