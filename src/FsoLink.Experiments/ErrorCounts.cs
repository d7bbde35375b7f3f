namespace FsoLink.Experiments;

/// <summary>What a batch counted. <paramref name="FramesLost"/> is the part of the frame errors that was never found.</summary>
internal readonly record struct ErrorCounts(long Frames, long FrameErrors, long Bits, long BitErrors, long FramesLost = 0)
{
    public static ErrorCounts operator +(ErrorCounts a, ErrorCounts b) =>
        new(a.Frames + b.Frames, a.FrameErrors + b.FrameErrors, a.Bits + b.Bits, a.BitErrors + b.BitErrors, a.FramesLost + b.FramesLost);
}
