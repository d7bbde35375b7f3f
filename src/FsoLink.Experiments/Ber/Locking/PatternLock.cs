using System.Numerics.Tensors;
using FsoLink.Dsp.Equalization;
using FsoLink.Experiments.Ber.Timing;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber.Locking;

/// <summary>A pattern laid over a stream: its symbol k is the stream's symbol k.</summary>
/// <param name="Stream">The signal.</param>
/// <param name="Pattern">What was sent.</param>
/// <param name="Phase">Which of a symbol's values is its centre.</param>
/// <param name="Correlation">Between the two, before equalising.</param>
internal sealed record PatternLock(SymbolStream Stream, SymbolPattern Pattern, int Phase, double Correlation)
{
    private const int NearbySymbols = 16;

    /// <summary>Searches so many symbols, at each phase.</summary>
    public static PatternLock? Find(
        SymbolStream stream,
        long first,
        int count,
        PatternSearch search,
        SymbolPattern? like = null
    ) =>
        Enumerable
            .Range(0, stream.ValuesPerSymbol)
            .Select(phase =>
                search.Find(Normalize(stream.Take(first, count, phase)), like) is { } match
                    ? new PatternLock(stream, match.Pattern.Advanced(-first), phase, match.Correlation)
                    : null
            )
            .MaxBy(found => found?.Correlation ?? 0);

    /// <summary>Takes out the mean and the power around each value, so that hum and fades do not matter.</summary>
    public static float[] Normalize(ReadOnlySpan<float> values)
    {
        const int Step = 32;
        const int Reach = 128;
        var normalized = new float[values.Length];
        for (int first = 0; first < values.Length; first += Step)
        {
            ReadOnlySpan<float> around = values[
                Math.Max(0, first - Reach)..Math.Min(values.Length, first + Step + Reach)
            ];
            double mean = TensorPrimitives.Sum(around) / around.Length;
            double scale = InverseDeviation(around, mean);
            for (int i = first; i < Math.Min(values.Length, first + Step); i++)
            {
                normalized[i] = (float)Math.Clamp((values[i] - mean) * scale, -4, 4);
            }
        }

        return normalized;
    }

    /// <summary>
    /// The same pattern on another sampling of the same capture, whose clock may count a little apart.
    /// </summary>
    public PatternLock On(SymbolStream other, long first, int count)
    {
        PatternLock best = this with { Stream = other, Correlation = -1 };
        for (int phase = 0; phase < other.ValuesPerSymbol; phase++)
        {
            float[] values = Normalize(other.Take(first, count, phase));
            float[] sent = Pattern.Amplitudes(first - NearbySymbols, values.Length + 2 * NearbySymbols);
            for (int shift = -NearbySymbols; shift <= NearbySymbols; shift++)
            {
                double correlation = PatternSearch.Correlation(
                    values,
                    sent.AsSpan(NearbySymbols + shift, values.Length)
                );
                if (correlation > best.Correlation)
                {
                    best = new PatternLock(other, Pattern.Advanced(shift), phase, correlation);
                }
            }
        }

        return best;
    }

    /// <summary>The longest unbroken stretch in which the pattern is there, by a cumulative sum.</summary>
    public Stretch LongestRun(long first, int count, int longEnough)
    {
        float[] values = Normalize(Stream.Take(first, count, Phase));
        float[] sent = Normalize(Pattern.Amplitudes(first, values.Length));

        // Each symbol adds half the correlation while the pattern is there, and takes as much away when it is not.
        double mostFall = 16 / Correlation;
        Stretch longest = new(first, 0);
        int start = 0;
        double score = 0;
        double peak = 0;
        for (int k = 0; k < values.Length; k++)
        {
            score += values[k] * sent[k] - Correlation / 2;
            if (score > peak)
            {
                peak = score;
                longest = k + 1 - start > longest.Count ? new Stretch(first + start, k + 1 - start) : longest;
            }
            else if (score < Math.Max(0, peak - mostFall))
            {
                if (longest.Count >= longEnough)
                {
                    break;
                }

                start = k + 1;
                score = 0;
                peak = 0;
            }
        }

        return longest;
    }

    /// <summary>
    /// What an equaliser reads for a stretch, cut short if the stream ends. Valid until more is read.
    /// </summary>
    public ReadOnlySpan<float> Input(IEqualizer equalizer, Stretch stretch, out int symbols)
    {
        int spacing = Stream.ValuesPerSymbol;
        int window = equalizer.SamplesBefore + 1 + equalizer.SamplesAfter;
        long first = stretch.First * spacing + Phase - equalizer.SamplesBefore;
        int count = (int)(Stream.Values.FillTo(first + (stretch.Count - 1) * spacing + window) - first);
        symbols = count < window ? 0 : (count - window) / spacing + 1;
        return symbols == 0 ? [] : Stream.Values.Slice(first, count);
    }

    public void Train(IEqualizer equalizer, Stretch stretch)
    {
        ReadOnlySpan<float> input = Input(equalizer, stretch, out int symbols);
        equalizer.Train(input, Pattern.Amplitudes(stretch.First, symbols));
    }

    /// <summary>Returns how many of the symbols there were.</summary>
    public int Equalize(IEqualizer equalizer, long first, Span<float> equalized)
    {
        ReadOnlySpan<float> input = Input(equalizer, new Stretch(first, equalized.Length), out int symbols);
        if (symbols > 0)
        {
            equalizer.Equalize(input, equalized[..symbols]);
        }

        return symbols;
    }

    // Clipped, so that a spike does not blot out its neighbours.
    private static double InverseDeviation(ReadOnlySpan<float> values, double mean)
    {
        double meanSize = 0;
        foreach (float value in values)
        {
            meanSize += Math.Abs(value - mean) / values.Length;
        }

        double variance = 0;
        foreach (float value in values)
        {
            double size = Math.Min(Math.Abs(value - mean), 4 * meanSize);
            variance += size * size / values.Length;
        }

        // What is left of a constant is rounding.
        return variance > 1e-12 * mean * mean ? 1 / Math.Sqrt(variance) : 0;
    }
}
