namespace FsoLink.Captures.Pipes;

/// <summary>Bytes from a peer, as soon as they come.</summary>
[Experimental("FsoLinkInternal")]
public sealed class PipeInlet : PipeEnd
{
    private int _start;
    private bool _hasReceived;

    public PipeInlet(PipeAddress address, PipeLimits limits)
        : base(address, FileAccess.Read, limits) => Start();

    protected override bool IsCallersTurn => Count > 0;

    protected override bool IsUnderWay => _hasReceived;

    /// <summary>Waits for at least one byte. Zero once the peer has closed, or if it was cancelled.</summary>
    internal int Read(Span<byte> bytes, CancellationToken cancellation)
    {
        lock (Gate)
        {
            if (!WaitForTurn(cancellation))
            {
                return 0;
            }

            int taken = Math.Min(bytes.Length, Count);
            Buffer.AsSpan(_start, taken).CopyTo(bytes);
            _hasReceived = true;
            _start += taken;
            Count -= taken;
            if (Count == 0)
            {
                _start = 0;
                Monitor.PulseAll(Gate);
            }

            return taken;
        }
    }

    /// <summary>Reads until the span is full or the pipe ends, and returns the count.</summary>
    internal int Fill(Span<byte> bytes, CancellationToken cancellation)
    {
        int done = 0;
        while (done < bytes.Length && Read(bytes[done..], cancellation) is > 0 and var count)
        {
            done += count;
        }

        return done;
    }

    protected override void Pump(Stream stream)
    {
        int count = 0;
        while (HandOver(count))
        {
            count = stream.Read(Buffer);
            if (count == 0)
            {
                return;
            }
        }
    }
}
