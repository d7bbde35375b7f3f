namespace FsoLink.Modem.Formats;

/// <summary>A payload frame's place in the stream, and its size.</summary>
[Experimental("FsoLinkInternal")]
public readonly record struct FrameSlot
{
    /// <summary>Counted from 0 in each transmission, and not wrapped.</summary>
    public long Number { get; init; }

    /// <summary>Goes up each time that the transmitter starts again, as a looping waveform does.</summary>
    public int Transmission { get; init; }

    /// <summary>The format's own note to its decoder of how this frame is coded.</summary>
    public int Mode { get; init; }

    /// <summary>How many of its first soft values are further notes, and no LLRs.</summary>
    public int NoteValues { get; init; }

    public int PayloadBytes { get; init; }

    /// <summary>Its time on the air. For a frame that was lost, an estimate.</summary>
    public int Samples { get; init; }

    /// <summary>About where in the received samples its last bits end.</summary>
    public long EndSample { get; init; }

    /// <summary>It should hold the test payload.</summary>
    public bool IsTest { get; init; }

    /// <summary>The host dropped samples that carried some of it.</summary>
    public bool HitByHost { get; init; }

    /// <summary>Some of it went by before the receiver joined, so a failure says nothing about the channel.</summary>
    public bool BeforeJoin { get; init; }

    /// <summary>It stands for time in which the transmitter had stalled, so it uses up no number.</summary>
    public bool IsUnnumbered { get; init; }
}
