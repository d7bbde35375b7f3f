using System.Diagnostics;
using System.Security.Cryptography;
using FsoLink.Captures.Files;

namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>
/// One file as far as it has arrived. Missing bytes read as zeros, so that the rest keep their places.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A delivering thread that was left behind may still be hashing; the finaliser frees it."
)]
internal sealed class IncomingFile(ReceivedFile place)
{
    private const int BufferBytes = 1 << 16;

    private static readonly byte[] Zeros = new byte[BufferBytes];

    private readonly IncrementalHash _runningHash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly byte[] _buffer = new byte[BufferBytes];

    // A pipe cannot be read back, so its first bytes are kept to know it by.
    private readonly byte[] _head = new byte[place.IsRandomAccess ? 0 : BufferBytes];

    // In order. Past the most that are listed, nothing from _unlistedFrom on is known to be there.
    private readonly List<ByteRange> _holes = [];
    private long _unlistedFrom = long.MaxValue;
    private long _missingBytes;
    private int _buffered;
    private bool _hadHoles;

    public ReceivedFile Place => place;

    public Trailer Trailer { get; } = new();

    /// <summary>The offset after the last byte received.</summary>
    public long Reached { get; private set; }

    /// <summary>Its length and hash are the sender's, as of the last <see cref="Verify"/>.</summary>
    public bool IsVerified { get; private set; }

    /// <summary>It has been passed on as it is, so it is too late to mend it.</summary>
    public bool IsSealed { get; set; }

    // Of the bytes that have come, those before this offset can be read again.
    private long ReadableEnd => Math.Min(Reached, place.IsRandomAccess ? _unlistedFrom : _head.Length);

    /// <summary>Adds bytes at or past the end.</summary>
    public void Append(long offset, ReadOnlySpan<byte> data)
    {
        Debug.Assert(offset >= Reached);
        if (offset > Reached)
        {
            Skip(offset - Reached);
        }

        if (Reached < _head.Length)
        {
            data[..Math.Min(data.Length, _head.Length - (int)Reached)].CopyTo(_head.AsSpan((int)Reached));
        }

        if (data.Length > _buffer.Length - _buffered)
        {
            Flush();
        }

        Reached += data.Length;
        if (data.Length > _buffer.Length)
        {
            Write(data);
            return;
        }

        data.CopyTo(_buffer.AsSpan(_buffered));
        _buffered += data.Length;
    }

    public void Flush()
    {
        int count = _buffered;
        _buffered = 0;
        if (count > 0)
        {
            Write(_buffer.AsSpan(0, count));
        }
    }

    /// <summary>Checks it against its trailer.</summary>
    public bool Verify()
    {
        Flush();
        IsVerified =
            IsVerified || (Trailer.Length == Reached && _missingBytes == 0 && Trailer.Hash.SequenceEqual(Hash()));
        return IsVerified;
    }

    /// <summary>Whether nothing that has come of the two says that they are different files.</summary>
    public bool AgreesWith(IncomingFile other)
    {
        if (Trailer.Contradicts(other.Trailer) || other.Reached > Trailer.Length || Reached > other.Trailer.Length)
        {
            return false;
        }

        if (Trailer.IsWhole && other.Trailer.IsWhole)
        {
            return true;
        }

        var mine = new byte[BufferBytes];
        var theirs = new byte[BufferBytes];
        return other
            .ReadablePieces(new ByteRange(0, ReadableEnd))
            .SelectMany(ReadablePieces)
            .All(piece => Read(piece, mine).SequenceEqual(other.Read(piece, theirs)));
    }

    /// <summary>
    /// Takes what it lacks from another transmission of the same file. A pipe's holes stay as they are.
    /// </summary>
    public void MendFrom(IncomingFile other)
    {
        Flush();
        Trailer.Add(other.Trailer);
        if (IsSealed || IsVerified)
        {
            return;
        }

        var bytes = new byte[BufferBytes];
        ByteRange[] fillable = place.IsRandomAccess ? [.. _holes.SelectMany(other.ReadablePieces)] : [];
        foreach (ByteRange piece in fillable)
        {
            Fill(piece, other.Read(piece, bytes));
        }

        foreach (ByteRange piece in other.ReadablePieces(new ByteRange(Reached, long.MaxValue)))
        {
            Append(piece.Start, other.Read(piece, bytes));
        }
    }

