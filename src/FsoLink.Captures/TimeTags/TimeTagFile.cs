namespace FsoLink.Captures.TimeTags;

/// <summary>
/// The arrival times of photons, from a file of any format that holds a list of numbers. They are checked in one pass
/// and streamed in another, so memory stays flat unless they must be sorted.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class TimeTagFile
{
    /// <summary>Sorting so many takes 256 MB.</summary>
    public const int MostUnsortedTags = 1 << 25;

    private const int ProgressTags = 1 << 16;

    private readonly List<string> _notes = [];
    private readonly TagColumn _column;
    private readonly double _unitSeconds;
    private readonly IEnumerable<double> _sorted;
    private (double Value, long Number) _least = (double.MaxValue, 0);
    private (double Value, long Number) _most = (double.MinValue, 0);

    /// <param name="path">The file.</param>
    /// <param name="hints">Its time column is the one that holds the tags.</param>
    /// <param name="unitSeconds">Of its numbers. Null takes the file's own unit, or else seconds.</param>
    public TimeTagFile(string path, ReadHints hints, double? unitSeconds)
    {
        Path = path;
        CaptureInfo capture = CaptureFormats.Describe(
            path,
            hints with
            {
                TimeColumn = 0,
                KeepsUnits = true,
                WantsTimes = true,
            }
        );
        _notes.AddRange(capture.Notes);
        _notes.AddRange(capture.IsCutShort ? ["It is cut short. What is there is read."] : []);
        _column = TagColumn.Of(capture, hints.TimeColumn, _notes);
        _unitSeconds = unitSeconds ?? _column.UnitSeconds ?? 1;

        long falls = Survey(capture.Samples, hints.Progress);
        _sorted = falls == 0 ? _column.Values : Sort(falls);
    }

    public string Path { get; }

    public long Count { get; private set; }

    /// <summary>What was assumed or found odd, for the user.</summary>
    public IReadOnlyList<string> Notes =>
        Repeats == 0
            ? _notes
            : [.. _notes, $"{Repeats:n0} of its {Count:n0} time tags repeat the one before. Each counts as a photon."];

    /// <summary>From the first tag to the last.</summary>
    public double SpanSeconds => (_most.Value - _least.Value) * _unitSeconds;

    /// <summary>The earliest and the latest, with their places in the file.</summary>
    public string Extremes => $"from {Describe(_least)} to {Describe(_most)}";

    /// <summary>The finest step that its kind of number can show at the largest tag.</summary>
    public double ResolutionSeconds
    {
        get
        {
            double largest = Math.Max(Math.Abs(_least.Value), Math.Abs(_most.Value));
            double next = _column.IsSinglePrecision ? MathF.BitIncrement((float)largest) : Math.BitIncrement(largest);
            return (next - largest) * _unitSeconds;
        }
    }

    /// <summary>Since the first, in order.</summary>
    public IEnumerable<double> Seconds => _sorted.Select(value => (value - _least.Value) * _unitSeconds);

    private long Repeats { get; set; }

    private string Describe((double Value, long Number) tag) =>
        FormattableString.Invariant($"{tag.Value * _unitSeconds:g6} s (tag {tag.Number:n0})");

    // Returns how many tags are earlier than the one before.
    private long Survey(long expected, Action<double>? progress)
    {
        long falls = 0;
        double previous = double.NegativeInfinity;
        foreach (double value in _column.Values)
        {
            Count++;
            if (!double.IsFinite(value))
            {
                throw new InvalidDataException($"{Path}: time tag {Count:n0} is missing, or not a finite number.");
            }

            _least = value < _least.Value ? (value, Count) : _least;
            _most = value >= _most.Value ? (value, Count) : _most;
            falls += value < previous ? 1 : 0;
            Repeats += value == previous ? 1 : 0;
            previous = value;
            if (falls > 0 && expected > MostUnsortedTags)
            {
                throw new InvalidDataException(
                    $"{Path}: time tag {Count:n0} is earlier than the one before. "
                        + $"Up to {MostUnsortedTags:n0} are sorted as they are read, and it has more. Sort it first."
                );
            }

            if (Count % ProgressTags == 0)
            {
                progress?.Invoke((double)Count / expected);
            }
        }

        return Count > 0 ? falls : throw new InvalidDataException($"{Path} holds no time tags.");
    }

    private double[] Sort(long falls)
    {
        _notes.Add($"{falls:n0} of its {Count:n0} time tags are earlier than the one before, so they were sorted.");
        double[] values = [.. _column.Values];
        Array.Sort(values);
        Repeats = values.Zip(values.Skip(1)).Count(pair => pair.First == pair.Second);
        return values;
    }
}
