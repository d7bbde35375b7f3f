using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Formats;

/// <summary>The air format, and how codewords are gathered into version 1 frames and interleaved.</summary>
internal static class FrameKeys
{
    public static readonly Setting<string> Format = Selector(
        "frame.format",
        "version1",
        "What goes on the air around the payload."
    );

    public static readonly Setting<int> Codewords = Whole(
        "frame.codewords",
        Auto,
        1,
        4096,
        "Codewords per frame. Auto is the fewest that hold 96 bits, or for uncoded PAM, PPM and STECC, 1024 slots."
    );

    public static readonly Setting<double> InterleaverSpan = Number(
        "interleaver.span",
        "0",
        Unit.Seconds,
        0,
        1000,
        "The time that each frame is spread over, and so the added latency. 0 is off."
    );

    public static readonly Setting<int> InterleaverDegree = Whole(
        "interleaver.degree",
        "1",
        1,
        4096,
        "The block interleaver: a frame has this many codewords, sent bit by bit in turn."
    );
}
