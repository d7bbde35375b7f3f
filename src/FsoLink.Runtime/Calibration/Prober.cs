using FsoLink.Dsp;
using FsoLink.Hardware;

namespace FsoLink.Runtime.Calibration;

/// <summary>What came back around a burst.</summary>
/// <param name="Samples">The first channels.</param>
/// <param name="BurstStart">Where in them the burst would start if it were not delayed.</param>
internal sealed record Echo(SampleBlock Samples, long BurstStart);

/// <summary>
/// Plays bursts through a running front end, with no drive between them, and returns what comes back. A real-time
/// front end is read all the while by a thread of its own, so that its sample count stays true.
/// </summary>
internal sealed class Prober : IDrive, IDisposable
{
    /// <summary>The longest delay that can be found, whatever frontEnd.maxLatency says.</summary>
    public const int MaxListenSamples = 1 << 23;

    private readonly Lock _lock = new();
    private readonly IFrontEnd _frontEnd;
    private readonly SampleBlock _drive;
    private readonly SampleBlock _block;
    private readonly CancellationToken _cancellation;
    private SampleBlock _burst = new(SampleLayout.SingleReal, 0);
    private int _burstSent;
    private long _samplesSent;
    private long _samplesRead;
    private long _echoFirstSample;
    private SampleBlock? _echo;
    private volatile Exception? _fault;
    private volatile bool _disposed;

    public Prober(IFrontEnd frontEnd, SampleLayout driveLayout, int blockSamples, CancellationToken cancellation)
    {
        _frontEnd = frontEnd;
        _cancellation = cancellation;
        _drive = new SampleBlock(driveLayout, blockSamples) { Length = blockSamples };
        _block = new SampleBlock(frontEnd.Layout, frontEnd.BlockCapacity);
        frontEnd.Start(this, cancellation);
        if (frontEnd.IsRealTime)
        {
            new Thread(ReadUntilDisposed) { Name = "probe", IsBackground = true }.Start();
        }
    }

    /// <summary>Sends a burst from the first laser alone.</summary>
    public Echo Exchange(float[] burst, int listenSamples)
    {
        var block = new SampleBlock(SampleLayout.SingleReal, burst.Length) { Length = burst.Length };
        burst.CopyTo(block.Plane(0));
        return Exchange(block, listenSamples);
    }

    /// <summary>
    /// Sends a burst, and listens from its start until <paramref name="listenSamples"/> after its end.
    /// </summary>
    public Echo Exchange(SampleBlock burst, int listenSamples, int channels = 1)
    {
        // The two counts can be apart by a start-up offset of either sign, so listening begins a little early.
        int early = listenSamples / 4;
        var echo = new SampleBlock(_frontEnd.Layout with { Channels = channels }, early + burst.Length + listenSamples);
        lock (_lock)
        {
            _burst = burst;
            _burstSent = 0;
            _echo = echo;
            _echoFirstSample = Math.Max(_samplesSent - early, _samplesRead);
            early = (int)(_samplesSent - _echoFirstSample);
        }

        while (Volatile.Read(ref _echo) is not null)
        {
            _cancellation.ThrowIfCancellationRequested();
            _frontEnd.Check();
            if (_fault is { } fault)
            {
                throw fault;
            }

            if (_frontEnd.IsRealTime)
            {
                Thread.Sleep(2);
            }
            else
            {
                ReadBlock();
            }
        }

        return new Echo(echo, early);
    }

    public SampleBlock? Next()
    {
        lock (_lock)
        {
            int count = Math.Min(_drive.Length, _burst.Length - _burstSent);
            for (int plane = 0; plane < _drive.Layout.Planes; plane++)
            {
                _drive.Plane(plane).Clear();
                (plane < _burst.Layout.Planes ? _burst.Plane(plane).Slice(_burstSent, count) : []).CopyTo(
                    _drive.Plane(plane)
                );
            }

            _burstSent = _burstSent + count;
            _samplesSent = _samplesSent + _drive.Length;
            return _disposed ? null : _drive;
        }
    }

    public void Dispose() => _disposed = true;

    private void ReadUntilDisposed()
    {
        try
        {
            while (!_disposed)
            {
                ReadBlock();
            }
        }
        catch (Exception error)
        {
            _fault = error;
        }
    }

    private void ReadBlock()
    {
        _ = _frontEnd.Read(_block) ? true : throw new HardwareException("The front end stopped during calibration.");
        lock (_lock)
        {
            _samplesRead += _block.DroppedBefore;
            if (_echo is { } echo)
            {
                long start = Math.Max(_samplesRead, _echoFirstSample);
                long end = Math.Min(_samplesRead + _block.Length, _echoFirstSample + echo.Capacity);
                for (int plane = 0; plane < echo.Layout.Planes && end > start; plane++)
                {
                    _block
                        .Plane(plane)[(int)(start - _samplesRead)..(int)(end - _samplesRead)]
                        .CopyTo(echo.Plane(plane)[(int)(start - _echoFirstSample)..]);
                }

                _echo = end == _echoFirstSample + echo.Capacity ? null : echo;
                echo.Length = echo.Capacity;
            }

            _samplesRead += _block.Length;
        }
    }
}
