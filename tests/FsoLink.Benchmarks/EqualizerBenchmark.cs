using FsoLink.Benchmarks.Peers;
using FsoLink.Dsp.Equalization;
using MathNet.Numerics.Distributions;

namespace FsoLink.Benchmarks;

/// <summary>The equalisers beside liquid-dsp's, all adapting on their decisions over one made channel.</summary>
internal static class EqualizerBenchmark
{
    private const int Symbols = 1 << 17;
    private const int ForwardTaps = 31;
    private const int Reach = ForwardTaps / 2;

    private static readonly double[] Pulse = [0.25, 1, 0.6, 0.3, 0.1];

    public static void Run()
    {
        var random = new Random(1);
        float[] sent = [.. Enumerable.Range(0, Symbols).Select(_ => 2f * random.Next(2) - 1)];

        // The signal is a loop, so each pass goes on from the one before.
        double Echoed(int k) => Pulse.Select((tap, delay) => tap * sent[(k + 1 - delay) & (Symbols - 1)]).Sum();
        float[] samples =
        [
            .. Enumerable
                .Range(-Reach, Symbols + 2 * Reach)
                .Select(k => (float)(Echoed(k) + Normal.Sample(random, 0, 0.05))),
        ];
        var equalized = new float[Symbols];
        double Checked()
        {
            // A sample of the decisions, so that checking takes no time to speak of.
            for (int k = 0; k < Symbols; k += 61)
            {
                if (!(equalized[k] * sent[k] > 0))
                {
                    throw new InvalidOperationException(
                        $"Symbol {k} was decided wrongly, so the figure would mean nothing."
                    );
                }
            }

            return Symbols;
        }

        Func<double> Ours(EqualizerSettings settings)
        {
            var equalizer = new AdaptiveEqualizer(settings);
            equalizer.Train(samples, sent);
            return () =>
            {
                equalizer.Equalize(samples, equalized);
                return Checked();
            };
        }

        using var liquid = new LiquidEqualizer(ForwardTaps);
        liquid.Run(samples.AsSpan(2 * Reach), sent, equalized);
        double Peer()
        {
            liquid.Run(samples.AsSpan(2 * Reach), [], equalized);
            return Checked();
        }

        var linear = new EqualizerSettings { ForwardTaps = ForwardTaps };
        EqualizerSettings feedback = linear with { FeedbackTaps = 12 };
        EqualizerSettings volterra = feedback with { SecondOrderSymbols = 7, ThirdOrderSymbols = 3 };
        EqualizerSettings largest = volterra with { FeedbackTaps = 32, ThirdOrderSymbols = 5 };
        (string Name, Func<double> Job)[] jobs =
        [
            ("liquid-dsp's eqlms, 31 taps", Peer),
            ("linear, 31 taps", Ours(linear)),
            ("with 12 feedback taps", Ours(feedback)),
            ("and second order over 7 symbols, third over 3", Ours(volterra)),
            ("with 32 feedback taps, and third order over 5", Ours(largest)),
        ];
        double[] rates = Meter.Rates([.. jobs.Select(job => job.Job)]);
        foreach (((string name, _), double rate) in jobs.Zip(rates))
        {
            Console.WriteLine(
                $"  {name, -48} {rate / 1e6, 7:0.0} million symbols a second {rate / rates[0], 6:0.00} times the peer"
            );
        }
    }
}
