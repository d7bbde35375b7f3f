using FsoLink.Captures;
using FsoLink.Dsp;
using FsoLink.Modem.Framing;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Sessions;

/// <summary>Writes the drive waveform to a file.</summary>
internal static class GenerateSession
{
    private const int BlockSamples = 32768;

    public static CaptureInfo Run(LinkDesign design, RunOptions options, string path, CancellationToken cancellation)
    {
        SampleLayout layout = design.Scheme.DriveLayout;
        IPayloadSource source = PayloadPlan.Source(design, options, isRealTime: false);
        using CancellationTokenRegistration registration = cancellation.Register(() => (source as IClosable)?.Close());
        var transmitter = new Transmitter(design.Format, design.Scheme, source);
        using var writer = new WaveformWriter(path, layout.IsComplex, layout.Channels, design.SampleRate, options.Overwrite);
        var block = new SampleBlock(layout, BlockSamples);
        var interleaved = new float[BlockSamples * layout.Planes];
        while (transmitter.Read(block, BlockSamples))
        {
            cancellation.ThrowIfCancellationRequested();
            Span<float> values = interleaved.AsSpan(0, block.Length * layout.Planes);
            block.CopyToInterleaved(values);
            Quantizer.Apply((float)design.Profile.Get(Keys.DriveLevel), 0, bits: 0, values);
            writer.Write(values);
        }

        cancellation.ThrowIfCancellationRequested();
        return writer.Commit(design.ToMetadata(transmitter.PayloadFrames));
    }
}
