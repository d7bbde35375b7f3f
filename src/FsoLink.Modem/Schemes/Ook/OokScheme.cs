using FsoLink.Dsp;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>On-off keying with rectangular pulses, like the sync header's; a 1 is light.</summary>
[Experimental("FsoLinkInternal")]
public sealed class OokScheme(int bodyBits, double codeRate, int samplesPerSymbol) : IScheme
{
    /// <summary>The body is padded to whole blocks of this many symbols.</summary>
    internal const int BlockSymbols = 32;

    // With no code, and over Shannon's limit with one. Both leave some room for a fade.
    private const double AmpleUncodedSnrDb = 20;
    private const double AmpleMarginDb = 12;

    internal SyncHeaderFormat SyncHeader { get; } = new(codeRate, samplesPerSymbol);

    public EqualizerChoice Equalizer { get; init; } = EqualizerChoice.Auto;

    /// <summary>The SNR above which a better equaliser would only cost time.</summary>
    internal double AmpleSnrDb =>
        codeRate < 1 ? AmpleMarginDb + 10 * Math.Log10(Math.Pow(4, codeRate) - 1) : AmpleUncodedSnrDb;

    internal int BodyBits => bodyBits;

    internal int FrameSymbols => SyncHeader.Symbols + (bodyBits + BlockSymbols - 1) / BlockSymbols * BlockSymbols;

    public SampleLayout DriveLayout => SampleLayout.SingleReal;

    public int FrameSamples => FrameSymbols * samplesPerSymbol;

    public double SamplesPerDimension => samplesPerSymbol;

    public double PeakIntensity => 2;

    public IModulator CreateModulator() => new Modulator(this);

    public IDemodulator CreateDemodulator(SampleLayout received, IAirFrameSink sink) =>
        SubcarrierDemodulator.WrapIfComplex(
            received,
            new FrameTracker(
                this,
                SyncHeader,
                streams: 1,
                status => new OokBodyReader(this, status),
                sink,
                Equalizer.Kind
            )
        );

    public void Erase(Span<float> bodyLlrs, int firstSample, int count)
    {
        int BitAt(int sample) =>
            Math.Clamp((sample + samplesPerSymbol / 2) / samplesPerSymbol - SyncHeader.Symbols, 0, bodyBits);

        bodyLlrs[BitAt(firstSample)..BitAt(firstSample + count)].Clear();
    }

    private sealed class Modulator(OokScheme scheme) : IModulator
    {
        // The padding after the body alternates, and is never overwritten.
        private readonly float[] _symbols =
        [
            .. Enumerable.Range(0, scheme.FrameSymbols).Select(i => i % 2 == 0 ? -1f : 1f),
        ];

        public void Modulate(FrameHeader header, ReadOnlySpan<ulong> body, SampleBlock frame)
        {
            scheme.SyncHeader.WriteSymbols(header, _symbols);
            Antipodal.FromBits(body, -1, _symbols.AsSpan(scheme.SyncHeader.Symbols, scheme.BodyBits));
            Pulses.Hold(_symbols, scheme.SyncHeader.SamplesPerSymbol, frame.Plane(0));
        }
    }
}
