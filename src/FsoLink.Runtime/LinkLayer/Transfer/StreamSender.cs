using System.Buffers.Binary;
using System.Security.Cryptography;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>Cuts a file or a pipe into payloads, and ends with its length and hash.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A transmitter thread that was left behind may still be hashing; the finaliser frees it."
)]
internal sealed class StreamSender : IPayloadSource, IClosable
{
    private const int Chunks = 4;
    private const int FewestTrailerCopies = 8;

    // The trailer is repeated for longer than most fades last.
    private const double TrailerSeconds = 0.02;

    private readonly Handoff<Chunk> _free = Handoff<Chunk>.Filled(Chunks, () => new Chunk());
    private readonly Handoff<Chunk> _filled = new(Chunks);
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly bool _waitForInput;
    private readonly double _frameSeconds;
    private Chunk? _chunk;
    private long _offset;
    private long _trailerFrames;
    private long _trailerCopies;
    private int _trailerOffset;
    private byte[]? _trailer;
    private volatile Exception? _readError;
    private volatile bool _closed;

    /// <param name="input">Read on a thread of its own, since a pipe can block for ever.</param>
    /// <param name="waitForInput">
    /// False for a paced link from a pipe, which sends empty frames while the pipe is quiet.
    /// </param>
    /// <param name="frameSeconds">A typical frame's time on the air.</param>
    public StreamSender(Stream input, bool waitForInput, double frameSeconds)
    {
        _waitForInput = waitForInput;
        _frameSeconds = frameSeconds;
        new Thread(() => ReadAll(input)) { Name = "send", IsBackground = true }.Start();
    }

    public bool IsStream => true;

    public Payload? Next(long frameNumber, Span<byte> room)
    {
        if (_trailer is null)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(room, (uint)_offset);
            Span<byte> data = room[StreamFraming.OffsetBytes..];
            int count = Take(data);
            if (count == data.Length)
            {
                return new Payload(PayloadKind.Data, room.Length);
            }

            if (count > 0 || _trailer is null)
            {
                data[count] = StreamFraming.EndMark;
                return _closed ? null : new Payload(PayloadKind.ShortData, StreamFraming.OffsetBytes + count + 1);
            }
        }

        return NextTrailerPiece(_trailer, room);
    }

    /// <summary>Ends the stream with no trailer, so that it cannot pass for whole.</summary>
    public void Close()
    {
        _closed = true;
        _free.Close();
        _filled.Close();
    }

    private void ReadAll(Stream input)
    {
        try
        {
            for (bool more = true; more && _free.Take() is { } chunk; )
            {
                chunk.Length = input.Read(chunk.Bytes);
                chunk.Used = 0;
                more = chunk.Length > 0;
                _filled.Put(chunk);
            }
        }
        catch (Exception error)
        {
            _readError = error;
            _filled.Close();
        }
    }

    private int Take(Span<byte> data)
    {
        int count = 0;
        while (count < data.Length && (_chunk ??= _waitForInput ? _filled.Take() : _filled.TryTake()) is { } chunk)
        {
            if (chunk.Length == 0)
            {
                _trailer = [.. BitConverter.GetBytes(_offset), .. _hash.GetCurrentHash()];
                return count;
            }

            if (chunk.Used == 0)
            {
                _hash.AppendData(chunk.Bytes, 0, chunk.Length);
            }

            int step = Math.Min(data.Length - count, chunk.Length - chunk.Used);
            chunk.Bytes.AsSpan(chunk.Used, step).CopyTo(data[count..]);
            count += step;
            chunk.Used += step;
            _offset += step;
            if (chunk.Used == chunk.Length)
            {
                _free.Put(chunk);
                _chunk = null;
            }
        }

        return _readError is { } error
            ? throw new IOException($"Cannot read what is being sent: {error.Message}", error)
            : count;
    }

    private Payload? NextTrailerPiece(byte[] trailer, Span<byte> room)
    {
        if (_trailerCopies >= FewestTrailerCopies && _trailerFrames >= TrailerSeconds / _frameSeconds)
        {
            return null;
        }

        int count = Math.Min(room.Length - 1, trailer.Length - _trailerOffset);
        room[0] = (byte)_trailerOffset;
        trailer.AsSpan(_trailerOffset, count).CopyTo(room[1..]);
        _trailerFrames++;
        _trailerOffset += count;
        if (_trailerOffset == trailer.Length)
        {
            _trailerOffset = 0;
            _trailerCopies++;
        }

        return new Payload(PayloadKind.Trailer, 1 + count);
    }

    private sealed class Chunk
    {
        public byte[] Bytes { get; } = new byte[1 << 16];

        public int Length { get; set; }

        public int Used { get; set; }
    }
}