    public TransferResult Result()
    {
        long missingAtEnd = Math.Max(0, (Trailer.Length ?? 0) - Reached);
        List<ByteRange> missing = [.. _holes];
        if (missingAtEnd > 0 && missing.Count < TransferResult.MaxRanges)
        {
            missing.Add(new ByteRange(Reached, Reached + missingAtEnd));
        }

        return new TransferResult(
            IsVerified,
            Trailer.Length,
            Reached - _missingBytes,
            Reached,
            _missingBytes + missingAtEnd,
            missing
        )
        {
            Path = IsVerified || Reached > 0 ? place.Path : null,
        };
    }

    private byte[] Hash()
    {
        if (!_hadHoles)
        {
            return _runningHash.GetCurrentHash();
        }

        // The holes were filled out of order. Reading it all leaves the position at the end again.
        place.Stream.Position = 0;
        return SHA256.HashData(place.Stream);
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        OutputFile.Write(place.Stream, bytes, place.Name);
        _runningHash.AppendData(bytes);
    }

    private void Skip(long count)
    {
        Flush();
        if (_holes.Count < TransferResult.MaxRanges)
        {
            _holes.Add(new ByteRange(Reached, Reached + count));
        }
        else
        {
            _unlistedFrom = Math.Min(_unlistedFrom, Reached);
        }

        _hadHoles = true;
        _missingBytes += count;
        Reached += count;
        if (place.IsRandomAccess)
        {
            // A late join can leave gigabytes, which a file system need not store.
            place.Stream.Position = Reached;
            return;
        }

        for (; count > 0; count -= Zeros.Length)
        {
            OutputFile.Write(place.Stream, Zeros.AsSpan(0, (int)Math.Min(count, Zeros.Length)), place.Name);
        }
    }

    // The piece lies within one hole.
    private void Fill(ByteRange piece, ReadOnlySpan<byte> data)
    {
        place.Stream.Position = piece.Start;
        OutputFile.Write(place.Stream, data, place.Name);
        place.Stream.Position = Reached;

        int index = FirstHoleEndingAfter(piece.Start);
        ByteRange[] rest = [_holes[index] with { End = piece.Start }, _holes[index] with { Start = piece.End }];
        _holes.RemoveAt(index);
        _holes.InsertRange(index, rest.Where(hole => hole.End > hole.Start));
        _missingBytes -= data.Length;
    }

    // The parts of a range that have come and can be read again, none longer than a buffer.
    private IEnumerable<ByteRange> ReadablePieces(ByteRange range)
    {
        long end = Math.Min(range.End, ReadableEnd);
        for (long start = range.Start; start < end; )
        {
            int index = FirstHoleEndingAfter(start);
            ByteRange hole = index < _holes.Count ? _holes[index] : new ByteRange(end, end);
            if (hole.Start <= start)
            {
                start = hole.End;
                continue;
            }

            var piece = new ByteRange(start, Math.Min(start + BufferBytes, Math.Min(hole.Start, end)));
            start = piece.End;
            yield return piece;
        }
    }

    private int FirstHoleEndingAfter(long offset)
    {
        int index = _holes.BinarySearch(new ByteRange(offset, offset), ByteRange.ByEnd);
        return index >= 0 ? index + 1 : ~index;
    }

    private ReadOnlySpan<byte> Read(ByteRange piece, byte[] room)
    {
        int count = (int)(piece.End - piece.Start);
        if (!place.IsRandomAccess)
        {
            return _head.AsSpan((int)piece.Start, count);
        }

        // A hole at the very end has not been written, so it is never read either.
        Flush();
        place.Stream.Position = piece.Start;
        place.Stream.ReadExactly(room, 0, count);
        place.Stream.Position = Reached;
        return room.AsSpan(0, count);
    }
}
