using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using FsoLink.Captures.Files;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Transfer;

/// <summary>
/// Puts a sent stream together again. Missing bytes are written as zeros, so that the rest keep their places.
/// </summary>
/// <param name="output">Where the bytes go.</param>
/// <param name="name">The output, for messages.</param>
/// <param name="onFault">Told if the output fails; nothing more is written after that.</param>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A delivering thread that was left behind may still be hashing; the finaliser frees it."
)]
internal sealed class StreamReassembler(Stream output, string name, Action<Exception> onFault) : IPayloadSink
{
    private const ulong WholeTrailer = (1UL << StreamFraming.TrailerBytes) - 1;

    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly List<ByteRange> _missing = [];
    private readonly byte[] _trailer = new byte[StreamFraming.TrailerBytes];
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _buffered;
    private ulong _trailerBytesSeen;
    private long _position;
    private long _missingBytes;
    private bool _failed;
    private bool _isMended;

    public bool SawStream { get; private set; }

    public void OnPayload(PayloadKind kind, ReadOnlySpan<byte> payload)
    {
        SawStream |= kind != PayloadKind.Test;
        if (kind == PayloadKind.Trailer)
        {
            for (int i = payload[0]; i < Math.Min(_trailer.Length, payload[0] + payload.Length - 1); i++)
            {
                _trailer[i] = payload[1 + i - payload[0]];
                _trailerBytesSeen |= 1UL << i;
            }
        }
        else if (kind != PayloadKind.Test)
        {
            ReadOnlySpan<byte> data = payload[StreamFraming.OffsetBytes..];
            data = kind == PayloadKind.Data ? data : data[..Math.Max(0, data.LastIndexOf(StreamFraming.EndMark))];
            int ahead = (int)(BinaryPrimitives.ReadUInt32LittleEndian(payload) - (uint)_position);
            if (ahead >= 0)
            {
                Skip(ahead);
                Append(data);
            }
            else
            {
                Mend(new ByteRange(_position + ahead, _position + ahead + data.Length), data);
            }
        }
    }

    public void Flush()
    {
        Span<byte> bytes = _buffer.AsSpan(0, _buffered);
        _buffered = 0;
        if (!_failed && !bytes.IsEmpty)
        {
            _hash.AppendData(bytes);
            Write(bytes);
        }
    }

    public TransferResult Finish()
    {
        long? length = _trailerBytesSeen == WholeTrailer ? BinaryPrimitives.ReadInt64LittleEndian(_trailer) : null;
        Flush();
        bool verified =
            !_failed
            && length == _position
            && _missingBytes == 0
            && Hash().AsSpan().SequenceEqual(_trailer.AsSpan(sizeof(long)));
        long received = _position - _missingBytes;
        long reached = _position;
        if (length > _position)
        {
            NoteMissing(length.Value - _position);
        }

        return new TransferResult(verified, length, received, reached, _missingBytes, _missing);
    }

    private byte[] Hash()
    {
        if (_isMended)
        {
            output.Position = 0;
        }

        return _isMended ? SHA256.HashData(output) : _hash.GetCurrentHash();
    }

    // Bytes from further back are a waveform that is being played again. They can fill a hole in a file, though not in
    // a pipe.
    private void Mend(ByteRange arrived, ReadOnlySpan<byte> data)
    {
        int index = _missing.FindIndex(hole => hole.Start <= arrived.Start && arrived.End <= hole.End);
        Flush();
        if (index < 0 || data.IsEmpty || _failed || output is not { CanSeek: true, CanRead: true })
        {
            return;
        }

        ByteRange[] rest = [_missing[index] with { End = arrived.Start }, _missing[index] with { Start = arrived.End }];
        _missing.RemoveAt(index);
        _missing.InsertRange(index, rest.Where(hole => hole.End > hole.Start));
        _missingBytes = _missingBytes - data.Length;
        _isMended = true;
        output.Position = arrived.Start;
        Write(data);
        output.Position = _position;
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            OutputFile.Write(output, bytes, name);
        }
        catch (IOException error)
        {
            _failed = true;
            onFault(error);
        }
    }

    private void NoteMissing(long count)
    {
        _missingBytes += count;
        if (_missing.Count < TransferResult.MaxRanges)
        {
            _missing.Add(new ByteRange(_position, _position + count));
        }
    }

    private void Skip(int count)
    {
        if (count > 0)
        {
            NoteMissing(count);
        }

        for (Span<byte> zeros = stackalloc byte[count > 0 ? 4096 : 0]; count > 0; count -= zeros.Length)
        {
            Append(zeros[..Math.Min(count, zeros.Length)]);
        }
    }

    private void Append(ReadOnlySpan<byte> data)
    {
        _position += data.Length;
        while (!data.IsEmpty)
        {
            int step = Math.Min(data.Length, _buffer.Length - _buffered);
            data[..step].CopyTo(_buffer.AsSpan(_buffered));
            data = data[step..];
            if ((_buffered += step) == _buffer.Length)
            {
                Flush();
            }
        }
    }
}
