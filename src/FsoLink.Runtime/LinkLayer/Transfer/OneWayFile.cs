using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>Sends a file or a pipe with no retransmission, or receives such files, or both.</summary>
/// <param name="sender">Null at an end that only receives.</param>
/// <param name="reassembler">Null at an end that only sends.</param>
internal sealed class OneWayFile(StreamSender? sender, StreamReassembler? reassembler) : ILinkLayer
{
    public IPayloadSource? Source => sender;

    public IPayloadSink? Sink => reassembler;

    public LinkReport Finish(LinkReport report)
    {
        if (reassembler is null)
        {
            return report;
        }

        IReadOnlyList<TransferResult> files = reassembler.Finish(expectsFile: sender is not null);
        return report with { Files = files, Fault = report.Fault ?? reassembler.Fault };
    }

    public void Close() => sender?.Close();
}
