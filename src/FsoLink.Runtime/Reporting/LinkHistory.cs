using System.Threading.Channels;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Reporting;

/// <summary>The counts since the start, as they stood at the end of a second.</summary>
internal readonly record struct LinkSecond(
    SignalSecond Signal,
    long Received,
    long Failed,
    long Lost,
    long Bits,
    long BitErrors,
    long ChannelBits,
    long ChannelBitErrors,
    OutageTotals Outages
)
{
    /// <summary>Of the failed frames, those that a two-way link repairs.</summary>
    public long Repairable { get; init; }
}

/// <summary>
/// Passes a link's seconds from the thread that delivers frames to the one that logs them. The end of a second travels
/// through the decoders with the frames, so its counts are the same however fast the machine is.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LinkHistory
{
    // If the log is stuck for longer, it loses its oldest rows. The counts in those that follow are still whole.
    private const int MostSeconds = 4096;

    private readonly Channel<LinkSecond> _seconds = Channel.CreateBounded<LinkSecond>(
        new BoundedChannelOptions(MostSeconds) { FullMode = BoundedChannelFullMode.DropOldest }
    );

    /// <summary>Never waits.</summary>
    internal void Add(in SignalSecond signal, FrameTally tally) =>
        _seconds.Writer.TryWrite(
            new LinkSecond(
                signal,
                tally.Received,
                tally.Failed,
                tally.Lost,
                tally.TestBits,
                tally.TestBitErrors,
                tally.ChannelBits,
                tally.ChannelBitErrors,
                tally.Outages.Totals()
            )
            {
                Repairable = tally.Repairable,
            }
        );

    internal bool TryTake(out LinkSecond second) => _seconds.Reader.TryRead(out second);
}
