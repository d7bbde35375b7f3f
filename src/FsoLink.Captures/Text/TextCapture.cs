using System.Globalization;

namespace FsoLink.Captures.Text;

/// <summary>
/// An oscilloscope's text export, of any make. One pass settles which columns are what, and the rate; a second gives
/// the samples.
/// </summary>
internal sealed class TextCapture
{
    public const string Format = "text";

    private readonly string _path;
    private readonly ReadHints _hints;
    private readonly TableLayout _layout;
    private readonly Ramp[] _ramps;
    private readonly (double Least, double Most, bool RepeatsFirst)[] _columns;
    private readonly List<string> _notes = [];
    private long _rows;
    private long _overRange;
    private long _missing;

    private TextCapture(string path, ReadHints hints)
    {
        _path = path;
        _hints = hints;
        _layout = TableLayout.Of(path, hints);
        _columns = Array.ConvertAll(_layout.Columns, _ => (double.MaxValue, double.MinValue, true));
        _ramps = Array.ConvertAll(_layout.Columns, _ => new Ramp());
        if (hints.TimeColumn > _columns.Length)
        {
            throw new InvalidDataException(
                $"--time-column cannot be {hints.TimeColumn}. {path} has {_columns.Length} columns of numbers."
            );
        }
    }

    public static CaptureInfo Describe(string path, ReadHints hints) => new TextCapture(path, hints).Describe();

    private static string Say(double rate) => rate.ToString("g6", CultureInfo.InvariantCulture) + " S/s";

    private CaptureInfo Describe()
    {
        bool isCutShort = Survey();
        (int? index, int? time) = FindAxes();
        int[] channels =
        [
            .. Enumerable
                .Range(0, _columns.Length)
                .Where(column => column != index && column != time && !(time == 0 && _columns[column].RepeatsFirst)),
        ];
        if (channels.Length is 0 or > CaptureInfo.MaxChannels)
        {
            throw new InvalidDataException(
                $"{_path} has {channels.Length} columns besides its time. Allowed: "
                    + $"1 to {CaptureInfo.MaxChannels}. If no column is time, give --time-column 0."
            );
        }

        double? rate = _hints.SampleRate ?? Rate(time);
        Note(
            HeaderFacts.RecordLength(_layout) is { } stated && stated != _rows,
            $"Its header gives another length than the {_rows} rows that it has."
        );
        Note(
            _layout.HeaderEndsLikeARow,
            $"Line {_layout.HeaderLines} starts as a row does, but is not all numbers, so it is taken as header."
        );
        Note(
            _overRange > 0,
            $"{_overRange} values are marked as over range, and are read as their channel's highest or lowest."
        );
        Note(_missing > 0, $"{_missing} values are missing.");
        bool isComplex =
            channels.Length % 2 == 0
            && channels
                .Select(
                    (column, place) =>
                        _layout.Titles(column) is [[var letter, .. var rest], ..]
                        && letter == "IQ"[place % 2]
                        && rest.All(char.IsAsciiDigit)
                )
                .All(fits => fits);
        (int Column, double Scale, double Least, double Most)[] read = Array.ConvertAll(channels, column =>
            (column, HeaderFacts.Scale(_layout.Titles(column)), _columns[column].Least, _columns[column].Most)
        );
        return new CaptureInfo(
            Format,
            _path,
            SampleType.Float32(isComplex),
            channels.Length / (isComplex ? 2 : 1),
            rate
        )
        {
            Samples = _rows,
            IsCutShort = isCutShort,
            Notes = [.. _notes],
            Source = () => new Source(new RowReader(_path, _layout), read),
        };
    }

    private bool Survey()
    {
        using var rows = new RowReader(_path, _layout);
        for (; rows.TryRead(); _rows++)
        {
            for (int column = 0; column < _columns.Length; column++)
            {
                double value = rows.Values[column];
                var (least, most, repeats) = _columns[column];
                _overRange = _overRange + (double.IsInfinity(value) ? 1 : 0);
                _missing = _missing + (double.IsNaN(value) ? 1 : 0);
                _columns[column] = double.IsFinite(value)
                    ? (Math.Min(least, value), Math.Max(most, value), repeats && value == rows.Values[0])
                    : (least, most, false);
                if (column < 2 || column + 1 == _hints.TimeColumn)
                {
                    _ramps[column].Add(value, column < 2 ? rows.Digits[column] : 6);
                }
            }
        }

        return rows.EndsWithinRow;
    }

