using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Captures;

/// <summary>Several sources side by side: a sample has the values of the first, then those of the next.</summary>
[Experimental("FsoLinkInternal")]
public sealed class MergedSource : ISampleSource
{
    private const int BufferValues = 1 << 16;

    private readonly List<ISampleSource> _sources = [];
    private readonly int[] _widths;
    private readonly int _width;
    private readonly float[] _planes = new float[BufferValues];
    private long _left;

    private MergedSource(int[] widths, long samples)
    {
        _widths = widths;
        _width = widths.Sum();
        _left = samples;
    }

    /// <summary>
    /// Opens each source by its place. They give so many values per sample, and their gaps are passed over.
    /// </summary>
    internal static ISampleSource Open(int[] widths, Func<int, ISampleSource> open, long samples)
    {
        if (widths.Length == 1)
        {
            return open(0);
        }

        var merged = new MergedSource(widths, samples);
        try
        {
            merged._sources.AddRange(Enumerable.Range(0, widths.Length).Select(open));
            return merged;
        }
        catch
        {
            merged.Dispose();
            throw;
        }
    }

    /// <summary>One capture whose channels are those of all these, cut to the shortest.</summary>
    public static CaptureInfo Join(CaptureInfo[] captures)
    {
        CaptureInfo first = captures[0];
        if (captures.Length == 1)
        {
            return first;
        }

        string? problem =
            captures.Sum(capture => capture.Channels) > CaptureInfo.MaxChannels
                ? $"they have more than {CaptureInfo.MaxChannels} channels"
                : captures.Select(capture => Mismatch(first, capture)).FirstOrDefault(found => found is not null);
        if (problem is not null)
        {
            string paths = string.Join(" and ", captures.Select(capture => capture.DataPath).Distinct());
            throw new InvalidDataException($"The signals of {paths} cannot be channels of one capture: {problem}.");
        }

        (CaptureInfo Capture, int Channel)[] channels =
        [
            .. captures.SelectMany(capture =>
                Enumerable.Range(0, capture.Channels).Select(channel => (capture, channel))
            ),
        ];
        int[] widths = Array.ConvertAll(captures, capture => capture.ValuesPerSample);
        long shortest = captures.Min(capture => capture.Samples);
        bool isUneven = captures.Any(capture => capture.Samples != shortest);
        CaptureSegment[] segments = [.. first.Segments.Where(segment => segment.FirstSample <= shortest)];
        CaptureInfo joined = first with
        {
            Channels = channels.Length,
            Samples = shortest,
            Segments = segments,
            Names = [.. channels.Select(each => each.Capture.NameOf(each.Channel))],
            Units = [.. channels.Select(each => each.Capture.UnitOf(each.Channel))],
            Link = first.Link is null ? null : first.Link with { FramesSent = null },
            IsCutShort = captures.Any(capture => capture.IsCutShort),
            Notes = [.. captures.SelectMany(capture => capture.Notes).Distinct()],
            UnusedFlags =
            [
                .. first.UnusedFlags.Where(flag => captures.All(capture => capture.UnusedFlags.Contains(flag))),
            ],
            VerifyChecksum = captures.All(capture => capture.VerifyChecksum is null)
                ? null
                : () => captures.All(capture => capture.VerifyChecksum?.Invoke() != false),
            ExactValues = channel => ChannelChoice.Values(channels[channel].Capture, channels[channel].Channel),
            Source = () =>
                new GappedSource(Open(widths, place => captures[place].Open(), shortest), segments, widths.Sum()),
        };
        return joined.WithNote(
            isUneven ? $"The channels differ in length, so all are cut to {shortest} samples." : null
        );
    }

    /// <summary>Why two captures cannot be channels of one, or null if they can.</summary>
    internal static string? Mismatch(CaptureInfo first, CaptureInfo other)
    {
        if (first.Type.IsComplex != other.Type.IsComplex)
        {
            return "some are real and some complex";
        }

        if (first.SampleRate != other.SampleRate && !(Math.Abs(other.SampleRate / first.SampleRate - 1 ?? 1) < 1e-4))
        {
            return "their sample rates differ. If they are in fact the same, give --rate";
        }

        return GapPlaces(first).SequenceEqual(GapPlaces(other)) ? null : "one has gaps where another has none";
    }

    public int Read(Span<float> values, out long droppedBefore)
    {
        int count = (int)Math.Min(_left, Math.Min(values.Length, BufferValues) / _width);
        for (int part = 0, start = 0; part < _widths.Length; start += count * _widths[part++])
        {
            if (_sources[part].Fill(_planes.AsSpan(start, count * _widths[part]), _widths[part]) < count)
            {
                throw new IOException("A file became shorter while it was being read.");
            }
        }

        int done = _widths is [1, 1]
            ? InterleavePair(_planes.AsSpan(0, count), _planes.AsSpan(count, count), values)
            : 0;
        int place = 0;
        int stride = _width;
        foreach (int width in _widths)
        {
            ReadOnlySpan<float> part = _planes.AsSpan(place * count, width * count);
            for (int value = 0; value < width; value++, place++)
            {
                for (
                    int from = done * width + value, to = done * stride + place;
                    from < part.Length;
                    from += width, to += stride
                )
                {
                    values[to] = part[from];
                }
            }
        }

        droppedBefore = 0;
        _left -= count;
        return count;
    }

    public void Dispose() => _sources.ForEach(source => source.Dispose());

    private static int InterleavePair(ReadOnlySpan<float> first, ReadOnlySpan<float> second, Span<float> values)
    {
        ReadOnlySpan<Vector<uint>> evens = MemoryMarshal.Cast<float, Vector<uint>>(first);
        ReadOnlySpan<Vector<uint>> odds = MemoryMarshal.Cast<float, Vector<uint>>(second);
        Span<Vector<ulong>> pairs = MemoryMarshal.Cast<float, Vector<ulong>>(values);
        for (int i = 0; i < evens.Length; i++)
        {
            Vector.Widen(evens[i], out Vector<ulong> evenLow, out Vector<ulong> evenHigh);
            Vector.Widen(odds[i], out Vector<ulong> oddLow, out Vector<ulong> oddHigh);
            pairs[2 * i] = evenLow | oddLow << 32;
            pairs[2 * i + 1] = evenHigh | oddHigh << 32;
        }

        return evens.Length * Vector<uint>.Count;
    }

    private static IEnumerable<long> GapPlaces(CaptureInfo capture) =>
        capture.Segments.Where(segment => segment.DroppedBefore > 0).Select(segment => segment.FirstSample);
}
