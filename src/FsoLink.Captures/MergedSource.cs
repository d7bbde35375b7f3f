namespace FsoLink.Captures;

/// <summary>Several sources side by side. Each gives some of a sample's values, and has no gaps.</summary>
/// <param name="parts">Each source, and where in a sample its values go.</param>
/// <param name="samples">How many to give.</param>
internal sealed class MergedSource((ISampleSource Source, int[] Places)[] parts, long samples) : ISampleSource
{
    private const int BufferValues = 1 << 15;

    private readonly int _width = parts.Sum(part => part.Places.Length);
    private readonly float[] _buffer = new float[BufferValues];
    private long _left = samples;

    /// <summary>One capture whose channels are those of all these, cut to the shortest.</summary>
    public static CaptureInfo Join(CaptureInfo[] captures)
    {
        CaptureInfo first = captures[0];
        string? problem =
            captures.Any(capture => capture.Type.IsComplex != first.Type.IsComplex) ? "some are real and some complex"
            : captures.Any(capture =>
                !(
                    capture.SampleRate == first.SampleRate
                    || Math.Abs(capture.SampleRate / first.SampleRate - 1 ?? 1) < 1e-4
                )
            )
                ? "their sample rates differ. If they are in fact the same, give --rate"
            : captures.Length > 1 && captures.Any(capture => capture.Segments.Any(segment => segment.DroppedBefore > 0))
                ? "one has gaps"
            : captures.Sum(capture => capture.Channels) > CaptureInfo.MaxChannels
                ? $"they have more than {CaptureInfo.MaxChannels} channels"
            : null;
        if (problem is not null || captures.Length == 1)
        {
            return problem is null
                ? first
                : throw new InvalidDataException(
                    $"{string.Join(" and ", captures.Select(capture => capture.DataPath).Distinct())} cannot "
                        + $"be channels of one capture: {problem}."
                );
        }

        long shortest = captures.Min(capture => capture.Samples);
        string[] uneven = captures.Any(capture => capture.Samples != shortest)
            ? [$"The channels differ in length, so all are cut to {shortest} samples."]
            : [];
        return first with
        {
            Channels = captures.Sum(capture => capture.Channels),
            Samples = shortest,
            Link = first.Link is null ? null : first.Link with { FramesSent = null },
            IsCutShort = captures.Any(capture => capture.IsCutShort),
            Notes = [.. captures.SelectMany(capture => capture.Notes).Distinct(), .. uneven],
            VerifyChecksum = captures.All(capture => capture.VerifyChecksum is null)
                ? null
                : () => captures.All(capture => capture.VerifyChecksum?.Invoke() != false),
            Source = () =>
                new MergedSource(
                    [
                        .. captures.Select(
                            (capture, index) =>
                                (
                                    capture.Open(),
                                    Enumerable
                                        .Range(
                                            captures[..index].Sum(earlier => earlier.ValuesPerSample),
                                            capture.ValuesPerSample
                                        )
                                        .ToArray()
                                )
                        ),
                    ],
                    shortest
                ),
        };
    }

    public int Read(Span<float> values, out long droppedBefore)
    {
        int count = (int)Math.Min(_left, Math.Min(values.Length, BufferValues) / _width);
        foreach ((ISampleSource source, int[] places) in parts)
        {
            if (source.Fill(_buffer.AsSpan(0, count * places.Length), places.Length) < count)
            {
                throw new IOException("A file became shorter while it was being read.");
            }

            for (int value = 0; value < places.Length; value++)
            {
                for (int sample = 0; sample < count; sample++)
                {
                    values[sample * _width + places[value]] = _buffer[sample * places.Length + value];
                }
            }
        }

        droppedBefore = 0;
        _left = _left - count;
        return count;
    }

    public void Dispose() => Array.ForEach(parts, part => part.Source.Dispose());
}
