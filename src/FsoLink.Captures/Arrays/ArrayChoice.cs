using System.Globalization;
using System.Text.RegularExpressions;
using FsoLink.Captures.Instruments;
using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Arrays;

/// <summary>Finds the samples, their rate and their scale among a file's arrays.</summary>
internal sealed partial class ArrayChoice(StoredArray[] all, string format, string path, ReadHints hints)
{
    private const int GlanceValues = 4096;

    private static readonly string[] RateNames = ["fs", "samplerate", "samprate", "samplingrate", "samplingfrequency"];
    private static readonly string[] StepNames = ["tinterval", "xinc", "dt", "sampleinterval", "spacing", "xincrement"];

    private readonly StoredArray[] _arrays = [.. all.Where(array => !array.IsScalar && !array.Sides.Contains(0))];
    private readonly ILookup<string, StoredArray> _scalars = all.Where(array => array.IsScalar)
        .ToLookup(scalar => string.Join('.', scalar.Scope));

    /// <summary>A matrix with no rate may have its times as its first or last column.</summary>
    public static CaptureInfo WithTimeColumnFound(CaptureInfo capture, ReadHints hints)
    {
        int[] ends = hints.TimeColumn is null && capture.Channels > 1 ? [0, capture.Channels - 1] : [];
        int column = ends.FirstOrDefault(end => TimeChannel.StartsLikeTime(capture, end), -1);
        if (column < 0)
        {
            return capture;
        }

        string finding = $"Column {column + 1} rises evenly";
        return (hints.SampleRate ?? capture.SampleRate) is null
            ? TimeChannel.Remove(
                capture.WithNote($"{finding}, so it is taken as time. If it is a signal, give --time-column 0."),
                column,
                hints
            )
            : capture.WithNote($"{finding}, but is read as a channel. If it is time, give --time-column {column + 1}.");
    }

    public CaptureInfo Describe()
    {
        StoredArray[] chosen = hints.Names.Length > 0 ? [.. hints.Names.SelectMany(Named)] : Samples(_arrays);
        CaptureInfo[] signals =
        [
            .. chosen
                .Index()
                .GroupBy(
                    each => SegmentNumber(each.Item) > 0 ? ChannelName(each.Item) : $"{each.Index}",
                    each => each.Item
                )
                .Select(segments => Signal([.. segments.OrderBy(SegmentNumber)])),
        ];
        CaptureInfo capture =
            hints.Names.Length > 0 ? MergedSource.Join(signals) : ChannelChoice.Among(signals, path, hints);
        if (
            capture.SampleRate is null
            && hints.TimeColumn is null
            && TimesOf(chosen[0]) is { } times
            && !chosen.Contains(times)
        )
        {
            capture = TimeChannel.WithRate(
                capture,
                times.ToCapture(format, path) with
                {
                    Names = [times.Leaf],
                    Units = [times.Unit],
                },
                0,
                hints
            );
        }

        return (chosen.Length == 1 ? WithTimeColumnFound(capture, hints) : capture) with
        {
            IsChosenByName = true,
        };
    }

    private static string Plain(string name) => name.Replace("_", "", StringComparison.Ordinal).ToLowerInvariant();

    // Keysight's arrays are Data within a struct, or NAMEData within a group.
    private static string ChannelName(StoredArray array) =>
        array.Scope.Length > 0 && array.Leaf.EndsWith("Data", StringComparison.Ordinal) ? array.Scope[^1] : array.Name;

    private static int SegmentNumber(StoredArray array) =>
        SegmentName().Match(array.Leaf) is { Success: true } match
            ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            : 0;

    private static string Known(StoredArray[] arrays) =>
        ChannelChoice.List(arrays.Select(array => $"{array.Name} ({string.Join('x', array.Sides.Reverse().Take(4))})"));

    [GeneratedRegex("Seg([0-9]{1,9})Data$")]
    private static partial Regex SegmentName();

    private StoredArray[] Named(string name)
    {
        string dotted = name.Trim('/').Replace('/', '.');
        if (all.FirstOrDefault(array => array.Name == dotted) is { } exact)
        {
            return [exact];
        }

        StoredArray[] within =
        [
            .. _arrays.Where(array =>
                array.Leaf == name || array.Scope.Contains(name) || string.Join('.', array.Scope) == dotted
            ),
        ];
        return within.Length > 0
            ? Samples(within)
            : throw new InvalidDataException($"{path} has no numeric variable '{name}'. It has: {Known(_arrays)}.");
    }

