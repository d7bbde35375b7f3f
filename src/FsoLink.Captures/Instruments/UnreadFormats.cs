namespace FsoLink.Captures.Instruments;

/// <summary>Files that are recognised and not read.</summary>
internal static class UnreadFormats
{
    /// <summary>What a file is and how to export it, or null if it is none of these.</summary>
    public static string? Explain(ReadOnlySpan<byte> start, string path)
    {
        bool IsNamed(string ending) => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase);
        if (start.StartsWith("JWWD"u8) || IsNamed(".psdata"))
        {
            return "a PicoScope .psdata file, which only PicoScope reads. Open it there, and save it as .mat or CSV";
        }

        if (
            start is [0xA5 or 0xA1, 0xA5, 0x00 or 0x38 or 0xA4, 0 or 1, ..] or [1, 0xFF, 0xFF, 0xFF, 0xA6, 0xA5, ..]
            || (start is [2, 0, 0, 0, ..] && IsNamed(".wfm"))
        )
        {
            return "a Rigol .wfm file, which is not read. "
                + "Save it on the oscilloscope as CSV or .bin, or export it with RigolWFM";
        }

        if (IsNamed(".Wfm.bin") || (start.IndexOf("<Database"u8) >= 0 && start.IndexOf("SaveItemType"u8) >= 0))
        {
            return "part of a Rohde & Schwarz (R&S) binary waveform, which is not read. "
                + "Export it on the oscilloscope as CSV";
        }

        if (start.StartsWith("TDSh"u8))
        {
            return "the index of a TDMS file, and has no samples. Give the .tdms file";
        }

        return IsNamed(".bin") && IsSiglent(start)
            ? "a Siglent .bin file, which is not read. "
                + "Save it on the oscilloscope as CSV or MATLAB, or export it with Siglent's FileConverter. "
                + "If it is raw samples, give --type"
            : null;
    }

    // There is no mark, but each layout has four flags for the channels that are on, in a header of mostly zeros.
    private static bool IsSiglent(ReadOnlySpan<byte> start)
    {
        (int First, int Stride)[] layouts = [(0, 4), (4, 4), (8, 4), (0x44, 0x7C), (0x44, 0xA4), (0x100, 4)];
        byte[] header = start[..Math.Min(start.Length, 0x800)].ToArray();
        uint[] Flags((int First, int Stride) layout) =>
            [
                .. Enumerable
                    .Range(0, 4)
                    .Select(channel => BitConverter.ToUInt32(header, layout.First + channel * layout.Stride)),
            ];
        return header.Length == 0x800
            && start[..0x800].Count((byte)0) > 0x400
            && (header is [5 or 6, 0, 0, 0, ..] || layouts.Any(layout => Flags(layout).Max() == 1));
    }
}
