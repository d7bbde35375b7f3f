using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Modem.Framing;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Ook;

/// <summary>On-off keying with rectangular pulses. A frame is its head (preamble and header), then its body; a 1 is light.</summary>
internal sealed class OokScheme : IScheme
{
    /// <summary>The body is padded to whole blocks of this many symbols.</summary>
    public const int BlockSymbols = 32;

    private const int PreambleUnit = 64;
    private const int MaxHeadRepeats = 8;

    // Balanced, with aperiodic autocorrelation sidelobes of at most 5.
    private const ulong PreambleBits = 0x661D0D50A694FFE4;
    private const ulong PreambleSeed = 1;

    public OokScheme(int bodyBits, double codeRate, int samplesPerSymbol)
    {
        BodyBits = bodyBits;
        SamplesPerSymbol = samplesPerSymbol;

        // A stronger code works at a lower SNR, and the head has to be found there too.
        HeadRepeats = 1;
        while (HeadRepeats < MaxHeadRepeats && codeRate * HeadRepeats < 0.4)
        {
            HeadRepeats *= 2;
        }

        var random = new SplitMix64(PreambleSeed);
        IEnumerable<ulong> balancedWords = Enumerable.Range(0, int.MaxValue).Select(_ => random.Next()).Where(word => ulong.PopCount(word) == 32);
        Preamble = new float[PreambleSymbols];
        Antipodal.FromBits([PreambleBits, .. balancedWords.Take(HeadRepeats - 1)], -1, Preamble);
    }

    public int BodyBits { get; }

    public int SamplesPerSymbol { get; }

    public int HeadRepeats { get; }

    /// <summary>+1 for light and -1 for none.</summary>
    public float[] Preamble { get; }

    public int PreambleSymbols => PreambleUnit * HeadRepeats;

    public int HeadSymbols => (PreambleUnit + HeaderCodec.CodeBits) * HeadRepeats;

    public int FrameSymbols => HeadSymbols + (BodyBits + BlockSymbols - 1) / BlockSymbols * BlockSymbols;

    public SampleLayout DriveLayout => SampleLayout.SingleReal;

    public int FrameSamples => FrameSymbols * SamplesPerSymbol;

    public double SamplesPerDimension => SamplesPerSymbol;

    public double PeakIntensity => 2;

    public IModulator CreateModulator() => new OokModulator(this);

    public IDemodulator CreateDemodulator(SampleLayout received, IAirFrameSink sink) => SubcarrierDemodulator.WrapIfComplex(received, new OokDemodulator(this, sink));

    /// <summary>Writes the head as +-1.</summary>
    public void WriteHead(FrameHeader header, Span<float> symbols)
    {
        Preamble.CopyTo(symbols);
        Span<ulong> codeword = stackalloc ulong[PackedBits.Words(HeaderCodec.CodeBits)];
        HeaderCodec.Encode(header, codeword);
        for (int start = PreambleSymbols; start < HeadSymbols; start += HeaderCodec.CodeBits)
        {
            Antipodal.FromBits(codeword, -1, symbols.Slice(start, HeaderCodec.CodeBits));
        }
    }
}
