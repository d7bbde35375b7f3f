namespace FsoLink.Runtime.LinkLayer.TransferFrames;

/// <summary>Takes a transfer frame that has arrived whole, and its number. Numbers only rise.</summary>
internal delegate void TransferFrameSink(long number, ReadOnlySpan<byte> frame);

/// <summary>
/// Joins information blocks, and finds the transfer frames in them. A frame counts once its marker has come, and after
/// it the next marker or the closing zeros, since data can hold a marker too.
/// </summary>
/// <remarks>
/// Frames carry no numbers that we may read, so each is numbered by its place in the stream. Blocks that went by unseen
/// show in where the markers fall, and the fewest are assumed that explain it.
/// </remarks>
internal sealed class TransferFrameFinder(int frameBytes, int blockBits, TransferFrameSink sink)
{
    // A marker starts with three zeros.
    private const int FewestClosingZeros = 4;

    private readonly int _stride = FrameBits.MarkerBits + 8 * frameBytes;
    private readonly byte[] _bits = new byte[frameBytes + blockBits / 8 + 16];
    private readonly byte[] _frame = new byte[frameBytes];

    // Bits from _next up to _end are yet to be looked at. The first of the buffer has this place in the stream.
    private int _next;
    private int _end;
    private long _place;
    private long _strayMarkerPlace = -1;

    /// <summary>One more than the last frame's number.</summary>
    public long FramesReached { get; private set; }

    /// <summary>Whether the last block ended in the zeros that close a transmission.</summary>
    public bool IsClosed { get; private set; }

    /// <summary>Whether the last frame ends with the last block, which leaves no room for those zeros.</summary>
    public bool EndsWithBlock { get; private set; }

    /// <summary>The frame length that the markers suggest, if they lie at another distance than they should.</summary>
    public int? OtherFrameBytes { get; private set; }

    /// <summary>Adds the block that comes after the last, or after a break.</summary>
    public void Add(ReadOnlySpan<byte> block)
    {
        int spentBytes = _next / 8;
        _bits.AsSpan(spentBytes..((_end + 7) / 8)).CopyTo(_bits);
        _next -= 8 * spentBytes;
        _end -= 8 * spentBytes;
        _place += 8 * spentBytes;

        FrameBits.Copy(block, 0, _bits, _end, blockBits);
        _end += blockBits;
        IsClosed = false;
        EndsWithBlock = false;
        Find(isBreaking: false);
    }

    /// <summary>So many blocks are missing here.</summary>
    public void Break(long blocks)
    {
        Find(isBreaking: true);
        _place += _end + blocks * blockBits;
        _next = 0;
        _end = 0;
        _strayMarkerPlace = -1;
    }

    /// <summary>
    /// Another transmission begins, and so many of its blocks are missing. Its frames follow the last one's.
    /// </summary>
    public void Restart(long blocks)
    {
        Break(0);
        _place = (FramesReached + (IsClosed || EndsWithBlock ? 0 : 1)) * _stride + blocks * blockBits;
    }

    // Blocks and frames are whole pairs of bits.
    private void Find(bool isBreaking)
    {
        while (_end - _next >= FrameBits.MarkerBits)
        {
            if (!IsMarkerAt(_next))
            {
                _next += 2;
                continue;
            }

            int after = _end - _next - _stride;
            bool isClosing = after >= FewestClosingZeros && after < blockBits && AreZeros(_next + _stride);
            if (after < FrameBits.MarkerBits && !isClosing && !isBreaking)
            {
                return;
            }

            // Frames that are all alike could each hold a marker at one place, so one where it is due comes first.
            int due = _next + (int)((_stride - (_place + _next) % _stride) % _stride);
            if (due > _next && IsMarkerAt(due))
            {
                _next = due;
            }
            else if (isClosing || IsMarkerNext(after))
            {
                Deliver();
                IsClosed = isClosing;
                EndsWithBlock = after < FewestClosingZeros;
            }
            else
            {
                PassOverMarker();
            }
        }
    }

    private bool IsMarkerAt(int first) =>
        first + FrameBits.MarkerBits <= _end && FrameBits.Read(_bits, first, FrameBits.MarkerBits) == FrameBits.Marker;

    // Before a break there may be only the start of a marker, and then the frame must lie where one is due.
    private bool IsMarkerNext(int bitsAfter)
    {
        int count = Math.Min(bitsAfter, FrameBits.MarkerBits);
        return count >= 0
            && FrameBits.Read(_bits, _next + _stride, count)
                == (ulong)FrameBits.Marker >> (FrameBits.MarkerBits - count)
            && (count == FrameBits.MarkerBits || (_place + _next) % _stride == 0);
    }

    private bool AreZeros(int first)
    {
        for (; first < _end; first += 32)
        {
            if (FrameBits.Read(_bits, first, Math.Min(32, _end - first)) != 0)
            {
                return false;
            }
        }

        return true;
    }

    private void PassOverMarker()
    {
        long bitsBetween = _place + _next - _strayMarkerPlace - FrameBits.MarkerBits;
        if (_strayMarkerPlace >= 0 && bitsBetween % 8 == 0 && bitsBetween / 8 is > 0 and <= 65536 and long bytes)
        {
            OtherFrameBytes ??= bytes == frameBytes ? null : (int)bytes;
        }

        _strayMarkerPlace = _place + _next;
        _next += 2;
    }

    private void Deliver()
    {
        _place += BlocksUnseen() * blockBits;
        long number = Math.Max(FramesReached, (_place + _next) / _stride);
        _place = number * _stride - _next;
        FrameBits.Copy(_bits, _next + FrameBits.MarkerBits, _frame, 0, 8 * frameBytes);
        _next += _stride;
        _strayMarkerPlace = -1;
        FramesReached = number + 1;
        sink(number, _frame);
    }

    // Negative if fewer were missing than the receiver counted. Zero if no number puts the frame where one is due.
    private long BlocksUnseen()
    {
        bool Fits(long blocks) =>
            _place + _next + blocks * blockBits is var place
            && place >= FramesReached * _stride
            && place % _stride == 0;

        for (long blocks = 0; blocks < _stride; blocks++)
        {
            if (Fits(blocks) || Fits(-blocks))
            {
                return Fits(blocks) ? blocks : -blocks;
            }
        }

        return 0;
    }
}
