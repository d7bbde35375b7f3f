using System.Net.Sockets;

namespace FsoLink.Captures.Pipes;

/// <summary>
/// One direction of a pipe. Opening, reading and writing one can block for ever and cannot be aborted, so they are done
/// by a background thread, and the caller waits for that thread only as long as it wants to.
/// </summary>
/// <remarks>
/// The two threads pass one buffer back and forth under <see cref="Gate"/>. Whoever fills it sets <see cref="Count"/>,
/// and leaves it alone until the other has brought that back to zero.
/// </remarks>
[Experimental("FsoLinkInternal")]
public abstract class PipeEnd(PipeAddress address, FileAccess access, PipeLimits limits) : IDisposable
{
    private const int BufferBytes = 1 << 16;
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    private readonly CancellationTokenSource _opening = new();
    private Stream? _stream;
    private IOException? _fault;
    private bool _isDisposed;

    public string Name => address.Name;

    protected object Gate { get; } = new();

    protected byte[] Buffer { get; } = new byte[BufferBytes];

    /// <summary>The bytes in the buffer that the other thread has yet to take.</summary>
    protected int Count { get; set; }

    /// <summary>Whether either side has closed it.</summary>
    protected bool IsClosed { get; private set; }

    /// <summary>Whether it is the caller's turn with the buffer.</summary>
    protected abstract bool IsCallersTurn { get; }

    /// <summary>Whether the limit on stalls applies yet.</summary>
    protected abstract bool IsUnderWay { get; }

    /// <summary>False if it was cancelled or closed first.</summary>
    public bool WaitUntilOpen(CancellationToken cancellation)
    {
        lock (Gate)
        {
            for (TimeSpan waited = TimeSpan.Zero; _stream is null; waited += Pause())
            {
                if (IsClosed || cancellation.IsCancellationRequested)
                {
                    return _fault is null ? false : throw _fault;
                }

                if (waited > limits.Connect)
                {
                    throw new TimeoutException(
                        $"Nothing opened the other end of {Name} within {limits.Connect.TotalSeconds} s. "
                            + "Start the peer, or raise frontEnd.connectTimeout."
                    );
                }
            }

            return true;
        }
    }

    /// <summary>Lets go of the peer. It never blocks, and any thread may call it.</summary>
    public void Close()
    {
        lock (Gate)
        {
            IsClosed = true;
            Monitor.PulseAll(Gate);
        }
    }

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        lock (Gate)
        {
            if (_isDisposed)
            {
                return;
            }

            _isDisposed = true;
        }

        Close();
        _opening.Cancel();
        _opening.Dispose();
        _stream?.Dispose();
    }

    /// <summary>Starts to open it, without waiting, so that a peer can open several ends in any order.</summary>
    protected void Start()
    {
        CancellationToken opening = _opening.Token;
        new Thread(() => Run(opening)) { Name = "pipe", IsBackground = true }.Start();
    }

    /// <summary>On the background thread: moves bytes until either side closes.</summary>
    protected abstract void Pump(Stream stream);

    /// <summary>With the gate held. False if it was cancelled or closed first.</summary>
    protected bool WaitForTurn(CancellationToken cancellation)
    {
        if (_stream is null && !WaitUntilOpen(cancellation))
        {
            return false;
        }

        TimeSpan limit = IsUnderWay ? limits.Stall : limits.Connect;
        for (TimeSpan waited = TimeSpan.Zero; !IsCallersTurn; waited += Pause())
        {
            if (IsClosed || cancellation.IsCancellationRequested)
            {
                return _fault is null ? false : throw _fault;
            }

            if (waited > limit)
            {
                throw new TimeoutException(
                    $"The peer on {Name} has {(access == FileAccess.Read ? "sent" : "taken")} no samples for "
                        + $"{limit.TotalSeconds} s. If it is only slow, raise "
                        + $"frontEnd.{(IsUnderWay ? "timeout" : "connectTimeout")}."
                );
            }
        }

        return !cancellation.IsCancellationRequested;
    }

    /// <summary>
    /// On the background thread: gives the buffer back with so many bytes in it, and waits to have it again. False if
    /// the pipe was closed first.
    /// </summary>
    protected bool HandOver(int count)
    {
        lock (Gate)
        {
            Count = count;
            Monitor.PulseAll(Gate);
            while (IsCallersTurn && !IsClosed)
            {
                Monitor.Wait(Gate);
            }

            return !IsClosed;
        }
    }

    // A reset connection or a broken pipe is how a peer that closes without warning shows.
    private static bool IsPeerClosing(Exception error)
    {
        const int BrokenPipe = 32;
        return error is IOException { HResult: BrokenPipe } || error.InnerException is SocketException;
    }

    // Time is counted in whole waits, so a host that was itself held up does not blame the peer.
    private TimeSpan Pause() => Monitor.Wait(Gate, PollInterval) ? TimeSpan.Zero : PollInterval;

    private void Run(CancellationToken opening)
    {
        try
        {
            using Stream stream = address.Open(access, opening);
            lock (Gate)
            {
                _stream = stream;
            }

            Pump(stream);
        }
        catch (Exception error)
        {
            lock (Gate)
            {
                bool isExpected = IsClosed || (_stream is not null && IsPeerClosing(error));
                string verb = access == FileAccess.Read ? "read" : "write";
                _fault = isExpected ? null : new IOException($"Cannot {verb} {Name}: {error.Message}", error);
            }
        }
        finally
        {
            Close();
        }
    }
}
