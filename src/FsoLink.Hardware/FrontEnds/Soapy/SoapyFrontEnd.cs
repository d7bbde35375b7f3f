using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// One SDR, or one for each direction. Every call into a driver is either bounded in time or watched by <see
/// cref="Check"/>.
/// </summary>
internal sealed class SoapyFrontEnd : IFrontEnd
{
    private static readonly TimeSpan CloseLimit = TimeSpan.FromSeconds(1);

    private readonly SoapyPlan _plan;
    private readonly List<SoapyDevice> _devices = [];
    private readonly Lock _reading = new();
    private SoapyStream? _transmit;
    private SoapyStream? _receive;
    private SoapyWriter? _writer;
    private SoapyReader? _reader;
    private long _samplesRead;
    private long _underflowsReported;
    private long? _endSample;
    private volatile bool _isStuck;
    private volatile bool _isClosed;

    /// <summary>Opens and configures the devices. Nothing streams until <see cref="Start"/>.</summary>
    public SoapyFrontEnd(SoapyPlan plan, int blockSamples, CancellationToken cancellation)
    {
        _plan = plan;
        BlockCapacity = Lanes.Pad(blockSamples);
        Layout = new SampleLayout(plan.Receive?.Channels.Length ?? 1, IsComplex: plan.FrequencyHertz > 0);
        try
        {
            Bounded(Open, "open", cancellation);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public SampleLayout Layout { get; }

    public int BlockCapacity { get; }

    public bool IsRealTime => true;

    public void Start(IDrive drive, CancellationToken cancellation)
    {
        Bounded(Activate, "start", cancellation);
        _receive?.ExpectProgress();
        _writer?.Start(drive);
    }

    public bool Read(SampleBlock block)
    {
        lock (_reading)
        {
            if (_isClosed || HasListenedLongEnough())
            {
                _receive?.ExpectProgress(false);
                return false;
            }

            if (_reader is null)
            {
                Thread.Sleep(10);
                block.Length = 0;
                block.DroppedBefore = 0;
            }

            _reader?.Read(block);
            _samplesRead += block.Length + block.DroppedBefore;
            long underflows = _writer?.Underflows ?? 0;
            block.Underflows = (int)(underflows - _underflowsReported);
            _underflowsReported = underflows;
            return true;
        }
    }

    public void Check()
    {
        if (_writer?.Fault is { } fault)
        {
            throw fault as HardwareException ?? new HardwareException($"Transmitting failed: {fault.Message}", fault);
        }

        CheckProgress(_receive, "has sent no samples");
        CheckProgress(_transmit, "has taken no samples");
    }

    /// <summary>
    /// Stops the threads, then deactivates, closes and unmakes. What is stuck in a driver is left as it is.
    /// </summary>
    public void Dispose()
    {
        if (_isClosed || _isStuck)
        {
            return;
        }

        _isClosed = true;
        Deadline.TryRun(Close, CloseLimit);
    }

    // The receiver goes first and by itself, since a peer that cannot deliver may be what holds up the writer.
    private void Close()
    {
        _writer?.TryStop(TimeSpan.Zero);
        lock (_reading)
        {
            _receive?.Close();
        }

        if (_writer?.TryStop(CloseLimit) != false)
        {
            _transmit?.Close();
            _devices.ForEach(device => device.Dispose());
        }
    }

    private void Open()
    {
        SoapyDevice? receiver = Configure(_plan.Receive);
        SoapyDevice? transmitter = Configure(_plan.Transmit);
        if (receiver is not null)
        {
            _receive = new SoapyStream(receiver, _plan.Receive!, BlockCapacity);
            _reader = new SoapyReader(_receive, _plan.SampleRate);
        }

        if (transmitter is not null)
        {
            _transmit = new SoapyStream(transmitter, _plan.Transmit!, SoapyWriter.ChunkSamples);
            _writer = new SoapyWriter(
                _transmit,
                new SoapyChannel(transmitter, Direction.Transmit, _plan.Transmit!.Channels[0]),
                _plan.SampleRate
            );
        }
    }

    // The receiver starts first, so that it misses nothing.
    private void Activate()
    {
        if (_receive?.Device.Driver == "redpitaya")
        {
            SocketBuffers.EnlargeThoseOpenedBy(_receive.Activate);
        }
        else
        {
            _receive?.Activate();
        }

        _transmit?.Activate();
    }

    private SoapyDevice? Configure(SoapyPort? port)
    {
        if (port is null)
        {
            return null;
        }

        SoapyDevice? device = _devices.Find(open => open.Arguments.Text == port.Arguments.Text);
        if (device is null)
        {
            _devices.Add(device = new SoapyDevice(port.Arguments));
        }

        SoapySetup.Apply(device, port, _plan);
        return device;
    }

    private void Bounded(Action action, string verb, CancellationToken cancellation)
    {
        void Watched()
        {
            try
            {
                action();
            }
            finally
            {
                _isStuck = false;
            }
        }

        _isStuck = true;
        if (!Deadline.TryRun(Watched, _plan.OpenTimeout, cancellation))
        {
            throw new HardwareException(
                $"{(_plan.Receive ?? _plan.Transmit)!.Arguments} did not {verb} within "
                    + $"{_plan.OpenTimeout.TotalSeconds} s. "
                    + "Check its address and cable, or raise frontEnd.openTimeout."
            );
        }
    }

    // Both by the sample count and by the time since the last write, since either clock may have started late.
    private bool HasListenedLongEnough()
    {
        if (_writer?.DriveSamples is not { } driveSamples)
        {
            return false;
        }

        long latency = (long)(_plan.MaxLatency.TotalSeconds * _plan.SampleRate);
        long now = _reader is null ? (long)(_writer.Seconds * _plan.SampleRate) : _samplesRead;
        return now >= (_endSample ??= Math.Max(now, driveSamples) + latency);
    }

    private void CheckProgress(SoapyStream? stream, string problem)
    {
        if (stream?.Stalled > _plan.StreamTimeout)
        {
            throw new HardwareException(
                $"{stream.Device.Arguments} {problem} for {_plan.StreamTimeout.TotalSeconds} s. "
                    + "Check its cable and power, or raise frontEnd.timeout."
            );
        }
    }
}
