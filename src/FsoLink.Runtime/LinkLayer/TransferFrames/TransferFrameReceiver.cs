using FsoLink.Modem.Formats;
using FsoLink.Runtime.LinkLayer.Transfer;

namespace FsoLink.Runtime.LinkLayer.TransferFrames;

/// <summary>
/// Writes the transfer frames that arrive, with zeros in place of any that are missing. There is no hash to check: the
/// file is whole if every codeword's CRC held, from the first frame to the closing zeros.
/// </summary>
internal sealed class TransferFrameReceiver : IPayloadSink
{
    private readonly int _frameBytes;
    private readonly bool _hasDestination;
    private readonly Action<Exception> _onFault;
    private readonly IncomingFile _file;
    private readonly TransferFrameFinder _finder;
    private FrameSlot? _last;
    private long _blocksMissed;

    /// <param name="frameBytes">Of a transfer frame.</param>
    /// <param name="blockBits">Of an information block.</param>
    /// <param name="destination">Null only counts.</param>
    /// <param name="onFault">Told if the output fails; nothing more is written after that.</param>
    public TransferFrameReceiver(int frameBytes, int blockBits, ReceivedFile? destination, Action<Exception> onFault)
    {
        _frameBytes = frameBytes;
        _hasDestination = destination is not null;
        _onFault = onFault;
        _file = new IncomingFile(destination ?? ReceivedFile.Nowhere());
        _finder = new TransferFrameFinder(frameBytes, blockBits, (number, frame) =>
            _file.Append(number * frameBytes, frame)
        );
    }

    /// <summary>Why the output failed, if it did.</summary>
    public Exception? Fault { get; private set; }

    public void OnPayload(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload)
    {
        if (kind == PayloadKind.Test || Fault is not null)
        {
            return;
        }

        try
        {
            NoteGapBefore(slot);
            _finder.Add(payload);
            _last = slot;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Fail(error);
        }
    }

    public void Flush()
    {
        try
        {
            _file.Flush();
        }
        catch (IOException error)
        {
            Fail(error);
        }
    }

    /// <summary>Null if nothing came, and nothing was expected.</summary>
    /// <param name="expectsFile">Whether this end sent one.</param>
    /// <param name="codewordsMissed">All that failed or were lost, which tells whether any came after the last.</param>
    public TransferResult? Finish(bool expectsFile, long codewordsMissed)
    {
        if (_last is null && !expectsFile && !_hasDestination)
        {
            return null;
        }

        bool hasEnd = false;
        try
        {
            _finder.Break(0);
            _file.Flush();
            hasEnd = _finder.IsClosed || (_finder.EndsWithBlock && codewordsMissed <= _blocksMissed);
            if (hasEnd && Fault is null && _file.Result().MissingBytes == 0)
            {
                _file.Place.Commit();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Fail(error);
        }

        TransferResult result = _file.Result();
        return result with
        {
            Verified = hasEnd && Fault is null && result.MissingBytes == 0,
            Length = hasEnd ? result.Reached : null,
            Frames = new TransferFrameFacts(_frameBytes, _finder.OtherFrameBytes),
        };
    }

    private void NoteGapBefore(in FrameSlot slot)
    {
        bool isSameTransmission = slot.Transmission == _last?.Transmission;
        long missed = slot.Number - (isSameTransmission ? _last!.Value.Number + 1 : 0);
        _blocksMissed += missed;
        if (_last is not null && (!isSameTransmission || _finder.IsClosed))
        {
            // After the closing zeros, what was counted as lost may only be the time between two transmissions.
            _finder.Restart(isSameTransmission ? 0 : missed);
        }
        else if (missed > 0)
        {
            _finder.Break(missed);
        }
    }

    private void Fail(Exception error)
    {
        Fault ??= error;
        _onFault(error);
    }
}
