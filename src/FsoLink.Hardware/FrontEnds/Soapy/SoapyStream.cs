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
    private bool _isActive;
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

    /// <summary>How long the stream has been waiting on its device. Any thread may ask.</summary>
    public TimeSpan Stalled =>
        Volatile.Read(ref _lastProgressMilliseconds) is > 0 and var last
            ? TimeSpan.FromMilliseconds(Environment.TickCount64 - last)
            : TimeSpan.Zero;

    /// <summary>I, Q, I, Q and so on.</summary>
    public Span<float> Buffer(int channel) => _buffers[channel];

    public void Activate()
    {
        int code = SoapySDRDevice_activateStream(Device.Handle, _stream, 0, 0, 0);
        _isActive =
            code == 0
                ? true
                : throw new HardwareException(
                    $"{Device.Failure("start", code).Message} It may be unreachable: "
                        + "check its address, power and cable."
                );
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
        Point(pointers, offset);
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
        return result is >= 0 or SoapyNative.Timeout or Overflow or Corruption
            ? result
            : throw Device.Failure("receive", result);
    }

    /// <summary>Returns a count, which may be short, or a code.</summary>
    public int Write(int offset, int count, bool endsBurst, int timeoutMicroseconds)
    {
        void** pointers = stackalloc void*[_buffers.Length];
        Point(pointers, offset);
        int flags = endsBurst ? EndBurstFlag : 0;
        int result = SoapySDRDevice_writeStream(
            Device.Handle,
            _stream,
            pointers,
            (nuint)count,
            ref flags,
            0,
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

    /// <summary>A dead device fails both steps, and there is nothing more to do about that.</summary>
    public void Close()
    {
        _ = _isActive ? SoapySDRDevice_deactivateStream(Device.Handle, _stream, 0, 0) : 0;
        _ = SoapySDRDevice_closeStream(Device.Handle, _stream);
    }

    private void Point(void** pointers, int offset)
    {
        for (int channel = 0; channel < _buffers.Length; channel++)
        {
            pointers[channel] = (void*)Marshal.UnsafeAddrOfPinnedArrayElement(_buffers[channel], 2 * offset);
        }
    }
}
