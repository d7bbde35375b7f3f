using System.Diagnostics;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// Feeds the drive to a transmit stream on a thread of its own, since a write can block whatever its timeout.
/// </summary>
internal sealed class SoapyWriter(SoapyStream stream, SoapyChannel channel, double sampleRate)
{
    /// <summary>
    /// The Red Pitaya moves 2048 samples at a time and the Pluto 4096, so every write is a multiple of both.
    /// </summary>
    public const int ChunkSamples = 4096;

    private const int TimeoutMicroseconds = 100_000;

    // A socket would take many seconds of a slow stream. The allowance grows by more than any clock is off.
    private const double MaxLeadSeconds = 0.25;
    private const double ClockAllowance = 1.001;

    private readonly Stopwatch _clock = new();
    private Thread? _thread;
    private long _samplesWritten;
    private long _driveSamples = -1;
    private long _underflows;
    private double _nextCheckSeconds;
    private int _buffered;
    private volatile bool _stopping;
    private volatile Exception? _fault;

    public Exception? Fault => _fault;

    public long Underflows => Volatile.Read(ref _underflows);

    /// <summary>The drive's length, once it has all been written.</summary>
    public long? DriveSamples => Volatile.Read(ref _driveSamples) is >= 0 and var samples ? samples : null;

    public double Seconds => _clock.Elapsed.TotalSeconds;

    public void Start(IDrive drive)
    {
        _thread = new Thread(() => Run(drive)) { Name = "sdr write", IsBackground = true };
        _clock.Start();
        _thread.Start();
    }

    /// <summary>False if the thread is stuck in the driver, in which case the stream must be left alone.</summary>
    public bool TryStop(TimeSpan limit)
    {
        _stopping = true;
        return _thread?.Join(limit) ?? true;
    }

    private void Run(IDrive drive)
    {
        try
        {
            while (!_stopping && drive.Next() is { } block)
            {
                Append(block);
            }

            // Silence pushes the end through every buffer on the way, and keeps the stream from underflowing.
            long driveSamples = _samplesWritten + _buffered;
            for (bool last = false; !last; Volatile.Write(ref _driveSamples, driveSamples))
            {
                last = _stopping;
                for (int index = 0; index < stream.Channels; index++)
                {
                    stream.Buffer(index)[(2 * _buffered)..].Clear();
                }

                WriteChunk(endsBurst: last);
            }
        }
        catch (Exception error)
        {
            _fault = error;
        }
    }

    // With more channels than the drive has, as when two lasers send the same signal, it is repeated.
    private void Append(SampleBlock block)
    {
        for (int done = 0; done < block.Length && !_stopping; )
        {
            int count = Math.Min(block.Length - done, ChunkSamples - _buffered);
            for (int index = 0; index < stream.Channels; index++)
            {
                int plane = index % block.Layout.Channels * block.Layout.PlanesPerChannel;
                ReadOnlySpan<float> real = block.Plane(plane).Slice(done, count);
                ReadOnlySpan<float> imaginary = block.Layout.IsComplex ? block.Plane(plane + 1).Slice(done, count) : [];
                Span<float> pairs = stream.Buffer(index)[(2 * _buffered)..];
                for (int i = 0; i < real.Length; i++)
                {
                    pairs[2 * i] = real[i];
                    pairs[2 * i + 1] = imaginary.IsEmpty ? 0 : imaginary[i];
                }
            }

            done += count;
            if ((_buffered += count) == ChunkSamples)
            {
                WriteChunk(endsBurst: false);
            }
        }
    }

    private void WriteChunk(bool endsBurst)
    {
        while (!_stopping && _samplesWritten / sampleRate > Seconds * ClockAllowance + MaxLeadSeconds)
        {
            Thread.Sleep(1);
        }

        stream.ExpectProgress();
        long underflows = 0;
        for (int done = 0; done < ChunkSamples; )
        {
            int count = stream.Write(done, ChunkSamples - done, endsBurst, TimeoutMicroseconds);
            underflows += count == SoapyNative.Underflow ? 1 : 0;
            done += Math.Max(count, 0);
            if (count <= 0)
            {
                done = _stopping ? ChunkSamples : done;
                Thread.Sleep(1);
            }
        }

        underflows += stream.TakeLossReports();
        CheckAlive();
        stream.ExpectProgress(false);
        Volatile.Write(ref _underflows, _underflows + (DriveSamples is null ? underflows : 0));
        _samplesWritten += ChunkSamples;
        _buffered = 0;
    }

    // Over UDP, writes to a server that has died still succeed. A question does not.
    private void CheckAlive()
    {
        if (!_stopping && Seconds > _nextCheckSeconds)
        {
            _nextCheckSeconds = Seconds + 1;
            _ = channel.SampleRate;
        }
    }
}
