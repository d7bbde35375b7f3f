using System.Numerics;
using FsoLink.Experiments.Ber.Locking;
using FsoLink.Experiments.Ber.Timing;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber;

/// <summary>
/// The link's linear response to one symbol, or to one chip of Manchester code: the drive's pulse and the channel
/// together. Gain is over that at the peak, and phase is about the sampling instant.
/// </summary>
/// <param name="Points">Against frequency, as a share of the symbol rate.</param>
internal sealed record PulseResponse(IReadOnlyList<(double Frequency, double GainDb, double PhaseDegrees)> Points)
{
    private const int StepsPerSymbolRate = 128;

    // Above this the receive filter falls away.
    private const double HighestFrequency = 0.8;

    public static PulseResponse Measure(Head head, PatternLock signal, Stretch training)
    {
        Sampling sampling = signal.Stream.Sampling;
        SymbolStream stream = head.Try(sampling with { Filter = ReceiveFilter.LowPass, IsManchester = false });
        int chipsPerSymbol = sampling.ChipsPerSymbol;
        int reach = (int)Math.Clamp(Math.Min(training.Count / 40, signal.Pattern.Period / 4), 1, 24);
        float[] symbols = signal.Pattern.Amplitudes(training.First - reach, training.Count + 2 * reach);
        float[] chips = sampling.IsManchester ? [.. symbols.SelectMany(symbol => new[] { -symbol, symbol })] : symbols;

        // A bit of Manchester code is read at its second chip.
        long firstChip = training.First * chipsPerSymbol + (sampling.IsManchester ? signal.Phase - 1 : 0);
        int centrePhase = sampling.IsManchester ? 0 : signal.Phase;
        List<(double Time, double Value)> pulse = [];
        for (int phase = 0; phase < stream.ValuesPerSymbol; phase++)
        {
            float[] values = stream.Take(firstChip, training.Count * chipsPerSymbol, phase);
            float[] taps = PulseFit.Of(values, chips.AsSpan(0, values.Length + 2 * reach * chipsPerSymbol)).Taps;
            double firstTime = (double)(phase - centrePhase) / stream.ValuesPerSymbol - reach * chipsPerSymbol;
            pulse.AddRange(taps.Select((tap, index) => (firstTime + index, (double)tap)));
        }

        return Transform(pulse, Math.Min(HighestFrequency, Math.Max(1, sampling.Period) / 2));
    }

    private static PulseResponse Transform(List<(double Time, double Value)> pulse, double highest)
    {
        double[] frequencies =
        [
            .. Enumerable
                .Range(0, (int)(highest * StepsPerSymbolRate) + 1)
                .Select(step => (double)step / StepsPerSymbolRate),
        ];
        Complex[] gains = Array.ConvertAll(frequencies, frequency =>
            pulse.Aggregate(Complex.Zero, (sum, tap) =>
                sum + tap.Value * Complex.FromPolarCoordinates(1, -Math.Tau * frequency * tap.Time)
            )
        );
        double peak = gains.Max(gain => gain.Magnitude);
        List<(double, double, double)> points = [];
        double phase = 0;
        foreach ((double frequency, Complex gain) in frequencies.Zip(gains))
        {
            phase += Math.IEEERemainder(gain.Phase - phase, Math.Tau);
            points.Add((frequency, 20 * Math.Log10(gain.Magnitude / peak + 1e-6), double.RadiansToDegrees(phase)));
        }

        return new PulseResponse(points);
    }
}
