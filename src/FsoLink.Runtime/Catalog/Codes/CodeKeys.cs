using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>The settings that codes share.</summary>
[Experimental("FsoLinkInternal")]
public static class CodeKeys
{
    public static readonly Setting<string> Kind = Selector("code.kind", "polar", "The error-correcting code.");

    public static readonly Setting<int> N = Whole(
        "code.n",
        Auto,
        1,
        65536,
        "Codeword length. Auto is 1024. Polar: a power of two from 16 to 32768, for each stage."
    );

    internal static readonly Setting<int> K = Whole(
        "code.k",
        Auto,
        1,
        65536,
        "Message bits per codeword; auto is half of n. With no code, the block length."
    );

    internal static readonly Setting<string> File = FileName(
            "code.file",
            "a path",
            "A polar reliability sequence, or an LDPC matrix as .alist or .qc. It selects the kind of code."
        )
        .Implying(CodeFileKind.Imply);

    internal static readonly Setting<string> Crc = Choice(
        "code.crc",
        "none",
        ["none", "crc16", "crc32"],
        "A CRC in further positions of each codeword, by which scl picks from its list."
    );

    internal static readonly Setting<string> Decoder = Choice(
        "code.decoder",
        Auto,
        ["sc", "scl", "min-sum", "sum-product"],
        "Polar: sc (auto) or its list form. LDPC: min-sum (auto) or sum-product."
    );

    internal static readonly Setting<int> Iterations = Whole(
        "code.iterations",
        Auto,
        1,
        10_000,
        "The most that a decoder runs. Auto is 25 for min-sum, 50 for sum-product, 8 for turbo and 32 for SCPPM."
    );

    internal static readonly Setting<bool> EarlyStop = Flag(
        "code.earlyStop",
        "true",
        "Stop iterating once every check holds, or a turbo code's two decoders agree."
    );

    internal static readonly Setting<double> Scale = Number(
        "code.scale",
        "0.75",
        Unit.None,
        0.1,
        1,
        "On min-sum's messages, and a turbo decoder's."
    );
}
