namespace FsoLink.Captures;

/// <summary>Takes some of a file's channels: by place, by name, or those that go together.</summary>
internal static class ChannelChoice
{
    private const int MostNamesShown = 12;

    /// <summary>
    /// Joins the signals that are named. With no names, it joins those that go with the first long one.
    /// </summary>
    public static CaptureInfo Among(CaptureInfo[] signals, string path, ReadHints hints)
    {
        string?[] names = Array.ConvertAll(signals, signal => signal.NameOf(0));
        if (hints.Names.Length > 0)
        {
            CaptureInfo[] named = Array.ConvertAll(hints.Names, name => signals[PlaceOf(name, names, path)]);
            return MergedSource.Join(
                Array.ConvertAll(named, signal => signal with { SampleRate = hints.SampleRate ?? signal.SampleRate })
            ) with
            {
                IsChosenByName = true,
            };
        }

        long longest = signals.Max(signal => signal.Samples);
        CaptureInfo lead = signals.First(signal => signal.Samples >= longest / 2);
        bool Fits(int place) =>
            MergedSource.Mismatch(lead, signals[place]) is null && signals[place].Samples >= lead.Samples * 0.9;
        int[] places = [.. Enumerable.Range(0, signals.Length).Where(Fits).Take(CaptureInfo.MaxChannels)];
        string others = List(names.Where((_, place) => !places.Contains(place)));
        return MergedSource.Join(Array.ConvertAll(places, place => signals[place])).WithNote(LeftOutNote(others));
    }

    public static string? LeftOutNote(string names) =>
        names.Length == 0 ? null : $"Not read, since their rate or length differs: {names}. Choose with --variable.";

    public static CaptureInfo ByName(CaptureInfo capture, string[] names) =>
        ByPlace(capture, Array.ConvertAll(names, name => PlaceOf(name, capture.Names, capture.DataPath)));

    public static CaptureInfo ByPlace(CaptureInfo capture, int[] channels)
    {
        int parts = capture.Type.IsComplex ? 2 : 1;
        int[] places = [.. channels.SelectMany(channel => Enumerable.Range(channel * parts, parts))];
        return capture with
        {
            Channels = channels.Length,
            Names = [.. channels.Select(capture.NameOf)],
            Units = [.. channels.Select(capture.UnitOf)],
            UnitSeconds = [.. channels.Select(channel => capture.UnitSeconds.ElementAtOrDefault(channel))],
            ExactValues = channel => Values(capture, channels[channel]),
            Source = () => new Source(capture.Open(), capture.ValuesPerSample, places),
        };
    }

    /// <summary>Streams a real channel, as exactly as the file has it.</summary>
    public static IEnumerable<double> Values(CaptureInfo capture, int channel) =>
        capture.ExactValues?.Invoke(channel) ?? Floats(capture, channel);

    /// <summary>A name matches whole, or else without its group and in any case if only one does.</summary>
    public static int PlaceOf(string name, IReadOnlyList<string?> names, string path)
    {
        int[] all = [.. Enumerable.Range(0, names.Count)];
        int[] places = [.. all.Where(place => names[place] == name).Take(1)];
        places =
            places.Length > 0
                ? places
                : [.. all.Where(place => $"/{names[place]}".EndsWith($"/{name}", StringComparison.OrdinalIgnoreCase))];
        return places is [var only]
            ? only
            : throw new InvalidDataException(
                $"--variable: {path} has no single channel '{name}'. It has: {List(names)}."
            );
    }

    public static string List(IEnumerable<string?> names)
    {
        string[] first = [.. names.Take(MostNamesShown + 1).Select(name => name ?? "one with no name")];
        return string.Join(", ", first.Take(MostNamesShown)) + (first.Length > MostNamesShown ? " and more" : "");
    }

    private static IEnumerable<double> Floats(CaptureInfo capture, int channel)
    {
        using ISampleSource source = capture.Open();
        var values = new float[1024 * capture.ValuesPerSample];
        for (int count; (count = source.Fill(values, capture.ValuesPerSample)) > 0; )
        {
            for (int sample = 0; sample < count; sample++)
            {
                yield return values[sample * capture.ValuesPerSample + channel];
            }
        }
    }

    private sealed class Source(ISampleSource whole, int width, int[] places) : ISampleSource
    {
        private readonly float[] _buffer = new float[1 << 15];

        public int Read(Span<float> values, out long droppedBefore)
        {
            int wanted = Math.Min(values.Length / places.Length, _buffer.Length / width);
            int samples = whole.Read(_buffer.AsSpan(0, wanted * width), out droppedBefore);
            for (int value = 0; value < places.Length; value++)
            {
                for (int sample = 0, from = places[value]; sample < samples; sample++, from += width)
                {
                    values[sample * places.Length + value] = _buffer[from];
                }
            }

            return samples;
        }

        public void Dispose() => whole.Dispose();
    }
}
