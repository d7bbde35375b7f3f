namespace FsoLink.Experiments;

/// <summary>
/// What a batch counted. <paramref name="FramesLost"/> is the part of the frame errors that was never found, and
/// <paramref name="BitErrorSquares"/> sums the square of each frame's bit errors.
/// </summary>
[Experimental("FsoLinkInternal")]
public readonly record struct ErrorCounts(
    long Frames,
    long FrameErrors,
    long Bits,
    long BitErrors,
    long FramesLost = 0,
    double BitErrorSquares = 0
)
{
    /// <summary>Adds frames that were never found. Each is in error, with half its bits wrong.</summary>
    internal static ErrorCounts WithLost(
        long received,
        long failed,
        long lost,
        long frameBits,
        long bitErrors,
        double bitErrorSquares
    ) =>
        new(
            received + failed + lost,
            failed + lost,
            (received + failed + lost) * frameBits,
            bitErrors + lost * frameBits / 2,
            lost,
            bitErrorSquares + lost * Math.Pow(frameBits / 2, 2)
        );

    public static ErrorCounts operator +(ErrorCounts a, ErrorCounts b) =>
        new(
            a.Frames + b.Frames,
            a.FrameErrors + b.FrameErrors,
            a.Bits + b.Bits,
            a.BitErrors + b.BitErrors,
            a.FramesLost + b.FramesLost,
            a.BitErrorSquares + b.BitErrorSquares
        );
}
