using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// One SDR, or one for each direction. Every call into a driver is either bounded in time or watched by <see
/// cref="Check"/>.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SoapyFrontEnd : IFrontEnd
{
    private static readonly TimeSpan CloseLimit = TimeSpan.FromSeconds(1);

    private readonly SoapyPlan _plan;
    private readonly SoapyDevices _devices = new();
    private readonly Lock _reading = new();
    private SoapyStream? _transmit;
    private SoapyStream? _receive;
    private SoapyWriter? _writer;
    private LeadInReader? _reader;
    private long _samplesRead;
    private long _underflowsReported;
    private long? _endSample;
    private volatile bool _isActive;
    private volatile Exception? _idleFault;
    private volatile bool _hasDrive;
    private volatile bool _isStuck;
    private volatile bool _isClosed;

    /// <summary>Opens and configures the devices. Nothing streams yet.</summary>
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

    /// <summary>
    /// Returns once samples flow both ways, and goes on sending silence until <see cref="Start"/>. By then a LimeSDR
    /// has sent its calibration burst and a Red Pitaya has connected, so it is the time to switch a laser on.
    /// </summary>
    public void StartSilent(CancellationToken cancellation)
    {
        Activate(cancellation);
        _writer?.Start(drive: null);
        if (_reader is not null)
        {
            new Thread(DrainUntilDriven) { Name = "sdr idle", IsBackground = true }.Start();
        }

        while (_writer is { SamplesWritten: 0 } || _reader is { HasReceived: false })
        {
            cancellation.ThrowIfCancellationRequested();
            Check();
            Thread.Sleep(2);
        }
    }

    public void Start(IDrive drive, CancellationToken cancellation)
    {
        Activate(cancellation);
        _hasDrive = true;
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

    /// <summary>It asks no driver, so it cannot block.</summary>
    public void Check()
    {
        if ((_writer?.Fault ?? _idleFault) is { } fault)
        {
            throw fault as HardwareException ?? new HardwareException($"Streaming failed: {fault.Message}", fault);
        }

        CheckProgress(_receive, "has sent no samples");
        CheckProgress(_transmit, "has taken no samples");
    }

    /// <summary>Waits no longer than the limit. Any thread may call it, any number of times.</summary>
    public void StopTransmitting(TimeSpan limit)
    {
        // A stream that is yet to be activated sends nothing, and must not be closed under the call that activates it.
        if (_isActive)
        {
            _writer?.Stop(limit);
        }
    }

    /// <summary>
    /// The transmitter stops first and by itself, since closing a receiver can take seconds. What is stuck in a driver
    /// is left as it is.
    /// </summary>
    public void Dispose()
    {
        if (_isClosed || _isStuck)
        {
            return;
        }

        _isClosed = true;
        _writer?.Stop(IFrontEnd.TransmitStopLimit);
        Deadline.TryRun(Close, CloseLimit);
    }

    // A peer that cannot deliver may be what holds up the transmitter, and closing the receiver releases it.
    private void Close()
    {
        lock (_reading)
        {
            _receive?.Close();
        }

        _writer?.Stop(CloseLimit);
        if (_writer?.IsClosed != false)
        {
            _devices.Dispose();
        }
    }

    private void Open()
    {
        SoapyDevice? receiver = _plan.Receive is null ? null : _devices.Open(_plan.Receive);
        SoapyDevice? transmitter = _plan.Transmit is null ? null : _devices.Open(_plan.Transmit);
        SoapySetup? receiveSetup = receiver is null ? null : new(receiver, _plan.Receive!, _plan);
        SoapySetup? transmitSetup = transmitter is null ? null : new(transmitter, _plan.Transmit!, _plan);
        receiveSetup?.Apply(needsFullDuplex: receiver == transmitter);
        transmitSetup?.Apply(needsFullDuplex: receiver == transmitter);
        if (receiver is not null)
        {
            _receive = new SoapyStream(receiver, _plan.Receive!, BlockCapacity);
        }

        if (transmitter is not null)
        {
            var channel = new SoapyChannel(transmitter, Direction.Transmit, _plan.Transmit!.Channels[0]);
            _transmit = new SoapyStream(transmitter, _plan.Transmit, SoapyWriter.ChunkSamples);
            _writer = new SoapyWriter(_transmit, channel, _plan.SampleRate);
        }

        if (_receive is not null)
        {
            _reader = new LeadInReader(new SoapyReader(_receive, _plan.SampleRate), _writer, Layout, BlockCapacity);
        }

        receiveSetup?.Finish();
        transmitSetup?.Finish();
    }

    private void Activate(CancellationToken cancellation)
    {
        if (!_isActive)
        {
            Bounded(ActivateStreams, "start", cancellation);
            _isActive = true;
            _receive?.ExpectProgress();
        }
    }

    // The receiver starts first, so that it misses nothing.
    private void ActivateStreams()
    {
        if (_receive?.Device.Habits.CanPinItsSocket == true)
        {
            SocketBuffers.EnlargeThoseOpenedBy(_receive.Activate);
        }
        else
        {
            _receive?.Activate();
        }

        _transmit?.Activate();
    }

    private void DrainUntilDriven()
    {
        try
        {
            while (true)
            {
                lock (_reading)
                {
                    if (_hasDrive || _isClosed)
                    {
                        return;
                    }

                    _reader!.Drain();
                }
            }
        }
        catch (Exception error)
        {
            _idleFault = error;
        }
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
        long now = _reader is null ? _writer.SamplesElapsed : _samplesRead;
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
