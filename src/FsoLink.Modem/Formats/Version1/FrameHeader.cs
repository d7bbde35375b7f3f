namespace FsoLink.Modem.Formats.Version1;

/// <summary>What every frame says about itself.</summary>
/// <param name="Sequence">
/// The frame number modulo 2^24. Payload starts at 0, so the frames that lead in count up to -1.
/// </param>
/// <param name="IsIdle">No payload starts in this frame: it leads in, or it flushes the interleaver at the end.</param>
/// <param name="CarriesStream">The link carries a user's bytes, not the test payload.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct FrameHeader(int Sequence, bool IsIdle, bool CarriesStream)
{
    internal const int FormatVersion = 1;
    internal const int SequenceBits = 24;
    internal const int SequenceMask = (1 << SequenceBits) - 1;

    /// <summary>Whether it is one of the idle frames that a transmitter starts with.</summary>
    public bool IsLeadIn => IsIdle && Sequence > SequenceMask - FrameFormat.LeadInFrames;

    public static FrameHeader For(long frameNumber, bool isIdle, bool carriesStream) =>
        new((int)(frameNumber & SequenceMask), isIdle, carriesStream);

    /// <summary>The header that follows this one, unless the payload ends here.</summary>
    internal FrameHeader Next() => For(Sequence + 1, IsIdle && Sequence != SequenceMask, CarriesStream);

    /// <summary>The frame number with this sequence that lies nearest to another.</summary>
    internal long NumberNear(long frameNumber) =>
        frameNumber + ((Sequence - (int)frameNumber) << (32 - SequenceBits) >> (32 - SequenceBits));
}
