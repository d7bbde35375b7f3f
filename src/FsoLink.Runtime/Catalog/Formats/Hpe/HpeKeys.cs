using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Formats.Hpe;

/// <summary>The settings of CCSDS HPE.</summary>
internal static class HpeKeys
{
    public static readonly Setting<string> Rate = Choice(
        "code.rate",
        "1/2",
        ["1/3", "1/2", "2/3"],
        "Of HPE's SCPPM code."
    );

    public static readonly Setting<double> SlotTime = Number(
        "modulation.slotTime",
        Auto,
        Unit.Seconds,
        1e-10,
        1e-3,
        "Of HPE. Auto is modulation.samplesPerSymbol samples. A default sample rate that does not suit it is changed."
    );

    public static readonly Setting<int> Repeat = Whole(
        "modulation.repeat",
        "1",
        1,
        32,
        "How many times HPE sends each symbol: 1, 2, 3, 4, 8, 16 or 32."
    );

    public static readonly Setting<int> FrameBytes = Whole(
        "frame.bytes",
        "1115",
        1,
        65536,
        "The length of HPE's transfer frames, which a file to send is made of."
    );

    public static readonly Setting<int> Rows = Whole(
        "interleaver.rows",
        "1",
        1,
        1024,
        "N of HPE's channel interleaver. 1 is off."
    );

    public static readonly Setting<int> Step = Whole(
        "interleaver.step",
        Auto,
        0,
        1 << 24,
        "B: how many symbols longer each row is. B N must be a multiple of a codeword's symbols. Auto is the least."
    );
}
