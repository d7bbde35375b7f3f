using FsoLink.Captures;
using FsoLink.Captures.Writing;
using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.LinkLayer;

namespace FsoLink.Runtime.Sessions;

/// <summary>Writes the drive waveform to a file or a pipe.</summary>
[Experimental("FsoLinkInternal")]
public static class GenerateSession
{
    private const int BlockSamples = 32768;

    public static CaptureInfo Run(
        LinkParts parts,
        RunOptions options,
        WaveformTarget target,
        CancellationToken cancellation
    )
    {
        // An SDR takes complex samples, with the drive on I.
        SampleLayout layout = parts.Air.DriveLayout with
        {
            IsComplex =
                parts.Air.DriveLayout.IsComplex
                || (target.StatedType?.IsComplex ?? FrontEndKeys.IsOnSubcarrier(parts.Profile)),
        };
        ILinkLayer link = PayloadPlan.Sending(parts, options, isRealTime: false, onFault: null);
        using CancellationTokenRegistration registration = cancellation.Register(link.Close);
        IAirTransmitter transmitter = parts.CreateTransmitter(link.Source!, extraTailSamples: 0);
        using IWaveformWriter writer = target.Open(
            RecordedLink.Describe(parts, layout),
            peak: Math.Clamp(transmitter.Level, 1e-9, 1),
            cancellation
        );
        bool isEndless = options.Duration == TimeSpan.MaxValue;
        try
        {
            Copy(transmitter, layout, writer, cancellation);
        }
        catch (Exception error) when (isEndless && error is EndOfStreamException or OperationCanceledException)
        {
            // An endless waveform has no other way to end.
        }
        catch (EndOfStreamException) when (transmitter.PayloadEnded)
        {
            // A receiver leaves once it has heard that the payload is over, which is before the last sample.
        }

        return writer.Commit(RecordedLink.Metadata(parts, transmitter.PayloadFrames));
    }

    private static void Copy(
        IAirTransmitter transmitter,
        SampleLayout layout,
        IWaveformWriter writer,
        CancellationToken cancellation
    )
    {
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
    }
}
