using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Instruments;

/// <summary>The .bin of Keysight's oscilloscopes, and of Rigol's, which took over its layout.</summary>
internal static class KeysightBin
{
    private const int WaveformHeaderBytes = 140;

    private static readonly string?[] UnitNames = [null, "V", "s", null, "A", "dB", "Hz"];

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start.Length > 20
        && (start.StartsWith("AG"u8) || start.StartsWith("RG"u8))
        && !start[2..4].ContainsAnyExceptInRange((byte)'0', (byte)'9')
        && start[..20].Contains((byte)0);

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        var fields = new FieldReader(file);
        string mark = fields.Text(4)!;
        string format = mark[0] == 'A' ? "keysight-bin" : "rigol-bin";
        bool hasLongSizes = mark[2..] == "03";
        uint waveforms = fields.At(hasLongSizes ? 12 : 8).Read<uint>();
        var signals = new List<(CaptureInfo Signal, List<Acquisition> Records)>();
        long next = fields.Position;
        int waveform = 0;
        for (; waveform < waveforms && next + WaveformHeaderBytes < fields.Length; waveform++)
        {
            long start = next;
            uint headerBytes = fields.At(start).Read<uint>();
            uint buffers = fields.At(start + 8).Read<uint>();
            double step = fields.At(start + 32).Read<double>();
            string? stepUnit = UnitNames.ElementAtOrDefault(fields.At(start + 48).Read<int>());
            string? unit = UnitNames.ElementAtOrDefault(fields.Read<int>());
            string? label = fields.At(start + 112).Text(16);
            double timeTag = fields.Read<double>();
            bool isLaterSegment = fields.Read<uint>() > 1;
            if (mark == "RG01" && headerBytes == 144 && step == 1e-12)
            {
                throw new InvalidDataException(
                    $"{path} is from a Rigol MSO5000 whose firmware saves no true rate or scale in .bin. "
                        + "Save it as CSV."
                );
            }

            next +=
                headerBytes >= WaveformHeaderBytes && buffers <= 8 && signals.Count < 1024
                    ? headerBytes
                    : throw Acquisitions.Damaged(path);
            for (int buffer = 0; buffer < buffers; buffer++)
            {
                long offset = next + fields.At(next).Read<uint>();
                ushort kind = fields.Read<ushort>();
                ushort pointBytes = fields.Read<ushort>();
                long bytes = hasLongSizes ? fields.Read<long>() : fields.Read<uint>();
                next =
                    offset >= fields.Position && bytes is >= 0 and < 1L << 50
                        ? offset + bytes
                        : throw Acquisitions.Damaged(path);
                string number = pointBytes switch
                {
                    1 => "u8",
                    2 => "i16",
                    4 => "f32",
                    _ => throw Acquisitions.Damaged(path),
                };
                string name =
                    (label ?? $"CH{waveform + 1}")
                    + kind switch
                    {
                        2 => " max",
                        3 => " min",
                        _ => "",
                    };
                int place = isLaterSegment ? signals.FindLastIndex(known => known.Signal.NameOf(0) == name) : -1;
                if (place < 0)
                {
                    place = signals.Count;
                    signals.Add(
                        (Acquisitions.Signal(format, path, SampleType.Plain(number), step, stepUnit, name, unit), [])
                    );
                }

                signals[place].Records.Add(new Acquisition(offset, bytes / pointBytes, timeTag));
            }
        }

        CaptureInfo[] captures =
        [
            .. signals.Select(each => Acquisitions.InFile(each.Signal, each.Records, fields.Length)),
        ];
        CaptureInfo capture =
            captures.Length > 0 ? ChannelChoice.Among(captures, path, hints) : throw new EndOfStreamException();
        return capture with { IsCutShort = next > fields.Length || waveform < waveforms };
    }
}
