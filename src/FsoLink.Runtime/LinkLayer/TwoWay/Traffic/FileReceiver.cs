using System.Buffers.Binary;
using System.Security.Cryptography;
using FsoLink.Runtime.LinkLayer.Transfer;

namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>
/// Adds a <see cref="FileSender"/>'s bytes to what it holds, and names the file once its hash is the sender's.
/// </summary>
internal sealed class FileReceiver : IDisposable
{
    private readonly ReceivedFile _file;
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private Reply? _reply;
    private bool _isReceiving;

    /// <summary>It reads through what an earlier run has left.</summary>
    public FileReceiver(ReceivedFile file)
    {
        _file = file;
        var buffer = new byte[1 << 16];
        for (int count; file.IsRandomAccess && (count = file.Stream.Read(buffer)) > 0; HeldBytes += count)
        {
            _hash.AppendData(buffer, 0, count);
        }
    }

    public long HeldBytes { get; private set; }

    /// <summary>Null until the sender has said.</summary>
    public long? Length { get; private set; }

    /// <summary>Where the first connection took it up.</summary>
    public long? ResumedAt { get; private set; }

    public FileVerdict? Verdict { get; private set; }

    public bool HasReplied => Volatile.Read(ref _reply) is null;

    public string? Path => _file.Path;

    public void Restart()
    {
        _isReceiving = false;
        var held = new byte[sizeof(long) + SHA256.HashSizeInBytes];
        BinaryPrimitives.WriteInt64LittleEndian(held, HeldBytes);
        _hash.GetCurrentHash(held.AsSpan(sizeof(long)));
        Volatile.Write(ref _reply, new Reply(MessageKind.FileHeld, held));
    }

    public Message? Take(Span<byte> bytes, long nowSample)
    {
        if (Interlocked.Exchange(ref _reply, null) is not { } reply)
        {
            return null;
        }

        reply.Bytes.CopyTo(bytes);
        return new Message(reply.Kind, reply.Bytes.Length, nowSample);
    }

    public bool TryDeliver(MessageKind kind, ReadOnlySpan<byte> bytes)
    {
        switch (kind)
        {
            case MessageKind.FileStart when bytes.Length == 2 * sizeof(long):
                Start(
                    BinaryPrimitives.ReadInt64LittleEndian(bytes),
                    BinaryPrimitives.ReadInt64LittleEndian(bytes[sizeof(long)..])
                );
                return true;
            case MessageKind.FileData:
                Add(bytes);
                return true;
            case MessageKind.FileEnd:
                End(bytes);
                return true;
            default:
                return kind == MessageKind.FileChecking;
        }
    }

    public void Dispose() => _hash.Dispose();

    private void Start(long offset, long length)
    {
        if (offset == 0 && HeldBytes > 0 && _file.TryEmpty())
        {
            _hash.GetHashAndReset();
            HeldBytes = 0;
        }

        _isReceiving = offset == HeldBytes && length >= offset && (Verdict != FileVerdict.Verified || length == offset);
        if (!_isReceiving)
        {
            Judge(FileVerdict.Refused);
            return;
        }

        Length = length;
        ResumedAt ??= offset;
    }

    private void Add(ReadOnlySpan<byte> bytes)
    {
        if (_isReceiving && bytes.Length <= Length - HeldBytes)
        {
            _file.Stream.Write(bytes);
            _hash.AppendData(bytes);
            HeldBytes += bytes.Length;
        }
    }

    private void End(ReadOnlySpan<byte> sendersHash)
    {
        if (!_isReceiving)
        {
            return;
        }

        _isReceiving = false;
        bool isWhole = HeldBytes == Length && sendersHash.SequenceEqual(_hash.GetCurrentHash());
        if (isWhole)
        {
            _file.Stream.Flush();
            _file.Commit();
        }

        Judge(isWhole ? FileVerdict.Verified : FileVerdict.WrongHash);
    }

    private void Judge(FileVerdict verdict)
    {
        Volatile.Write(ref _reply, new Reply(MessageKind.FileVerdict, [(byte)verdict]));

        // A file that is whole stays so, whatever is offered after it.
        Verdict = Verdict == FileVerdict.Verified ? Verdict : verdict;
    }

    private sealed record Reply(MessageKind Kind, byte[] Bytes);
}
