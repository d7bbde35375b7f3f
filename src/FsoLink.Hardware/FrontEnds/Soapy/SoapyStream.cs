using System.Diagnostics;
using System.Runtime.InteropServices;
using static FsoLink.Hardware.FrontEnds.Soapy.SoapyNative;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// A stream of complex floats, with a buffer for each channel. It has no locking, so one thread uses it.
/// </summary>
internal sealed unsafe class SoapyStream
{
    private readonly nint _stream;
    private readonly float[][] _buffers;
    private readonly Direction _direction;
    private volatile bool _isActive;
    private bool _hasStatus = true;
    private long _lastProgressMilliseconds;

    public SoapyStream(SoapyDevice device, SoapyPort port, int capacity)
    {
        Device = device;
        _direction = port.Direction;
        _buffers = [.. port.Channels.Select(_ => GC.AllocateArray<float>(2 * capacity, pinned: true))];
        _stream = SoapySDRDevice_setupStream(
            device.Handle,
            port.Direction,
            "CF32",
            [.. port.Channels.Select(channel => (nuint)channel)],
            (nuint)_buffers.Length,
            0
        );
        if (_stream == 0)
        {
            throw device.Failure("set up a stream");
        }
    }

    public SoapyDevice Device { get; }

    public int Channels => _buffers.Length;

    public bool IsActive => _isActive;

    /// <summary>Whether it must start at a stated time, to keep its channels aligned.</summary>
    public bool IsTimed => Channels > 1 && Device.NeedsTimedStart;

    /// <summary>How long the stream has been waiting on its device. Any thread may ask.</summary>
    public TimeSpan Stalled =>
        Volatile.Read(ref _lastProgressMilliseconds) is > 0 and var last
            ? TimeSpan.FromMilliseconds(Environment.TickCount64 - last)
            : TimeSpan.Zero;

    /// <summary>I, Q, I, Q and so on.</summary>
    public Span<float> Buffer(int channel) => _buffers[channel];

    /// <summary>Moves samples that were read further on to the start of the buffers.</summary>
    public void MoveToStart(int offset, int count)
    {
        foreach (float[] buffer in _buffers)
        {
            buffer.AsSpan(2 * offset, 2 * count).CopyTo(buffer);
        }
    }

    /// <summary>A timed transmit stream gets its time with its first samples instead.</summary>
    public void Activate()
    {
        bool receives = _direction == Direction.Receive;
        HardwareException? failure = TryActivate(receives && IsTimed ? Device.SoonNanoseconds : null);

        // A module that wraps UHD under another name refuses as UHD does.
        if (failure is not null && receives && Channels > 1 && !IsTimed && Device.HasClock)
        {
            Device.NeedsTimedStart = true;
            failure = TryActivate(Device.SoonNanoseconds);
        }

        if (failure is not null)
        {
            throw new HardwareException(
                $"{failure.Message} It may be unreachable: check its address, power and cable."
            );
        }

        _isActive = true;
    }

    /// <summary>
    /// Starts the clock of <see cref="Stalled"/> afresh, or stops it while the wait is not the device's fault.
    /// </summary>
    public void ExpectProgress(bool expect = true) =>
        Volatile.Write(ref _lastProgressMilliseconds, expect ? Math.Max(1, Environment.TickCount64) : 0);

    /// <summary>
    /// Reads into the buffers from <paramref name="offset"/> on. Returns a count, which may be short, or a code.
    /// </summary>
    public int Read(int offset, int count, int timeoutMicroseconds, out long? timeNanoseconds)
    {
        void** pointers = stackalloc void*[_buffers.Length];
        Point(pointers, offset, count);
        int flags = 0;
        long time = 0;
        int result = SoapySDRDevice_readStream(
            Device.Handle,
            _stream,
            pointers,
            (nuint)count,
            ref flags,
            ref time,
            new CLong(timeoutMicroseconds)
        );
        timeNanoseconds = (flags & HasTimeFlag) != 0 ? time : null;
        return result is >= 0 or SoapyNative.Timeout or Overflow or Corruption or TimeError
            ? result
            : throw Device.Failure("receive", result);
    }

    /// <summary>Returns a count, which may be short, or a code.</summary>
    public int Write(int offset, int count, long? timeNanoseconds, bool endsBurst, int timeoutMicroseconds)
    {
        void** pointers = stackalloc void*[_buffers.Length];
        Point(pointers, offset, count);
        int flags = (endsBurst ? EndBurstFlag : 0) | (timeNanoseconds is null ? 0 : HasTimeFlag);
        int result = SoapySDRDevice_writeStream(
            Device.Handle,
            _stream,
            pointers,
            (nuint)count,
            ref flags,
            timeNanoseconds ?? 0,
            new CLong(timeoutMicroseconds)
        );
        return result is >= 0 or SoapyNative.Timeout or Underflow ? result : throw Device.Failure("transmit", result);
    }

    /// <summary>
    /// Counts the losses that the driver has queued. A LimeSDR reports dropped packets as time errors.
    /// </summary>
    public int TakeLossReports()
    {
        const int MostPerPoll = 16;
        int losses = 0;
        for (int poll = 0; _hasStatus && poll < MostPerPoll; poll++)
        {
            nuint channels = 0;
            int flags = 0;
            long time = 0;
            int code = SoapySDRDevice_readStreamStatus(
                Device.Handle,
                _stream,
                ref channels,
                ref flags,
                ref time,
                new CLong(0)
            );
            _hasStatus = code != NotSupported;
            if (
                code is not (TimeError or Corruption or 0)
                && code != (_direction == Direction.Transmit ? Underflow : Overflow)
            )
            {
                break;
            }

            losses += code == 0 ? 0 : 1;
        }

        return losses;
    }

    /// <summary>A dead device fails this, and there is nothing more to do about that.</summary>
    public void Deactivate()
    {
        if (_isActive)
        {
            _isActive = false;
            _ = SoapySDRDevice_deactivateStream(Device.Handle, _stream, 0, 0);
        }
    }

    /// <summary>No other call may be under way, or follow.</summary>
    public void Close()
    {
        Deactivate();
        _ = SoapySDRDevice_closeStream(Device.Handle, _stream);
    }

    private HardwareException? TryActivate(long? timeNanoseconds)
    {
        int flags = timeNanoseconds is null ? 0 : HasTimeFlag;
        int code = SoapySDRDevice_activateStream(Device.Handle, _stream, flags, timeNanoseconds ?? 0, 0);
        return code == 0 ? null : Device.Failure("start", code);
    }

    // The buffers are pinned for life, so their addresses stay good during the call.
    private void Point(void** pointers, int offset, int count)
    {
        Debug.Assert(offset >= 0 && count > 0, "A transfer is of at least one sample.");
        for (int channel = 0; channel < _buffers.Length; channel++)
        {
            Debug.Assert(2 * (offset + count) <= _buffers[channel].Length, "The driver must stay within the buffer.");
            pointers[channel] = (void*)Marshal.UnsafeAddrOfPinnedArrayElement(_buffers[channel], 2 * offset);
        }
    }
}
