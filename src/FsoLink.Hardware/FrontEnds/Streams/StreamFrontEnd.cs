using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Streams;

/// <summary>The ends of a stream front end.</summary>
/// <param name="Transmit">Null at an end that only receives.</param>
/// <param name="Receive">Null at an end that only transmits.</param>
/// <param name="SampleRate">Of both.</param>
[Experimental("FsoLinkInternal")]
public sealed record StreamPlan(StreamPort? Transmit, StreamPort? Receive, double SampleRate)
{
    /// <summary>How long to go on sending at the end, which pushes the last frame through a peer's filters.</summary>
    public const int TailSamples = 4096;

    /// <summary>Whether the drive keeps to the host's clock.</summary>
    public required bool IsPaced { get; init; }

    /// <summary>How long to go on listening after the drive has ended.</summary>
    public required long ListenSamples { get; init; }

    /// <summary>
    /// The peer is the far end of a two-way link, which may end it at any time by closing its streams.
    /// </summary>
    public bool EndsWithPeer { get; init; }
}

/// <summary>
/// Another program, at the end of a FIFO or a TCP connection. It drops nothing: a slow receiver holds the peer up.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class StreamFrontEnd : IFrontEnd
{
    private const int IdleMilliseconds = 10;

    // The peer's clock may be this much slower, and so give that many fewer samples than it took.
    private const double ClockTolerance = 0.01;

    private readonly StreamPlan _plan;
    private readonly CancellationTokenSource _stop = new();
    private readonly BlockWriter? _writer;
    private readonly DriveSender? _sender;
    private readonly BlockReader? _reader;
    private long? _endSample;
    private int _isStopped;

    /// <summary>Both ends start to open, so the peer may open them in either order.</summary>
    public StreamFrontEnd(StreamPlan plan, int blockSamples)
    {
        _plan = plan;
        BlockCapacity = Lanes.Pad(blockSamples);
        Layout = plan.Receive?.Layout ?? SampleLayout.SingleReal;
        _reader = plan.Receive is null ? null : new BlockReader(plan.Receive, blockSamples, _stop.Token);
        if (plan.Transmit is not null)
        {
            _writer = new BlockWriter(plan.Transmit, blockSamples, plan.SampleRate, _stop.Token);
            _sender = new DriveSender(_writer, plan.IsPaced ? plan.SampleRate : null, _stop.Token)
            {
                PeerMayClose = plan.EndsWithPeer,
            };
        }
    }

    public SampleLayout Layout { get; }

    public int BlockCapacity { get; }

    public bool IsRealTime => false;

    public bool IsLive => true;

    private bool IsStopped => Volatile.Read(ref _isStopped) != 0;

    /// <summary>Waits for one end only, since a filter may not open its output until it has input.</summary>
    public void StartSilent(CancellationToken cancellation)
    {
        try
        {
            (_writer?.End ?? _reader!.End).WaitUntilOpen(cancellation);
            cancellation.ThrowIfCancellationRequested();
        }
        catch (Exception error) when (error is TimeoutException or IOException)
        {
            throw AsFault(error);
        }
    }

    public void Start(IDrive drive, CancellationToken cancellation)
    {
        StartSilent(cancellation);
        _sender?.Start(drive);
    }

    public bool Read(SampleBlock block)
    {
        Check();
        block.Length = 0;
        block.DroppedBefore = 0;
        if (_reader is null || IsStopped)
        {
            // Whoever stopped it ends the run, and knows why.
            Thread.Sleep(IdleMilliseconds);
            return IsStopped || !_sender!.HasFinished;
        }

        try
        {
            return !HasListenedLongEnough() && (_reader.Read(block) || IsStopped || OnPeerClosed());
        }
        catch (TimeoutException) when (HasAllComeBack())
        {
            // The peer has nothing more to send, and merely keeps its end open.
            return false;
        }
        catch (Exception error) when (error is TimeoutException or IOException)
        {
            throw AsFault(error);
        }
    }

    public void Check()
    {
        if (_sender?.Fault is { } fault)
        {
            throw AsFault(fault);
        }
    }

    /// <summary>It only sets flags, so it cannot block.</summary>
    public void StopTransmitting(TimeSpan limit)
    {
        lock (_stop)
        {
            if (Interlocked.Exchange(ref _isStopped, 1) == 0)
            {
                _stop.Cancel();
                _writer?.End.Close();
            }
        }
    }

    public void Dispose()
    {
        StopTransmitting(TimeSpan.Zero);
        _writer?.Dispose();
        _reader?.Dispose();
        _stop.Dispose();
    }

    private static HardwareException AsFault(Exception error) =>
        error as HardwareException ?? new HardwareException(error.Message, error);

    // For a receiver alone, that is the end of the signal.
    private bool OnPeerClosed() =>
        _sender is null || _plan.EndsWithPeer || HasAllComeBack()
            ? false
            : throw new HardwareException($"The peer closed {_reader!.End.Name} before the transmission's end.");

    private bool HasAllComeBack() =>
        _sender is { HasFinished: true }
        && _reader!.Samples >= (1 - ClockTolerance) * (_sender.Samples - StreamPlan.TailSamples);

    // A recorder never closes. It may have started before the drive did, and a filter may be far behind it.
    private bool HasListenedLongEnough()
    {
        if (_sender is not { HasFinished: true })
        {
            return false;
        }

        _endSample ??= Math.Max(_reader!.Samples, _sender.Samples) + _plan.ListenSamples;
        return _reader!.Samples >= _endSample;
    }
}
