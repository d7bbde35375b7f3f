using System.Diagnostics;
using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// Feeds a transmit stream on a thread of its own, since a write can block whatever its timeout: silence until it is
/// given the drive, then the drive, then silence again.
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

    // Reports of the burst before go on arriving for a while after a new one has begun.
    private const double RealignHoldOffSeconds = 0.5;

    private static readonly TimeSpan HungWriteLimit = TimeSpan.FromMilliseconds(150);

    private readonly Stopwatch _clock = new();
    private readonly float _largestValue = channel.LargestValue;

    // Held for each use of the stream, so that it can be stopped while the thread waits for the drive.
    private readonly Lock _writing = new();
    private readonly Lock _stopOnce = new();
    private Thread? _stopper;
    private long _samplesWritten;
    private long _leadInSamples = -1;
    private long _driveSamples = -1;
    private long _underflows;
    private double _nextCheckSeconds;
    private double _burstStartSeconds;
    private int _buffered;
    private bool _isInBurst;
    private bool _needsRealigning;
    private volatile IDrive? _drive;
    private volatile bool _isStopping;
    private volatile bool _isClosed;
    private volatile Exception? _fault;

    public Exception? Fault => _fault;

    public long Underflows => Volatile.Read(ref _underflows);

    public long SamplesWritten => Volatile.Read(ref _samplesWritten);

    /// <summary>The silence before the drive, once the drive has begun.</summary>
    public long? LeadInSamples => Volatile.Read(ref _leadInSamples) is >= 0 and var samples ? samples : null;

    /// <summary>The drive's length, once it has all been written.</summary>
    public long? DriveSamples => Volatile.Read(ref _driveSamples) is >= 0 and var samples ? samples : null;

    /// <summary>The time since the drive began, in samples.</summary>
    public long SamplesElapsed => (long)(Seconds * sampleRate) - (LeadInSamples ?? 0);

    /// <summary>False until it has been stopped, and for good if the stream is stuck in its driver.</summary>
    public bool IsClosed => _isClosed;

    private double Seconds => _clock.Elapsed.TotalSeconds;

    /// <summary>With no drive it sends silence, until it is called again with one.</summary>
    public void Start(IDrive? drive)
    {
        _drive = drive;
        if (!_clock.IsRunning)
        {
            _clock.Start();
            new Thread(Run) { Name = "sdr write", IsBackground = true }.Start();
        }
    }

    /// <summary>
    /// Ends the burst and closes the stream, and waits for that no longer than the limit. Any thread may call it.
    /// </summary>
    public void Stop(TimeSpan limit)
    {
        lock (_stopOnce)
        {
            _isStopping = true;
            if (_stopper is null)
            {
                _stopper = new Thread(Close) { Name = "sdr stop", IsBackground = true };
                _stopper.Start();
            }
        }

        _stopper.Join(limit);
    }

    private void Run()
    {
        try
        {
            while (!_isStopping && _drive is null)
            {
                WriteSilence();
            }

            long leadInSamples = _samplesWritten;
            Volatile.Write(ref _leadInSamples, leadInSamples);
            while (!_isStopping && _drive!.Next() is { } block)
            {
                Append(block);
            }

            // Silence pushes the end through every buffer on the way, and keeps the stream from underflowing.
            long driveSamples = _samplesWritten + _buffered - leadInSamples;
            while (!_isStopping)
            {
                WriteSilence();
                Volatile.Write(ref _driveSamples, driveSamples);
            }
        }
        catch (Exception error)
        {
            _fault = _isStopping ? null : error;
        }
    }

    // With more channels than the drive has, as when two lasers send the same signal, it is repeated.
    private void Append(SampleBlock block)
    {
        for (int done = 0; done < block.Length && !_isStopping; )
        {
            int count = Math.Min(block.Length - done, ChunkSamples - _buffered);
            lock (_writing)
            {
                for (int index = 0; index < stream.Channels; index++)
                {
                    int plane = index % block.Layout.Channels * block.Layout.PlanesPerChannel;
                    Interleave(
                        block.Plane(plane).Slice(done, count),
                        block.Layout.IsComplex ? block.Plane(plane + 1).Slice(done, count) : [],
                        stream.Buffer(index).Slice(2 * _buffered, 2 * count)
                    );
                }
            }

            done += count;
            _buffered += count;
            if (_buffered == ChunkSamples)
            {
                WriteChunk();
            }
        }
    }

    private void Interleave(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary, Span<float> pairs)
    {
        for (int i = 0; i < real.Length; i++)
        {
            pairs[2 * i] = real[i];
            pairs[2 * i + 1] = imaginary.IsEmpty ? 0 : imaginary[i];
        }

        TensorPrimitives.Clamp(pairs, -_largestValue, _largestValue, pairs);
    }

    private void WriteSilence()
    {
        ClearFrom(_buffered);
        WriteChunk();
    }

    private void ClearFrom(int sample)
    {
        for (int index = 0; index < stream.Channels; index++)
        {
            stream.Buffer(index)[(2 * sample)..].Clear();
        }
    }

    private void WriteChunk()
    {
        while (!_isStopping && _samplesWritten / sampleRate > Seconds * ClockAllowance + MaxLeadSeconds)
        {
            Thread.Sleep(1);
        }

        lock (_writing)
        {
            if (!_isStopping)
            {
                stream.ExpectProgress();
                int underflows = Send(endsBurst: _needsRealigning) + stream.TakeLossReports();
                CheckAlive();
                stream.ExpectProgress(false);
                CountUnderflows(underflows);
            }
        }

        Volatile.Write(ref _samplesWritten, _samplesWritten + ChunkSamples);
        _buffered = 0;
    }

    // Returns the underflows that the writes themselves reported.
    private int Send(bool endsBurst)
    {
        long? startNanoseconds = null;
        if (!_isInBurst)
        {
            startNanoseconds = stream.IsTimed ? stream.Device.SoonNanoseconds : null;
            _burstStartSeconds = Seconds;
        }

        int underflows = 0;
        for (int done = 0; done < ChunkSamples; )
        {
            long? nanoseconds = done == 0 ? startNanoseconds : null;
            int count = stream.Write(done, ChunkSamples - done, nanoseconds, endsBurst, TimeoutMicroseconds);
            underflows += count == SoapyNative.Underflow ? 1 : 0;
            done += Math.Max(count, 0);
            if (count <= 0)
            {
                if (_isStopping)
                {
                    break;
                }

                Thread.Sleep(1);
            }
        }

        _isInBurst = !endsBurst;
        _needsRealigning = false;
        return underflows;
    }

    // After an underflow each of a USRP's channels resumes by itself, so only a new timed burst aligns them again.
    private void CountUnderflows(int underflows)
    {
        bool isDriving = _samplesWritten > LeadInSamples && DriveSamples is null;
        Volatile.Write(ref _underflows, _underflows + (isDriving ? underflows : 0));
        _needsRealigning =
            underflows > 0 && stream.IsTimed && _isInBurst && Seconds > _burstStartSeconds + RealignHoldOffSeconds;
    }

    // Over UDP, writes to a server that has died still succeed. A question does not.
    private void CheckAlive()
    {
        if (!_isStopping && Seconds > _nextCheckSeconds && stream.Device.Habits.CanBeAskedWhileSending)
        {
            _nextCheckSeconds = Seconds + 1;
            _ = channel.SampleRate;
        }
    }

    // A DAC may hold its last sample, so that is a zero. A bladeRF and a Pluto stop only when the stream is closed.
    private void Close()
    {
        if (!_writing.TryEnter(HungWriteLimit))
        {
            stream.Deactivate();
            _writing.Enter();
        }

        try
        {
            if (_isInBurst && stream.IsActive)
            {
                ClearFrom(0);
                Send(endsBurst: true);
            }
        }
        catch (HardwareException)
        {
            // A device that has gone sends nothing.
        }
        finally
        {
            stream.Close();
            _isClosed = true;
            _writing.Exit();
        }
    }
}
