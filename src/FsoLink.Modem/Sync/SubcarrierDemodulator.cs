using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>Lets a demodulator of real samples take complex ones, by recovering the carrier of the first channel.</summary>
internal sealed class SubcarrierDemodulator(IDemodulator inner) : IDemodulator
{
    private readonly CarrierRecovery _carrier = new();
    private readonly SampleBlock _window = new(SampleLayout.SingleReal, CarrierRecovery.WindowSamples);
    private readonly float[] _imaginary = new float[CarrierRecovery.WindowSamples];

    public SignalStatus Status => inner.Status;

    public static IDemodulator WrapIfComplex(SampleLayout received, IDemodulator real) => received.IsComplex ? new SubcarrierDemodulator(real) : real;

    public void Push(SampleBlock block)
    {
        for (int done = 0; done < block.Length;)
        {
            int count = Math.Min(block.Length - done, _window.Capacity - _window.Length);
            block.Plane(0).Slice(done, count).CopyTo(_window.Plane(0)[_window.Length..]);
            block.Plane(1).Slice(done, count).CopyTo(_imaginary.AsSpan(_window.Length));
            done += count;
            if ((_window.Length += count) == _window.Capacity)
            {
                PassWindow();
            }
        }
    }

    public void Interrupt()
    {
        if (_window.Length > 0)
        {
            PassWindow();
        }

        _carrier.Restart();
        inner.Interrupt();
    }

    private void PassWindow()
    {
        _carrier.Recover(_window.Plane(0), _imaginary, _window.Length);
        long found = Status.FramesFound;
        inner.Push(_window);
        Status.CarrierOffsetCyclesPerSample = Status.FramesFound > found ? _carrier.OffsetCyclesPerSample : Status.CarrierOffsetCyclesPerSample;
        _window.Length = 0;
    }
}
