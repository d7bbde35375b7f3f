namespace FsoLink.Captures.Pipes;

/// <summary>Bytes to a peer, as fast as it takes them.</summary>
[Experimental("FsoLinkInternal")]
public sealed class PipeOutlet : PipeEnd
{
    private bool _isPumping;

    public PipeOutlet(PipeAddress address, PipeLimits limits)
        : base(address, FileAccess.Write, limits) => Start();

    protected override bool IsCallersTurn => _isPumping && Count == 0 && !IsClosed;

    protected override bool IsUnderWay => true;

    /// <summary>False once the peer has closed, or if it was cancelled.</summary>
    public bool Write(ReadOnlySpan<byte> bytes, CancellationToken cancellation)
    {
        lock (Gate)
        {
            while (!bytes.IsEmpty && WaitForTurn(cancellation))
            {
                Count = Math.Min(bytes.Length, Buffer.Length);
                bytes[..Count].CopyTo(Buffer);
                bytes = bytes[Count..];
                Monitor.PulseAll(Gate);
            }

            return bytes.IsEmpty;
        }
    }

    /// <summary>Waits until all that was written has left this process. False if it never will.</summary>
    public bool Flush(CancellationToken cancellation)
    {
        lock (Gate)
        {
            return WaitForTurn(cancellation);
        }
    }

    protected override void Pump(Stream stream)
    {
        lock (Gate)
        {
            // The gate is let go only inside the wait, so the first bytes cannot come before the buffer is handed over.
            _isPumping = true;
            if (!HandOver(0))
            {
                return;
            }
        }

        do
        {
            stream.Write(Buffer, 0, Count);
        } while (HandOver(0));
    }
}
