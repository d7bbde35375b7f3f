using FsoLink.Dsp;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Lets a demodulator of real samples take complex ones, by undoing the subcarrier one window at a time.
/// </summary>
internal abstract class SubcarrierDemodulator(SampleLayout used, IDemodulator inner) : IDemodulator
{
    private readonly SampleBlock _window = new(used, SquaredSpectrum.WindowSamples);

    public SignalStatus Status => inner.Status;

    /// <summary>Recovers the carrier of the first channel, and hands on its waveform alone.</summary>
    public static IDemodulator WrapIfComplex(SampleLayout received, IDemodulator real) =>
        received.IsComplex ? new Coherent(real) : real;

    public void Push(SampleBlock block)
    {
        for (int done = 0; done < block.Length; )
        {
            int count = Math.Min(block.Length - done, _window.Capacity - _window.Length);
            _window.Append(block, done, count);
            done += count;
            if (_window.Length == _window.Capacity)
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

        Restart();
        inner.Interrupt();
    }

    /// <summary>Works in place, and returns the frequency offset in cycles per sample.</summary>
    protected abstract double Recover(SampleBlock window);

    /// <summary>The next window does not follow on from the last.</summary>
    protected virtual void Restart() { }

    private void PassWindow()
    {
        double offset = Recover(_window);
        long found = Status.FramesFound;
        inner.Push(_window);
        if (Status.FramesFound > found)
        {
            Status.CarrierOffsetCyclesPerSample = offset;
        }

        _window.Length = 0;
    }

    private sealed class Coherent(IDemodulator inner)
        : SubcarrierDemodulator(new SampleLayout(1, IsComplex: true), inner)
    {
        private readonly CarrierRecovery _carrier = new();

        protected override double Recover(SampleBlock window)
        {
            _carrier.Recover(window.Plane(0), window.Plane(1), window.Length);
            return _carrier.OffsetCyclesPerSample;
        }

        protected override void Restart() => _carrier.Restart();
    }
}
