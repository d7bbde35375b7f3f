using FsoLink.Coding;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Sync;

/// <summary>
/// The sync header, which every scheme's frame starts with: a preamble and the frame's header, in on-off keying between
/// no light and twice the mean. It has the full swing of the light, so it is found at a lower SNR than a body needs.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SyncHeaderFormat
{
    private const int PreambleUnit = 64;
    private const int MaxRepeats = 8;

    // Low-rate codes work at a lower SNR, so their sync header is repeated until repeats x rate reaches this.
    private const double LeastRepeatedRate = 0.4;

    // Balanced, with aperiodic autocorrelation sidelobes of at most 5.
    private const ulong PreambleBits = 0x661D0D50A694FFE4;
    private const ulong PreambleSeed = 1;

    internal SyncHeaderFormat(double codeRate, int samplesPerSymbol)
    {
        SamplesPerSymbol = samplesPerSymbol;
        Repeats = 1;
        while (Repeats < MaxRepeats && codeRate * Repeats < LeastRepeatedRate)
        {
            Repeats *= 2;
        }

        var random = new SplitMix64(PreambleSeed);
        IEnumerable<ulong> balancedWords = Enumerable
            .Range(0, int.MaxValue)
            .Select(_ => random.Next())
            .Where(word => ulong.PopCount(word) == PreambleUnit / 2);
        Preamble = new float[PreambleSymbols];
        Antipodal.FromBits([PreambleBits, .. balancedWords.Take(Repeats - 1)], -1, Preamble);
    }

    internal int SamplesPerSymbol { get; }

    internal int Repeats { get; }

    /// <summary>+1 for light and -1 for none.</summary>
    internal float[] Preamble { get; }

    internal int PreambleSymbols => PreambleUnit * Repeats;

    internal int Symbols => (PreambleUnit + HeaderCodec.CodeBits) * Repeats;

    public int Samples => Symbols * SamplesPerSymbol;

    /// <summary>Writes the sync header as +-1.</summary>
    internal void WriteSymbols(FrameHeader header, Span<float> symbols)
    {
        Preamble.CopyTo(symbols);
        Span<ulong> codeword = stackalloc ulong[PackedBits.Words(HeaderCodec.CodeBits)];
        HeaderCodec.Encode(header, codeword);
        for (int start = PreambleSymbols; start < Symbols; start += HeaderCodec.CodeBits)
        {
            Antipodal.FromBits(codeword, -1, symbols.Slice(start, HeaderCodec.CodeBits));
        }
    }

    /// <summary>Writes the sync header's samples, given the drives for no light and for twice the mean.</summary>
    internal void WriteSamples(FrameHeader header, float dark, float lit, Span<float> samples)
    {
        Span<float> symbols = stackalloc float[Symbols];
        WriteSymbols(header, symbols);
        foreach (ref float symbol in symbols)
        {
            symbol = float.Lerp(dark, lit, (symbol + 1) / 2);
        }

        Pulses.Hold(symbols, SamplesPerSymbol, samples);
    }
}
