using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;
using FsoLink.Captures.Timing;

namespace FsoLink.Captures.TimeTags;

/// <summary>The channel of a file that holds the times, in the file's own numbers.</summary>
/// <param name="Values">Reads them all, each time that it is enumerated.</param>
/// <param name="UnitSeconds">Null if the file gives no unit.</param>
/// <param name="IsSinglePrecision">Whether they were stored as 32-bit floats, or less.</param>
internal sealed record TagColumn(IEnumerable<double> Values, double? UnitSeconds, bool IsSinglePrecision)
{
    private const int GlanceValues = 4096;

    /// <param name="capture">Read with no time column.</param>
    /// <param name="given">The user's choice, counted from 1.</param>
    /// <param name="notes">Is told what was assumed.</param>
    public static TagColumn Of(CaptureInfo capture, int? given, List<string> notes)
    {
        if (capture.Type.IsComplex || given < 1 || given > capture.Channels)
        {
            throw new InvalidDataException(
                capture.Type.IsComplex
                    ? $"{capture.DataPath} holds complex numbers, which cannot be time tags."
                    : $"--time-column cannot be {given}. Allowed for {capture.DataPath}: 1 to {capture.Channels}."
            );
        }

        int channel = given - 1 ?? Choose(capture);
        if (given is null && capture.Channels > 1)
        {
            notes.Add(
                $"Column {channel + 1} is taken as the times, and every row as a photon. If not, give --time-column."
            );
        }

        bool isTable = capture.UnitSeconds.Count > 0;
        bool isExact = capture.ExactValues is not null || IsPlainBinary(capture);
        bool isSingle = !isExact || (!isTable && capture.Type.Number is "f32" or "f16");
        return new TagColumn(Read(capture, channel), SecondsOf(capture, channel), isSingle);
    }

    private static bool IsPlainBinary(CaptureInfo capture) => capture is { Source: null, Segments.Count: 1 };

    // Raw integers are a clock's ticks here, and not an ADC's codes.
    private static IEnumerable<double> Read(CaptureInfo capture, int channel)
    {
        IEnumerable<double> values = IsPlainBinary(capture)
            ? new StreamSource(
                InputFile.OpenAt(capture.DataPath, capture.Segments[0].HeaderBytes),
                capture.Type with
                {
                    IsScaled = false,
                },
                capture.ValuesPerSample,
                capture.Samples,
                capture.DataPath
            ).ExactValues(channel)
            : ChannelChoice.Values(capture, channel);
        foreach (double value in values)
        {
            yield return value;
        }
    }

    private static double? SecondsOf(CaptureInfo capture, int channel) =>
        capture.UnitSeconds.ElementAtOrDefault(channel)
        ?? (
            (MeasureUnit.Parse(capture.UnitOf(channel)) ?? MeasureUnit.InTitle(capture.NameOf(channel) ?? ""))
                is { IsTime: true } unit
                ? unit.Factor
                : null
        );

    // By its name, or else the one that most often rises, and not as a count of rows does.
    private static int Choose(CaptureInfo capture)
    {
        int Merit(int channel)
        {
            if (SecondsOf(capture, channel) is not null || TimeChannel.IsTimeName(capture.NameOf(channel)))
            {
                return int.MaxValue;
            }

            double[] first = [.. Read(capture, channel).Take(GlanceValues)];
            return first.Zip(first.Skip(1)).Count(pair => pair.Second > pair.First && pair.Second != pair.First + 1);
        }

        return capture.Channels == 1 ? 0 : Enumerable.Range(0, capture.Channels).MaxBy(Merit);
    }
}