    private StoredArray[] Samples(StoredArray[] arrays)
    {
        StoredArray[] signals = [.. arrays.Where(array => TimeChannel.IsTimeName(array.Leaf) == hints.WantsTimes)];
        signals = signals.Length > 0 ? signals : arrays;
        if (signals.Length == 0)
        {
            throw new InvalidDataException(
                $"{path} has no array of numbers. Tables, objects and sparse matrices are not read."
            );
        }

        if (signals.Any(IsScopeChannel))
        {
            return [.. signals.Where(IsScopeChannel)];
        }

        // An array outside any struct outranks those within, and there the small ones are settings.
        long least = Math.Min(16, signals.Max(array => array.LongestSide) / 10);
        bool hasOuter = signals.Any(array => array.Scope.Length == 0);
        StoredArray[] found =
        [
            .. signals.Where(array => hasOuter ? array.Scope.Length == 0 : array.LongestSide > least),
        ];
        return found.Length == 1
            ? found
            : throw new InvalidDataException(
                $"{path} has several arrays: {Known(signals)}. "
                    + $"Choose with --variable, as in --variable {signals[0].Name}."
            );
    }

    private bool IsScopeChannel(StoredArray array)
    {
        bool isKeysight = array.Leaf.EndsWith("Data", StringComparison.Ordinal) && Beside(array, "xinc") is not null;
        bool isTektronix = array.Leaf == "Data" && Beside(array, "spacing") is not null;
        bool isPicoScope = array.Leaf is [>= 'A' and <= 'H'] && Beside(array, "tinterval") is not null;
        return isKeysight || isTektronix || isPicoScope;
    }

    // In the same struct, or failing that in one around it.
    private StoredArray? TimesOf(StoredArray signal) =>
        _arrays
            .Where(array =>
                TimeChannel.IsTimeName(array.Leaf)
                && array.Sides.Where(side => side != 1).SequenceEqual([signal.LongestSide])
            )
            .Where(array =>
                array.Imaginary is null && !array.Type.IsComplex && signal.Scope.AsSpan().StartsWith(array.Scope)
            )
            .MaxBy(array => array.Scope.Length);

    private CaptureInfo Signal(StoredArray[] segments)
    {
        StoredArray first = segments[0];
        double[] rates = ScalarsAround(first)
            .Select(scalars => scalars.Select(RateOf).OfType<double>().Take(64).ToArray())
            .FirstOrDefault(found => found.Length > 0, []);

        // Beside IQData, Tektronix gives the rate of the pairs and the interval between their halves.
        rates = first.Leaf == "IQData" && Beside(first, "samplerate") is > 0 and var pairRate ? [pairRate] : rates;
        bool agree = rates.Length > 0 && rates.Max() / rates.Min() < 1.0001;
        CaptureInfo[] parts = Array.ConvertAll(segments, segment => Calibrated(segment).ToCapture(format, path));
        int channels = parts[0].Channels;
        string name = ChannelName(first);
        string? unit = first.Unit
            ?? (MeasureUnit.InTitle(first.Leaf) is { IsDecibels: true } decibels ? decibels.Base : null);
        CaptureInfo capture = parts[0] with
        {
            SampleRate = hints.SampleRate ?? (agree ? rates[0] : null),
            Names = channels == 1 ? [name] : [.. Enumerable.Range(1, channels).Select(column => $"{name}({column})")],
            Units = [.. Enumerable.Repeat(unit ?? (IsScopeChannel(first) ? "V" : null), channels)],
        };
        if (segments.Length > 1)
        {
            capture = Acquisitions.Chain(
                capture,
                parts,
                Array.ConvertAll(segments, segment => Beside(segment, "segmentedtimetag") ?? 0)
            );
        }

        return capture.WithNote(
            rates.Length > 0 && !agree ? "Its variables give different sample rates. Give --rate." : null
        );
    }

    // Keysight gives YInc and YOrg with volts too, where they have already been applied.
    private StoredArray Calibrated(StoredArray array)
    {
        if (Beside(array, "yinc") is not { } gain || array.Imaginary is not null || array.Type.IsComplex)
        {
            return array;
        }

        double[] first = array.Type.IsInteger
            ? []
            : [.. ChannelChoice.Values(array.ToCapture(format, path), 0).Take(GlanceValues)];
        bool areCodes =
            array.Type.IsInteger || (first.All(double.IsInteger) && first.Any(value => Math.Abs(value) > 10));
        return areCodes ? array with { Type = array.Type.Calibrated(gain, Beside(array, "yorg") ?? 0, path) } : array;
    }

    // Its own attributes, then its neighbours, then those of each struct around it.
    private IEnumerable<IEnumerable<StoredArray>> ScalarsAround(StoredArray array) =>
        Enumerable
            .Range(0, array.Scope.Length + 1)
            .Select(depth => string.Join('.', array.Scope[..^depth]))
            .Prepend(array.Name)
            .Select(scope => _scalars[scope]);

    private double? Beside(StoredArray array, string plainName) =>
        ScalarsAround(array)
            .Take(2)
            .SelectMany(scalars => scalars)
            .FirstOrDefault(scalar => Plain(scalar.Leaf) == plainName)
            ?.FirstValue(path);

    private double? RateOf(StoredArray scalar)
    {
        if (RateNames.Contains(Plain(scalar.Leaf)))
        {
            return scalar.FirstValue(path) is > 0 and < 1e15 and var rate ? rate : null;
        }

        return StepNames.Contains(Plain(scalar.Leaf)) ? Ramp.RateOf(scalar.FirstValue(path)) : null;
    }
}
