using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>Optical OFDM. A frame is the head, the data symbols and a training symbol.</summary>
internal sealed class OfdmScheme : IScheme
{
    /// <param name="settings">The signal.</param>
    /// <param name="bodyBits">Coded bits in a frame.</param>
    /// <param name="codeRate">For the head.</param>
    /// <param name="onSubcarrier">There the drive is real, and an RF hybrid picks the sideband.</param>
    public OfdmScheme(OfdmSettings settings, int bodyBits, double codeRate, bool onSubcarrier)
    {
        Grid = new OfdmGrid(settings, bodyBits);
        Optics = new OfdmOptics(Grid);
        Head = new HeadFormat(
            codeRate,
            Math.Clamp((int)Math.Ceiling(SamplesPerDimension * Math.Min(1, Optics.Gain * Optics.Gain * 2)), 2, 32)
        );
        DriveLayout = new SampleLayout(1, IsComplex: Optics.HasQuadrature && !onSubcarrier);
        FrameSamples =
            Head.Samples
            + (Grid.Symbols * settings.SymbolSamples + settings.EdgeSamples + Head.SamplesPerSymbol - 1)
                / Head.SamplesPerSymbol
                * Head.SamplesPerSymbol;
    }

    public OfdmGrid Grid { get; }

    public OfdmOptics Optics { get; }

    public HeadFormat Head { get; }

    public SampleLayout DriveLayout { get; }

    public int FrameSamples { get; }

    public double SamplesPerDimension => Grid.Settings.TransformLength / (2.0 * Grid.Subcarriers.Length);

    /// <summary>The head needs twice the mean, however low the upper rail is.</summary>
    public double PeakIntensity => Optics.IsField ? 2 : Math.Max(2, Optics.Offset + Optics.Scale * Grid.Settings.Clip);

    public double HighestCyclesPerSample => (double)Grid.Subcarriers[^1].Bin / Grid.Settings.TransformLength;

    public FieldDrive? Field =>
        Optics.IsField
            ? new FieldDrive(
                Optics.Offset,
                Math.Max(Optics.Scale * Grid.Settings.Clip, Math.Max(Optics.Offset, Math.Sqrt(2) - Optics.Offset))
            )
            : null;

    public IModulator CreateModulator() => new OfdmModulator(this);

    // Where the drive itself is complex, complex samples are that drive played back, and its I is what the photodiode
    // would give.
    public IDemodulator CreateDemodulator(SampleLayout received, IAirFrameSink sink) =>
        SubcarrierDemodulator.WrapIfComplex(
            DriveLayout.IsComplex ? SampleLayout.SingleReal : received,
            new FrameTracker(this, Head, streams: 1, status => new OfdmBodyReader(this, status), sink)
        );
}
