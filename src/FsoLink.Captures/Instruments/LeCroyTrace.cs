using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Instruments;

/// <summary>LeCroy's .trc, by the templates LECROY_1_0 and LECROY_2_x.</summary>
internal static class LeCroyTrace
{
    private const int TriggerBytes = 16;
    private const int UnitBytes = 48;

    private static readonly Template Version1 = new(
        TriggerBytes: 44,
        Points: 92,
        Segments: 108,
        Gain: 120,
        Step: 134,
        Units: 154
    );
    private static readonly Template Version2 = new(
        TriggerBytes: 48,
        Points: 116,
        Segments: 144,
        Gain: 156,
        Step: 176,
        Units: 196
    );

    public static bool Matches(ReadOnlySpan<byte> start) => start.IndexOf("WAVEDESC\0"u8) is >= 0 and < 64;

    public static CaptureInfo Describe(FileStream file, string path)
    {
        var fields = new FieldReader(file);
        int start = fields.Bytes((int)Math.Min(80, fields.Length)).AsSpan().IndexOf("WAVEDESC"u8);
        Template at = fields.At(start + 16).Text(16) == "LECROY_1_0" ? Version1 : Version2;
        bool isWord = fields.Read<short>() != 0;
        fields.IsBigEndian = fields.Read<short>() == 0;
        long Count(int place) => fields.At(start + place).Read<uint>();
        long triggersStart = start + Count(36) + Count(40);
        long triggerBytes = Count(at.TriggerBytes);
        long dataStart = triggersStart + triggerBytes + (at == Version2 ? Count(52) : 0);
        long segments = Math.Max(1, Count(at.Segments));
        long points = Count(at.Points) / segments;
        SampleType type = SampleType
            .Plain(isWord ? "i16" : "i8", fields.IsBigEndian)
            .Calibrated(fields.At(start + at.Gain).Read<float>(), -fields.Read<float>(), path);
        float step = fields.At(start + at.Step).Read<float>();
        string unit = fields.At(start + at.Units).Text(UnitBytes) ?? "V";
        string? stepUnit = fields.Text(UnitBytes);
        string? name =
            at == Version2 && fields.At(start + 344).Read<short>() is >= 0 and < 8 and var source
                ? $"C{source + 1}"
                : null;
        IEnumerable<Acquisition> Records()
        {
            for (long segment = 0; segment < segments; segment++)
            {
                // Each has the time of its trigger, and of its first sample from that.
                bool isTimed = (segment + 1) * TriggerBytes <= triggerBytes;
                double seconds = isTimed
                    ? fields.At(triggersStart + segment * TriggerBytes).Read<double>() + fields.Read<double>()
                    : 0;
                yield return new Acquisition(dataStart + segment * points * type.BytesPerValue, points, seconds);
            }
        }

        return Acquisitions.InFile(
            Acquisitions.Signal("lecroy-trc", path, type, step, stepUnit, name, unit),
            Records(),
            fields.Length
        );
    }

    /// <summary>Where each field lies, in bytes from WAVEDESC.</summary>
    private sealed record Template(int TriggerBytes, int Points, int Segments, int Gain, int Step, int Units);
}
