using FsoLink.Captures;
using FsoLink.Captures.Writing;
using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.LinkLayer;

namespace FsoLink.Runtime.Sessions;

/// <summary>Writes the drive waveform to a file.</summary>
internal static class GenerateSession
{
    private const int BlockSamples = 32768;

    public static CaptureInfo Run(
        LinkParts design,
        RunOptions options,
        WaveformTarget target,
        CancellationToken cancellation
    )
    {
        // An SDR takes complex samples, with the drive on I.
        SampleLayout layout = design.Air.DriveLayout with
        {
            IsComplex =
                design.Air.DriveLayout.IsComplex
                || (target.StatedType?.IsComplex ?? FrontEndKeys.IsOnSubcarrier(design.Profile)),
        };
        double frameSeconds = design.Air.Timing.TypicalFrameSeconds(design.SampleRate);
        ILinkLayer link = PayloadPlan.Sending(options, frameSeconds, isRealTime: false, reassembler: null);
        using CancellationTokenRegistration registration = cancellation.Register(link.Close);
        IAirTransmitter transmitter = design.CreateTransmitter(link.Source!, extraTailSamples: 0);
        using var writer = new WaveformWriter(
            target,
            RecordedLink.Describe(design, layout),
            peak: Math.Clamp(transmitter.Level, 1e-9, 1)
        );
        var block = new SampleBlock(layout, BlockSamples);
        var interleaved = new float[BlockSamples * layout.Planes];
        while (transmitter.Read(block, BlockSamples))
        {
            cancellation.ThrowIfCancellationRequested();
            Span<float> values = interleaved.AsSpan(0, block.Length * layout.Planes);
            block.CopyToInterleaved(values);
            writer.Write(values);
        }

        cancellation.ThrowIfCancellationRequested();
        return writer.Commit(RecordedLink.Metadata(design, transmitter.PayloadFrames));
    }
}
