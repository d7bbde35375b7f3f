using FsoLink.Dsp;
using FsoLink.Dsp.Interference;
using FsoLink.Modem.Formats;

namespace FsoLink.Modem.Cleaning;

/// <summary>Any air format, with a cleaner before its receiver.</summary>
/// <param name="inner">The format.</param>
/// <param name="sampleRate">It sets how long the cleaner's window is.</param>
/// <param name="field">Null if the drive sets the light's intensity.</param>
/// <param name="cancels">If not, only samples that are not finite are mended.</param>
[Experimental("FsoLinkInternal")]
public sealed class CleanedFormat(IAirFormat inner, double sampleRate, FieldDrive? field, bool cancels) : IAirFormat
{
    private readonly Lazy<OwnSignal> _own = new(() => Rehearse(inner, field, RoomCleaner.WindowSamplesAt(sampleRate)));

    public SampleLayout DriveLayout => inner.DriveLayout;

    public int Apertures => inner.Apertures;

    public double HighestCyclesPerSample => inner.HighestCyclesPerSample;

    public AirTiming Timing => inner.Timing;

    public FrameSizes Sizes => inner.Sizes;

    public IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples) =>
        inner.CreateTransmitter(source, extraTailSamples);

    public IAirReceiver CreateReceiver(SampleLayout received, ISoftFrameSink sink)
    {
        IAirReceiver receiver = inner.CreateReceiver(received, sink);
        return new CleanedReceiver(receiver, received, cancels ? CreateCleaner : null, new CleaningTrial(inner));

        ICleaner CreateCleaner(ICleanSink output) =>
            new RoomCleaner(
                received with
                {
                    Channels = Math.Min(received.Channels, Apertures),
                },
                RoomCleaner.WindowSamplesAt(sampleRate),
                _own.Value,
                receiver.Status.Interference,
                output
            );
    }

    public IFrameDecoder CreateDecoder(int mostSoftValues) => inner.CreateDecoder(mostSoftValues);

    private static OwnSignal Rehearse(IAirFormat format, FieldDrive? field, int samples)
    {
        var drive = new SampleBlock(format.DriveLayout, samples);
        format.CreateTransmitter(new EndlessTestPayloads(), extraTailSamples: 0).Read(drive, samples);
        for (int i = 0; field is not null && i < samples; i++)
        {
            double inPhase = field.Bias + field.FieldPerUnitDrive * drive.Plane(0)[i];
            double quadrature = drive.Layout.IsComplex ? field.FieldPerUnitDrive * drive.Plane(1)[i] : 0;
            drive.Plane(0)[i] = (float)(inPhase * inPhase + quadrature * quadrature);
        }

        return new OwnSignal(drive, format.Timing.TypicalFrameSamples);
    }

    private sealed class EndlessTestPayloads : IPayloadSource
    {
        public bool IsStream => false;

        public Payload? Next(long frameNumber, Span<byte> room)
        {
            TestPayload.Fill(frameNumber, room);
            return new Payload(PayloadKind.Test, room.Length);
        }
    }
}
