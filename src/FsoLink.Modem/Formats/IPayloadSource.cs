namespace FsoLink.Modem.Formats;

/// <summary>What a payload is. The air format carries this beside the bytes, under the same check.</summary>
[Experimental("FsoLinkInternal")]
public enum PayloadKind
{
    /// <summary>The <see cref="TestPayload"/> of the frame's number.</summary>
    Test,

    /// <summary>A user's bytes, to the payload's end.</summary>
    Data,

    /// <summary>A user's bytes, which mark their own end, since padding may follow.</summary>
    ShortData,

    /// <summary>What a link layer says about the bytes that it sent.</summary>
    Trailer,

    /// <summary>Segments of a two-way link, which only the end that they are meant for can put together.</summary>
    Segments,
}

/// <summary>A payload that has been written.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Bytes">
/// How much of the room it takes. A format may send a shorter frame, or pad with zeros, which then arrive too.
/// </param>
[Experimental("FsoLinkInternal")]
public readonly record struct Payload(PayloadKind Kind, int Bytes);

/// <summary>Gives a transmitter its payloads, on the transmitter's thread.</summary>
[Experimental("FsoLinkInternal")]
public interface IPayloadSource
{
    /// <summary>Whether the payloads are a user's bytes, not the test payload.</summary>
    bool IsStream { get; }

    /// <summary>Writes the next frame's payload, or returns null at the end.</summary>
    /// <param name="frameNumber">Counted from 0.</param>
    /// <param name="room">What this frame can hold: 8 bytes or more. It may differ from frame to frame.</param>
    Payload? Next(long frameNumber, Span<byte> room);
}
