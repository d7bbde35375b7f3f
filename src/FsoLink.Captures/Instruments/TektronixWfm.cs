using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Instruments;

/// <summary>Tektronix's .wfm, versions 1 to 3, in either byte order, with FastFrame and IQ records.</summary>
internal static class TektronixWfm
{
    private const int UnitBytes = 20;
    private const int UpdateBytes = 24;
    private const int CurveObjectBytes = 30;
    private const int MetadataBytes = 4096;
    private const int DigitalKind = 6;

    private static readonly string[] Numbers = ["i16", "i32", "u32", "u64", "f32", "f64", "u8", "i8"];

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start is [0x0F, 0x0F, ..] or [0xF0, 0xF0, ..] && start[2..].StartsWith(":WFM#"u8);

    public static CaptureInfo Describe(FileStream file, string path)
    {
        var fields = new FieldReader(file);
        fields.IsBigEndian = fields.Read<byte>() == 0xF0;
        (int vertical, int horizontal, int update) = fields.At(7).Text(3) switch
        {
            "001" => (166, 478, 766),
            "002" => (168, 480, 768),
            "003" => (168, 488, 784),
            var other => throw new InvalidDataException(
                $"{path} is a Tektronix .wfm of version {other}. Allowed: 001 to 003."
            ),
        };
        long curveStart = fields.At(16).Read<uint>();
        string? name = fields.At(40).Text(32);
        long frames = fields.At(72).Read<uint>() + 1L;
        if (fields.At(122).Read<int>() == DigitalKind)
        {
            throw new InvalidDataException($"{path} holds a Tektronix oscilloscope's digital lines. Save it as CSV.");
        }

        string number = Numbers.ElementAtOrDefault(fields.At(vertical + 72).Read<int>())
            ?? throw Acquisitions.Damaged(path);
        bool hasPairs = fields.Read<int>() == 1;
        SampleType type = SampleType
            .Plain(number, fields.IsBigEndian)
            .Calibrated(fields.At(vertical).Read<double>(), fields.Read<double>(), path);
        string unit = fields.At(vertical + 20).Text(UnitBytes) ?? "V";
        double step = fields.At(horizontal).Read<double>();
        string? stepUnit = fields.At(horizontal + 20).Text(UnitBytes);

        // Each frame is padded at both ends.
        long dataStart = fields.At(update + UpdateBytes + 14).Read<uint>();
        long dataEnd = fields.Read<uint>();
        long frameBytes = Math.Max(dataEnd, fields.Read<uint>());
        int tail = (int)Math.Min(MetadataBytes, fields.Length);
        bool isIq = fields.At(fields.Length - tail).Bytes(tail).AsSpan().IndexOf("IQ_centerFrequency"u8) >= 0;
        CaptureInfo signal = Acquisitions.Signal(
            "tektronix-wfm",
            path,
            type with
            {
                IsComplex = isIq,
            },
            isIq ? 2 * step : step,
            stepUnit,
            name,
            unit
        );
        IEnumerable<Acquisition> Records()
        {
            long firstSecond = fields.At(update + 20).Read<int>();
            for (long frame = 0; frame < frames; frame++)
            {
                long place = update + frame * UpdateBytes + (frame > 0 ? CurveObjectBytes : 0);
                double seconds = fields.At(place + 12).Read<double>() + (fields.Read<int>() - firstSecond);
                yield return new Acquisition(
                    curveStart + frame * frameBytes + dataStart,
                    (dataEnd - dataStart) / signal.BytesPerSample,
                    seconds
                );
            }
        }

        return Acquisitions
            .InFile(signal, Records(), fields.Length)
            .WithNote(hasPairs && !isIq ? TektronixIsf.PairsNote : null);
    }
}
