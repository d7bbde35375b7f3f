using FsoLink.Dsp;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>Optical OFDM. A frame is the sync header, the data symbols and a training symbol.</summary>
[Experimental("FsoLinkInternal")]
public sealed class OfdmScheme : IScheme
{
    private const int LeastSamplesPerSyncSymbol = 2;
    private const int MostSamplesPerSyncSymbol = 32;

    /// <param name="settings">The signal.</param>
    /// <param name="bodyBits">Coded bits in a frame.</param>
    /// <param name="codeRate">For the sync header.</param>
    /// <param name="onSubcarrier">There the drive is real, and an RF hybrid picks the sideband.</param>
    public OfdmScheme(OfdmSettings settings, int bodyBits, double codeRate, bool onSubcarrier)
    {
        Grid = new OfdmGrid(settings, bodyBits);
        Optics = new OfdmOptics(Grid);
        // The sync header's symbols are long enough to be found at any SNR that the body can use.
        double syncSamples = Math.Ceiling(SamplesPerDimension * Math.Min(1, Optics.Gain * Optics.Gain * 2));
        int samplesPerSymbol = Math.Clamp((int)syncSamples, LeastSamplesPerSyncSymbol, MostSamplesPerSyncSymbol);
        SyncHeader = new SyncHeaderFormat(codeRate, samplesPerSymbol);
        DriveLayout = new SampleLayout(1, IsComplex: Optics.HasQuadrature && !onSubcarrier);

        // The body is padded to a whole number of them.
        int bodySamples = Grid.Symbols * settings.SymbolSamples + settings.EdgeSamples;
        FrameSamples = SyncHeader.Samples + (bodySamples + samplesPerSymbol - 1) / samplesPerSymbol * samplesPerSymbol;
    }

    public OfdmGrid Grid { get; }

    internal OfdmOptics Optics { get; }

    public SyncHeaderFormat SyncHeader { get; }

    public SampleLayout DriveLayout { get; }

    public int FrameSamples { get; }

    public double SamplesPerDimension => Grid.Settings.TransformLength / (2.0 * Grid.Subcarriers.Length);

    /// <summary>The sync header needs twice the mean, however low the upper rail is.</summary>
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
            new FrameTracker(this, SyncHeader, streams: 1, status => new OfdmBodyReader(this, status), sink)
        );
}