    // An index may come first, and then time. The values decide, since names are often wrong.
    private (int? Index, int? Time) FindAxes()
    {
        bool IsIndex(int column) => _ramps[column].IsIndex && HeaderFacts.Seconds(_layout.Titles(column)) is null;
        if (_hints.TimeColumn is { } given)
        {
            return given > 0 && IsIndex(given - 1)
                ? (given - 1, null)
                : (given > 1 && IsIndex(0) ? 0 : null, given > 0 ? given - 1 : null);
        }

        int first = _columns.Length > 1 && IsIndex(0) ? 1 : 0;
        if (_columns.Length - first < 2)
        {
            return (first > 0 ? 0 : null, null);
        }

        bool isNamed = HeaderFacts.NamesTime(_layout.Titles(first));
        bool isTime = isNamed || (_ramps[first].IsEven && _rows >= 3);
        Note(
            isTime && !isNamed,
            $"Column {first + 1} rises evenly, so it is taken as time. If it is a signal, give --time-column 0."
        );
        return isTime || !_ramps[first].MostlyRises
            ? (first > 0 ? 0 : null, isTime ? first : null)
            : throw new InvalidDataException(
                $"{_path}: column {first + 1} rises, but not evenly. "
                    + $"If it is time, give --time-column {first + 1} and --rate. "
                    + "If it is a signal, give --time-column 0."
            );
    }

    private double? Rate(int? time)
    {
        double[] stated = HeaderFacts.Rates(_layout);
        if (time is not { } column || _rows < 2)
        {
            bool conflict = stated.Length > 0 && stated.Max() / stated.Min() > 1.001;
            Note(
                conflict,
                $"Its header gives several rates: {string.Join(", ", stated.Take(4).Select(Say))}. Give --rate."
            );
            return conflict || stated.Length == 0 ? null : stated[0];
        }

        Ramp ramp = _ramps[column];
        string[] titles = _layout.Titles(column);
        if (!ramp.IsEven)
        {
            throw new InvalidDataException(
                $"{_path}: the times in column {column + 1} do not rise evenly; "
                    + "it may have gaps or several segments. To read its rows as evenly spaced, give --rate."
            );
        }

        double? unit = HeaderFacts.Seconds(titles);
        double measured = 1 / (ramp.Step * (unit ?? 1));
        double tolerance = Math.Max(ramp.Uncertainty, 1e-3);
        bool IsOffByPrefix(double rate) =>
            Math.Abs(Math.Log10(rate / measured) / 3 is var thousands ? thousands - Math.Round(thousands) : 0) * 7
            < tolerance;
        if (stated.FirstOrDefault(rate => Math.Abs(rate / measured - 1) < tolerance) is > 0 and var agreed)
        {
            return Math.Abs(agreed / measured - 1) < 3 * ramp.Uncertainty
                ? agreed
                : Ramp.Tidy(measured, ramp.Uncertainty);
        }

        if (stated.FirstOrDefault(IsOffByPrefix) is > 0 and var scaled)
        {
            Note(
                unit is not null,
                $"Its times give {Say(measured)}, but its header {Say(scaled)}, so one has the wrong unit. Give --rate."
            );
            return unit is null ? scaled : null;
        }

        bool isDoubtful =
            HeaderFacts.NamesOtherUnit(titles) || ramp.Uncertainty > 0.01 || !(measured is > 1e-9 and < 1e15);
        Note(isDoubtful, $"Column {column + 1} has an unknown unit, or too few digits. Give --rate.");
        Note(
            !isDoubtful && stated.Length > 0,
            $"Its header gives {Say(stated.FirstOrDefault())}, but its times are believed. "
                + "If they are wrong, give --rate."
        );
        Note(
            !isDoubtful && unit is null,
            "Its times have no unit, and are taken as seconds. If they are not, give --rate."
        );
        return isDoubtful ? null : Ramp.Tidy(measured, ramp.Uncertainty);
    }

    private void Note(bool applies, string note) => _notes.AddRange(applies ? [note] : []);

    private sealed class Source(RowReader rows, (int Column, double Scale, double Least, double Most)[] channels)
        : ISampleSource
    {
        public int Read(Span<float> values, out long droppedBefore)
        {
            int next = 0;
            while (next + channels.Length <= values.Length && rows.TryRead())
            {
                foreach ((int column, double scale, double least, double most) in channels)
                {
                    values[next++] =
                        least > most ? float.NaN : (float)(Math.Clamp(rows.Values[column], least, most) * scale);
                }
            }

            droppedBefore = 0;
            return next / channels.Length;
        }

        public void Dispose() => rows.Dispose();
    }
}
