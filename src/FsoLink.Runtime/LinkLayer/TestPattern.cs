using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.LinkLayer;

/// <summary>
/// Sends the test payload. The decoders count its errors, so nothing is left to do with what arrives.
/// </summary>
internal sealed class TestPattern(long frames, CancellationToken end) : ILinkLayer
{
    public IPayloadSource Source { get; } = new TestPayloadSource(frames, end);

    public IPayloadSink? Sink => null;

    public LinkReport Finish(LinkReport report) => report;

    public void Close() { }
}

/// <summary>So many frames of <see cref="TestPayload"/>, or fewer if it is told to end.</summary>
internal sealed class TestPayloadSource(long frames, CancellationToken end = default) : IPayloadSource
{
    public bool IsStream => false;

    public Payload? Next(long frameNumber, Span<byte> room)
    {
        if (frameNumber >= frames || end.IsCancellationRequested)
        {
            return null;
        }

        TestPayload.Fill(frameNumber, room);
        return new Payload(PayloadKind.Test, room.Length);
    }
}
