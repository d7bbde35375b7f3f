using System.Buffers.Binary;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.LinkLayer.TransferFrames;

/// <summary>
/// Takes a file as CCSDS transfer frames, puts the marker before each, and slices them into information blocks. Zeros
/// fill only the very last.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Its cancellation source has no timer, and so nothing to free.")]
internal sealed class TransferFrameSender : IPayloadSource, IClosable
{
    private const int MarkerBytes = FrameBits.MarkerBits / 8;

    private readonly Stream _input;
    private readonly int _blockBits;
    private readonly byte[] _frame;
    private readonly CancellationTokenSource _closed = new();
    private int _bitsLeft;
    private long _bytesRead;
    private bool _hasEnded;

    public TransferFrameSender(Stream input, int frameBytes, int blockBits)
    {
        Check(input, frameBytes);
        _input = input;
        _blockBits = blockBits;
        _frame = new byte[MarkerBytes + frameBytes];
        BinaryPrimitives.WriteUInt32BigEndian(_frame, FrameBits.Marker);
    }

    public bool IsStream => true;

    /// <summary>Refuses a file that is not whole frames. A pipe's length is known only at its end.</summary>
    public static void Check(Stream input, int frameBytes)
    {
        if (input.CanSeek && input.Length - input.Position is > 0 and long length && length % frameBytes != 0)
        {
            throw NotWholeFrames(length, frameBytes);
        }
    }

    public Payload? Next(long frameNumber, Span<byte> room)
    {
        int filled = 0;
        while (filled < _blockBits && (_bitsLeft > 0 || TryReadFrame()))
        {
            int count = Math.Min(_bitsLeft, _blockBits - filled);
            FrameBits.Copy(_frame, 8 * _frame.Length - _bitsLeft, room, filled, count);
            _bitsLeft -= count;
            filled += count;
        }

        // A stream that is stopped gets no zeros, so that it cannot pass for whole.
        return filled == 0 || _closed.IsCancellationRequested ? null : new Payload(PayloadKind.Data, (filled + 7) / 8);
    }

    public void Close() => _closed.Cancel();

    private static SettingsException NotWholeFrames(long length, int frameBytes)
    {
        int fitting = Enumerable
            .Range(1, 65536)
            .Where(bytes => length % bytes == 0)
            .MinBy(bytes => Math.Abs(Math.Log((double)bytes / frameBytes)));
        return new SettingsException(
            length == 0
                ? "There is nothing to send, and HPE has no way to say so."
                : $"HPE sends whole transfer frames and adds nothing, but {length:n0} bytes are not a multiple of "
                    + $"{HpeKeys.FrameBytes.Key}, which is {frameBytes}. Pad the file by "
                    + $"{frameBytes - length % frameBytes} bytes, or set {HpeKeys.FrameBytes.Key}={fitting}."
        );
    }

    private bool TryReadFrame()
    {
        int frameBytes = _frame.Length - MarkerBytes;
        int count = _hasEnded ? 0 : ReadFrame(_frame.AsMemory(MarkerBytes));
        _bytesRead += count;
        _hasEnded = count < frameBytes;
        if (_hasEnded && (count > 0 || _bytesRead == 0) && !_closed.IsCancellationRequested)
        {
            throw NotWholeFrames(_bytesRead, frameBytes);
        }

        _bitsLeft = _hasEnded ? 0 : 8 * _frame.Length;
        return !_hasEnded;
    }

    // A pipe can block for ever, so it is read on another thread, which is left behind if the link is closed.
    private int ReadFrame(Memory<byte> room)
    {
        if (_input.CanSeek)
        {
            return _input.ReadAtLeast(room.Span, room.Length, throwOnEndOfStream: false);
        }

        try
        {
            return ReadElsewhere(room).WaitAsync(_closed.Token).GetAwaiter().GetResult();
        }
        catch (OperationCanceledException)
        {
            return 0;
        }
    }

    private Task<int> ReadElsewhere(Memory<byte> room) =>
        Task.Run(() => _input.ReadAtLeast(room.Span, room.Length, throwOnEndOfStream: false));
}
