using System.Buffers.Binary;
using System.Security.Cryptography;

namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>
/// Sends a file from where the receiver's copy ends. On each connection the receiver says how much it holds, with the
/// hash of that, and the sender goes on from there if its own file starts the same.
/// </summary>
internal sealed class FileSender(Stream file) : IDisposable
{
    private const int DataBytes = 4096;

    // The hash of what is held is worked out a little in each frame, so that the transmitter keeps its pace.
    private const int ChecksPerFrame = 2;
    private const long CheckedBytesPerNotice = 1 << 24;

    private readonly Lock _lock = new();
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly byte[] _heldHash = new byte[SHA256.HashSizeInBytes];
    private Step _step;
    private long _heldBytes;
    private long _position;
    private long _noticedBytes;

    private enum Step
    {
        Wait,
        Check,
        Send,
    }

    public long Length { get; } = file.Length;

    /// <summary>Where the first connection took it up.</summary>
    public long? ResumedAt { get; private set; }

    public FileVerdict? Verdict { get; private set; }

    public bool IsChecking => _step == Step.Check;

    public void Restart()
    {
        lock (_lock)
        {
            _step = Step.Wait;
        }
    }

    public Message? Take(Span<byte> bytes, long nowSample)
    {
        lock (_lock)
        {
            (MessageKind kind, int length) = _step switch
            {
                Step.Check => Check(bytes),
                Step.Send => Send(bytes),
                _ => default,
            };
            return kind == MessageKind.None ? null : new Message(kind, length, nowSample);
        }
    }

    public bool TryDeliver(MessageKind kind, ReadOnlySpan<byte> bytes)
    {
        lock (_lock)
        {
            if (kind == MessageKind.FileHeld && bytes.Length == sizeof(long) + SHA256.HashSizeInBytes)
            {
                _heldBytes = BinaryPrimitives.ReadInt64LittleEndian(bytes);
                bytes[sizeof(long)..].CopyTo(_heldHash);
                Rewind();
                _step = Step.Check;
                return true;
            }

            if (kind == MessageKind.FileVerdict && bytes.Length == 1)
            {
                Verdict = (FileVerdict)bytes[0];
                _step = Step.Wait;
                return true;
            }

            return false;
        }
    }

    public void Dispose() => _hash.Dispose();

    private (MessageKind, int) Check(Span<byte> bytes)
    {
        long target = _heldBytes <= Length ? _heldBytes : 0;
        for (int check = 0; check < ChecksPerFrame && _position < target; check++)
        {
            Read(bytes[..(int)Math.Min(bytes.Length, target - _position)]);
        }

        if (_position >= target)
        {
            return Start(bytes);
        }

        if (_position < _noticedBytes + CheckedBytesPerNotice)
        {
            return default;
        }

        _noticedBytes = _position;
        return (MessageKind.FileChecking, 0);
    }

    private (MessageKind, int) Start(Span<byte> bytes)
    {
        _hash.GetCurrentHash(bytes);
        if (!bytes.StartsWith(_heldHash))
        {
            Rewind();
        }

        ResumedAt ??= _position;
        BinaryPrimitives.WriteInt64LittleEndian(bytes, _position);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[sizeof(long)..], Length);
        _step = Step.Send;
        return (MessageKind.FileStart, 2 * sizeof(long));
    }

    private (MessageKind, int) Send(Span<byte> bytes)
    {
        if (_position == Length)
        {
            _step = Step.Wait;
            return (MessageKind.FileEnd, _hash.GetCurrentHash(bytes));
        }

        int count = (int)Math.Min(DataBytes, Length - _position);
        Read(bytes[..count]);
        return (MessageKind.FileData, count);
    }

    private void Rewind()
    {
        _hash.GetHashAndReset();
        file.Position = 0;
        _position = 0;
        _noticedBytes = 0;
    }

    private void Read(Span<byte> bytes)
    {
        if (file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
        {
            throw new IOException("The file has become shorter while it was being sent.");
        }

        _hash.AppendData(bytes);
        _position += bytes.Length;
    }
}
