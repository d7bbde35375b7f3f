using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.LinkLayer.Transfer;

namespace FsoLink.Runtime.LinkLayer.TransferFrames;

/// <summary>Sends a file as CCSDS transfer frames, or receives such frames, or both.</summary>
internal sealed class TransferFrameLink : ILinkLayer
{
    private readonly TransferFrameSender? _sender;
    private readonly TransferFrameReceiver? _receiver;

    /// <param name="link">Of the HPE format.</param>
    /// <param name="input">Null at an end that only receives.</param>
    /// <param name="destination">Null if what arrives is only to be counted.</param>
    /// <param name="onFault">Told if the output fails. Null at an end that only sends.</param>
    public TransferFrameLink(LinkParts link, Stream? input, ReceivedFile? destination, Action<Exception>? onFault)
    {
        int frameBytes = link.Profile.Get(HpeKeys.FrameBytes);
        int blockBits = ((HpeDesign)link.Format).Layout.Code.BlockBits;
        _sender = input is null ? null : new TransferFrameSender(input, frameBytes, blockBits);
        _receiver = onFault is null ? null : new TransferFrameReceiver(frameBytes, blockBits, destination, onFault);
    }

    public IPayloadSource? Source => _sender;

    public IPayloadSink? Sink => _receiver;

    public LinkReport Finish(LinkReport report) =>
        _receiver?.Finish(expectsFile: _sender is not null, report.FrameErrors + report.FramesLost) is { } file
            ? report with
            {
                Files = [file],
                Fault = report.Fault ?? _receiver.Fault,
            }
            : report;

    public void Close() => _sender?.Close();
}
