namespace FsoLink.Captures;

/// <summary>
/// Reads any sample file that the tool does, in flat memory. Samples are interleaved floats: all channels of one
/// instant, each as I then Q if complex, and then the next instant.
/// </summary>
public sealed class CaptureReader : IDisposable
{
    private const int FirstArraySamples = 1 << 14;

    private readonly ISampleSource _source;

    private CaptureReader(CaptureInfo info)
    {
        Info = info;
        _source = info.Open();
    }

    /// <summary>The kind of file, such as sigmf or wav.</summary>
    public string Format => Info.Format;

    /// <summary>In samples a second. Null if the file does not say.</summary>
    public double? SampleRate => Info.SampleRate;

    /// <summary>How many signals it holds.</summary>
    public int Channels => Info.Channels;

    /// <summary>What the file calls each channel. Null where it does not say.</summary>
    public IReadOnlyList<string?> ChannelNames => [.. Enumerable.Range(0, Channels).Select(Info.NameOf)];

    /// <summary>The unit of each channel's values as they are read, such as V or W. Null where it is unknown.</summary>
    public IReadOnlyList<string?> Units => [.. Enumerable.Range(0, Channels).Select(Info.UnitOf)];

    /// <summary>Whether the file ends before it should. What is there is read.</summary>
    public bool IsCutShort => Info.IsCutShort;

    /// <summary>Whether each sample is an I and a Q.</summary>
    public bool IsComplex => Info.Type.IsComplex;

    /// <summary>Its length, per channel.</summary>
    public long Samples => Info.Samples;

    /// <summary>What was assumed or found odd in reading it.</summary>
    public IReadOnlyList<string> Notes => Info.Notes;

    [Experimental("FsoLinkInternal")]
    public CaptureInfo Info { get; }

    /// <summary>Recognises the format by the file's content, or for raw samples by its extension.</summary>
    /// <exception cref="InvalidDataException">The file is malformed, or of a kind that cannot be read.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static CaptureReader Open(string path, CaptureOptions? options = null) =>
        new(CaptureFormats.Describe(path, options?.ToHints()));

    /// <summary>
    /// Fills the span, across any gaps, and returns the samples per channel. It is short only at the end.
    /// </summary>
    public int Read(Span<float> values) => _source.Fill(WholeSamples(values), Info.ValuesPerSample);

    /// <summary>
    /// Reads some samples, never across a gap, and returns how many per channel. The end is no samples and no gap.
    /// </summary>
    /// <param name="values">Takes the samples.</param>
    /// <param name="droppedBefore">Samples per channel that were lost just before these.</param>
    public int Read(Span<float> values, out long droppedBefore) =>
        _source.Read(WholeSamples(values), out droppedBefore);

    /// <summary>Reads all that is left into one array.</summary>
    /// <exception cref="InvalidOperationException">It is too long for one.</exception>
    public float[] ReadToEnd()
    {
        if (Samples * Info.ValuesPerSample > Array.MaxLength)
        {
            throw new InvalidOperationException($"{Info.DataPath} is too long for one array. Read it in pieces.");
        }

        // The array grows with what is really there, since a compressed file's header may promise more.
        int width = Info.ValuesPerSample;
        float[] values = [];
        int filled = 0;
        while (filled == values.Length && filled < Samples * width)
        {
            Array.Resize(ref values, (int)Math.Min(Samples * width, Math.Max(FirstArraySamples * width, 4L * filled)));
            filled += Read(values.AsSpan(filled)) * width;
        }

        Array.Resize(ref values, filled);
        return values;
    }

    /// <summary>Closes the file.</summary>
    public void Dispose() => _source.Dispose();

    private Span<float> WholeSamples(Span<float> values) =>
        values.Length >= Info.ValuesPerSample
            ? values[..^(values.Length % Info.ValuesPerSample)]
            : throw new ArgumentException($"One sample takes {Info.ValuesPerSample} values.", nameof(values));
}
