using System.Buffers.Binary;
using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>
/// Puts sent files together again. Each transmission is received into a place of its own. If it proves to be the file
/// before it, as from a looping waveform, it fills that one's holes and is removed. Otherwise both are kept.
/// </summary>
/// <param name="destination">Where the first file goes, and the name of later ones. Null only verifies.</param>
/// <param name="onFault">Told if the output fails; nothing more is written after that.</param>
internal sealed class StreamReassembler(ReceivedFile? destination, Action<Exception> onFault) : IPayloadSink
{
    private const int MaxFiles = 10_000;

    private readonly ReceivedFile _first = destination ?? ReceivedFile.Nowhere();
    private readonly List<TransferResult> _closed = [];

    // The last distinct file, which later transmissions may still mend, and the transmission that is coming in.
    private IncomingFile? _earlier;
    private IncomingFile? _current;
    private FrameSlot _lastSlot;

    /// <summary>Why the output failed, if it did.</summary>
    public Exception? Fault { get; private set; }

    public void OnPayload(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload)
    {
        if (kind is PayloadKind.Test or PayloadKind.Segments || Fault is not null)
        {
            return;
        }

        try
        {
            if (slot.Transmission != _lastSlot.Transmission)
            {
                EndTransmission();
            }

            if (kind == PayloadKind.Trailer)
            {
                AddTrailer(payload);
            }
            else
            {
                AddData(slot, kind, payload);
            }

            _lastSlot = slot;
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
            _current?.Flush();
        }
        catch (IOException error)
        {
            Fail(error);
        }
    }

    /// <summary>How each file arrived. Where one was expected, there is a result even if nothing came.</summary>
    public IReadOnlyList<TransferResult> Finish(bool expectsFile)
    {
        if (_earlier is null && (expectsFile || destination is not null))
        {
            _ = Current();
        }

        try
        {
            if (Fault is null)
            {
                EndTransmission();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Fail(error);
        }

        Close(_earlier);
        Close(_current);
        return _closed;
    }

    private IncomingFile Current()
    {
        if (_current is null && _closed.Count + 1 >= MaxFiles)
        {
            throw new IOException($"More than {MaxFiles:n0} files have arrived, which is the most that one run takes.");
        }

        return _current ??= new IncomingFile(_earlier is null ? _first : _first.Later(_closed.Count + 2));
    }

    private void AddTrailer(ReadOnlySpan<byte> payload)
    {
        IncomingFile file = Current();
        if (file.Trailer.IsWhole)
        {
            return;
        }

        // A file takes its name as soon as it is whole, unless it is only a repeat of the last.
        file.Trailer.Add(payload);
        if (file.Trailer.IsWhole && file.Verify() && _earlier?.AgreesWith(file) != true)
        {
            file.Place.Commit();
        }
    }

    private void AddData(in FrameSlot slot, PayloadKind kind, ReadOnlySpan<byte> payload)
    {
        uint lowOffset = BinaryPrimitives.ReadUInt32LittleEndian(payload);
        ReadOnlySpan<byte> data = payload[StreamFraming.OffsetBytes..];
        if (kind == PayloadKind.ShortData)
        {
            data = data[..Math.Max(0, data.LastIndexOf(StreamFraming.EndMark))];
        }

        if (_current is not null && StartsAgain(_current, lowOffset, slot))
        {
            EndTransmission();
        }

        IncomingFile file = Current();
        file.Append(file.Reached + (lowOffset - (uint)file.Reached), data);
    }

    // A fade can hide that the transmitter has restarted. Then data follows a trailer, or the offset goes back: only
    // its low 32 bits are sent, so that looks like a step forward by more than the missing frames could hold.
    private bool StartsAgain(IncomingFile file, uint lowOffset, in FrameSlot slot)
    {
        uint step = lowOffset - (uint)file.Reached;
        double room = (double)(slot.Number - _lastSlot.Number) * slot.PayloadBytes;
        return file.Trailer.IsWhole || step > Math.Max(room, int.MaxValue);
    }

    private void EndTransmission()
    {
        if (_current is not { } ended)
        {
            return;
        }

        ended.Verify();
        if (_earlier is not null && Absorbs(_earlier, ended))
        {
            ended.Place.Discard();
        }
        else
        {
            ended.IsSealed = _earlier is not null && _first.TryAppend(ended.Place);
            Close(_earlier);
            _earlier = ended;
        }

        _current = null;
        if (_earlier.Verify())
        {
            _earlier.Place.Commit();
        }
    }

    private static bool Absorbs(IncomingFile earlier, IncomingFile later)
    {
        if (!earlier.AgreesWith(later))
        {
            return false;
        }

        // A whole file is never given up for one on disk that could not be mended.
        earlier.MendFrom(later);
        return earlier.Verify() || !later.IsVerified || later.Place.Path is null;
    }

    // The first place belongs to the caller.
    private void Close(IncomingFile? file)
    {
        if (file is not null)
        {
            _closed.Add(file.Result());
            if (file.Place != _first)
            {
                file.Place.Dispose();
            }
        }
    }

    private void Fail(Exception error)
    {
        Fault ??= error;
        onFault(error);
    }
}
