using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Instruments;

/// <summary>One triggered record: where its bytes lie, and when it began.</summary>
internal readonly record struct Acquisition(long Offset, long Samples, double StartSeconds = 0);

/// <summary>Makes one signal of an oscilloscope's records, with the time between them as gaps.</summary>
internal static class Acquisitions
{
    public const int MaxCount = 1_000_000;

    /// <summary>A channel with no samples yet. A horizontal unit that is not seconds gives no rate.</summary>
    public static CaptureInfo Signal(
        string format,
        string path,
        SampleType type,
        double step,
        string? stepUnit,
        string? name,
        string? unit
    )
    {
        bool isTime = stepUnit is null || MeasureUnit.Parse(stepUnit) is { IsTime: true, Factor: 1 };
        var signal = new CaptureInfo(format, path, type, Channels: 1, isTime ? Ramp.RateOf(step) : null)
        {
            Names = [name],
            Units = [unit],
        };
        return signal.WithNote(isTime ? null : $"Its horizontal unit is {stepUnit}, so it is no signal against time.");
    }

    /// <summary>Takes as much of the records, which lie in order, as the file holds.</summary>
    public static CaptureInfo InFile(CaptureInfo signal, IEnumerable<Acquisition> records, long fileBytes)
    {
        var segments = new List<CaptureSegment>();
        Acquisition last = default;
        long samples = 0;
        foreach (Acquisition record in records.TakeWhile(_ => !signal.IsCutShort))
        {
            long skipped = record.Offset - last.Offset - last.Samples * signal.BytesPerSample;
            if (skipped < 0 || record.Samples <= 0 || segments.Count == MaxCount)
            {
                throw Damaged(signal.DataPath);
            }

            long held = Math.Clamp((fileBytes - record.Offset) / signal.BytesPerSample, 0, record.Samples);
            segments.Add(
                new CaptureSegment(samples, segments.Count == 0 ? 0 : Gap(last, record, signal.SampleRate), skipped)
            );
            samples += held;
            last = record;
            signal = held < record.Samples ? signal with { IsCutShort = true } : signal;
        }

        return samples > 0 ? signal with { Segments = segments, Samples = samples } : throw new EndOfStreamException();
    }

    /// <summary>The same, of records that each have a source of their own.</summary>
    public static CaptureInfo Chain(CaptureInfo signal, CaptureInfo[] parts, double[] startSeconds)
    {
        var segments = new List<CaptureSegment>();
        Acquisition last = default;
        long samples = 0;
        foreach ((CaptureInfo part, double start) in parts.Zip(startSeconds))
        {
            var record = new Acquisition(
                0,
                part.ValuesPerSample == signal.ValuesPerSample ? part.Samples : throw Damaged(signal.DataPath),
                start
            );
            segments.Add(new CaptureSegment(samples, segments.Count == 0 ? 0 : Gap(last, record, signal.SampleRate)));
            samples += part.Samples;
            last = record;
        }

        return signal with
        {
            Segments = segments,
            Samples = samples,
            ExactValues = null,
            Source = () => new GappedSource(new ChainedSource(parts), segments, signal.ValuesPerSample),
        };
    }

    public static InvalidDataException Damaged(string path) =>
        new($"{path} is damaged: the counts and lengths in its header do not fit together.");

    // Records never touch, so the gap is at least one sample even where the times are unknown.
    private static long Gap(Acquisition last, Acquisition next, double? rate) =>
        (next.StartSeconds - last.StartSeconds) * rate - last.Samples is >= 1 and var gap
            ? (long)Math.Round(Math.Min(gap, 1e12))
            : 1;

    private sealed class ChainedSource(CaptureInfo[] parts) : ISampleSource
    {
        private ISampleSource _source = parts[0].Open();
        private int _next = 1;

        public int Read(Span<float> values, out long droppedBefore)
        {
            int samples;
            while ((samples = _source.Read(values, out droppedBefore)) == 0 && !values.IsEmpty && _next < parts.Length)
            {
                _source.Dispose();
                _source = parts[_next++].Open();
            }

            return samples;
        }

        public void Dispose() => _source.Dispose();
    }
}
