using FsoLink.Dsp.Equalization;

namespace FsoLink.Runtime.Catalog.Checks;

/// <summary>Holds an equaliser of two levels to its contract.</summary>
internal static class EqualizerCheck
{
    // As many as a version 1 frame starts with.
    private const int TrainingSymbols = 192;
    private const int Symbols = 2048;
    private const int MostReach = 4096;
    private const float Echo = 0.3f;
    private const double GainTolerance = 0.15;

    public static IEnumerable<string> Faults(Func<IEqualizer> create)
    {
        IEqualizer equalizer = create();
        if (
            equalizer
            is not {
                SamplesPerSymbol: >= 1 and <= 16,
                SamplesBefore: >= 0 and <= MostReach,
                SamplesAfter: >= 0 and <= MostReach
            }
        )
        {
            yield return $"It takes 1 to 16 samples a symbol, and reaches 0 to {MostReach} samples each way.";
            yield break;
        }

        float[] sent = new Random(1).GetItems([-1f, 1f], Symbols);
        float[] plain = Run(equalizer, sent, gain: 1, offset: 0, pieceSymbols: Symbols);
        if (!Decides(plain, sent))
        {
            yield return "It did not give back the symbols of a clean channel with a mild echo.";
            yield break;
        }

        double gain = plain.Zip(sent[TrainingSymbols..], (got, wanted) => got * wanted).Average();
        if (Math.Abs(gain - 1) > GainTolerance)
        {
            yield return FormattableString.Invariant($"Its levels are at {gain:0.##}. They must be -1 and +1.");
        }

        if (!Decides(Run(create(), sent, gain: 1, offset: 0, pieceSymbols: 37), sent))
        {
            yield return "It failed on input in pieces. Each call goes on from the last symbol of the one before.";
        }

        if (!Decides(Run(equalizer, sent, gain: -0.02f, offset: 0.3f, pieceSymbols: Symbols), sent))
        {
            yield return "Trained again, it failed on a small, inverted signal with an offset. "
                + "Train must forget, and take any scale.";
        }
    }

    private static bool Decides(float[] equalized, float[] sent) =>
        equalized.Zip(sent[TrainingSymbols..]).All(pair => pair.First * pair.Second > 0);

    // Trains on the first symbols, and gives the rest.
    private static float[] Run(IEqualizer equalizer, float[] sent, float gain, float offset, int pieceSymbols)
    {
        int step = equalizer.SamplesPerSymbol;
        int reach = equalizer.SamplesBefore + 1 + equalizer.SamplesAfter;
        var noise = new Random(2);
        var samples = new float[Symbols * step + reach];
        for (int i = 0; i < samples.Length; i++)
        {
            int symbol = (int)Math.Round((double)(i - equalizer.SamplesBefore) / step);
            float level = sent.ElementAtOrDefault(symbol) + Echo * sent.ElementAtOrDefault(symbol - 1);
            samples[i] = offset + gain * (level + 0.1f * (noise.NextSingle() - 0.5f));
        }

        ReadOnlySpan<float> Window(int first, int count) => samples.AsSpan(first * step, (count - 1) * step + reach);

        equalizer.Train(Window(0, TrainingSymbols), sent.AsSpan(0, TrainingSymbols));
        float[] equalized = [.. Enumerable.Repeat(float.NaN, Symbols)];
        for (int first = TrainingSymbols; first < Symbols; first += pieceSymbols)
        {
            int count = Math.Min(pieceSymbols, Symbols - first);
            equalizer.Equalize(Window(first, count), equalized.AsSpan(first, count));
        }

        return equalized[TrainingSymbols..];
    }
}
