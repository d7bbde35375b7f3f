using System.Text;

namespace FsoLink.Captures.Binary;

/// <summary>WAV: integers of 8 to 32 bits and floats, plain or extensible, in RIFF or RF64.</summary>
internal static class WavFile
{
    public const string Format = "wav";
    public const ushort IntegerTag = 1;
    public const ushort FloatTag = 3;

    private const ushort ExtensibleTag = 0xFFFE;
    private const int MaxChunks = 10_000;

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start.Length >= 12
        && (start.StartsWith("RIFF"u8) || start.StartsWith("RF64"u8) || start.StartsWith("BW64"u8))
        && start[8..].StartsWith("WAVE"u8);

    public static CaptureInfo Describe(FileStream file, string path)
    {
        using var reader = new BinaryReader(file, Encoding.Latin1, leaveOpen: true);
        CaptureInfo? info = null;
        long? longDataBytes = null;
        file.Position = 4;
        long riffEnd = reader.ReadUInt32() + 8L;
        for (long next = 12, chunks = 0; chunks < MaxChunks; chunks++)
        {
            file.Position = next;
            string name = Encoding.Latin1.GetString(reader.ReadBytes(4));
            long bytes = reader.ReadUInt32();
            next = file.Position + bytes + bytes % 2;
            if (name == "ds64")
            {
                file.Position += sizeof(long);
                longDataBytes = Math.Max(0, reader.ReadInt64());
            }

            info = name == "fmt " ? ReadFormat(reader, bytes, path) : info;
            if (name == "data")
            {
                // A recorder that was never closed leaves the length at zero or at its largest.
                bool isUnclosed = bytes == 0 && riffEnd != file.Length;
                long? stated = bytes == uint.MaxValue ? longDataBytes : bytes;
                return WithSamples(
                    info ?? throw new InvalidDataException($"{path} has its samples before their format."),
                    file,
                    isUnclosed ? null : stated
                );
            }
        }

        throw new InvalidDataException($"{path} has no samples in its first {MaxChunks} chunks.");
    }

    private static CaptureInfo WithSamples(CaptureInfo info, FileStream file, long? statedBytes)
    {
        long start = file.Position;
        long held = file.Length - start;
        long usable = Math.Min(statedBytes ?? held, held);
        bool isCutShort = statedBytes != usable;
        bool EndsAfter(long bytes) =>
            IsChunkOrEnd(file, start + bytes) || IsChunkOrEnd(file, start + bytes + bytes % 2);
        if (!EndsAfter(usable))
        {
            // The length has 32 bits, so a writer that goes past 4 GB leaves only its remainder.
            long unwrapped = usable + ((held - usable) >> 32 << 32);
            usable = EndsAfter(unwrapped) ? unwrapped : held;
            info = info.WithNote(
                $"Its header gives {statedBytes} bytes of samples, but they go on, as when the size has wrapped at "
                    + $"4 GB. All {usable} bytes are read."
            );
        }

        return info with
        {
            Segments = [new(0, 0, start)],
            Samples = usable / info.BytesPerSample,
            IsCutShort = isCutShort || usable % info.BytesPerSample != 0,
        };
    }

    private static bool IsChunkOrEnd(FileStream file, long position)
    {
        Span<byte> header = stackalloc byte[8];
        if (file.Length - position < header.Length)
        {
            return true;
        }

        file.Position = position;
        file.ReadExactly(header);
        bool isNamed = !header[..4].ContainsAnyExceptInRange((byte)' ', (byte)'~');
        bool fits = BitConverter.ToUInt32(header[4..]) <= Math.Min(1 << 26, file.Length - file.Position + 1);
        return (isNamed && fits)
            || header.StartsWith("LIST"u8)
            || header.StartsWith("ID3"u8)
            || header.StartsWith("TAG"u8);
    }

    public static CaptureInfo ReadFormat(BinaryReader reader, long bytes, string path)
    {
        int tag = reader.ReadUInt16();
        int channels = reader.ReadUInt16();
        uint rate = reader.ReadUInt32();
        _ = reader.ReadUInt32();
        int blockBytes = reader.ReadUInt16();
        int bits = reader.ReadUInt16();
        if (tag == ExtensibleTag && bytes >= 40)
        {
            reader.ReadInt64();
            tag = reader.ReadUInt16();
        }

        // Samples of fewer bits lie at the top of their bytes.
        string? number =
            bytes < 16 || channels is < 1 or > CaptureInfo.MaxChannels || blockBytes != channels * ((bits + 7) / 8)
                ? null
                : (tag, blockBytes / channels) switch
                {
                    (IntegerTag, 1) => "u8",
                    (IntegerTag, >= 2 and <= 4) => $"i{8 * blockBytes / channels}",
                    (FloatTag, 4 or 8) => $"f{bits}",
                    _ => null,
                };
        return number is not null && (tag == IntegerTag || bits is 32 or 64)
            ? new CaptureInfo(
                Format,
                path,
                new SampleType(IsComplex: false, number, IsBigEndian: false),
                channels,
                rate > 0 ? rate : null
            )
            : throw new InvalidDataException(
                $"{path} has WAV format {tag}, with {channels} channels of {bits} bits in {blockBytes} bytes. "
                    + $"Allowed: up to {CaptureInfo.MaxChannels} channels of uncompressed integers or floats."
            );
    }
}
