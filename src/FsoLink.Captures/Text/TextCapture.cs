using System.Globalization;
using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Text;

/// <summary>
/// A table that an oscilloscope or a logger of any make saved. One pass settles which columns are what, and the rate; a
/// second gives the samples.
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
    private readonly string[][] _titles;
    private string?[] _rowUnits = [];
    private long _rows;
    private long _overRange;
    private long _missing;

    private TextCapture(TableLayout layout, string path, ReadHints hints)
    {
        _path = path;
        _hints = hints;
        _layout = layout;
        _titles = [.. Enumerable.Range(0, layout.Columns.Length).Select(layout.Titles)];
        _columns = Array.ConvertAll(_layout.Columns, _ => (double.MaxValue, double.MinValue, true));
        _ramps = Array.ConvertAll(_layout.Columns, _ => new Ramp());
        if (hints.TimeColumn > _columns.Length)
        {
            throw new InvalidDataException(
                $"--time-column cannot be {hints.TimeColumn}. {path} has {_columns.Length} columns of numbers."
            );
        }
    }

    public static CaptureInfo Describe(string path, ReadHints hints) =>
        Describe(
            LayoutFinder.Find(TransposedLines.Find(path, hints) ?? (() => new LineReader(path)), path, hints),
            path,
            hints
        );

    public static CaptureInfo Describe(TableLayout layout, string path, ReadHints hints) =>
        new TextCapture(layout, path, hints).Describe();

    private static string Say(double rate) => rate.ToString("g6", CultureInfo.InvariantCulture) + " S/s";

    private CaptureInfo Describe()
    {
        bool isCutShort = Survey();
        int? time = FindTime();
        int[] channels =
        [
            .. Enumerable.Range(0, _columns.Length).Where(column => column != time && !IsAxis(column, time)),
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
            !_layout.IsLabView && HeaderFacts.RecordLength(_layout) is { } stated && stated != _rows,
            $"Its header gives another length than the {_rows} rows that it has."
        );
        Note(
            _layout.HeaderEndsLikeARow,
            $"Line {_layout.HeaderLines} starts as a row does, or ends so, but is not all numbers. "
                + "It is taken as header."
        );
        Note(
            _overRange > 0,
            $"Values marked as over range: {_overRange}. Each is read as its channel's highest or lowest."
        );
        Note(_missing > 0, $"Missing values: {_missing}.");
        MeasureUnit?[] units = Array.ConvertAll(channels, column => ValueUnit(column, time));
        (int Column, double Scale, double Least, double Most)[] read =
        [
            .. channels.Select(
                (column, place) => (column, units[place]?.Factor ?? 1, _columns[column].Least, _columns[column].Most)
            ),
        ];

        // Tektronix puts I and Q in alternate rows, each with a time of its own.
        bool isTektronixIq =
            HeaderFacts.Mentions(_layout, "IQ_centerFrequency") || HeaderFacts.Mentions(_layout, "IQ_span");
        int rowsPerSample = isTektronixIq && channels.Length == 1 ? 2 : 1;
        var capture = new CaptureInfo(
            Format,
            _path,
            SampleType.Float32(rowsPerSample == 2),
            channels.Length,
            rate / rowsPerSample
        )
        {
            Samples = _rows / rowsPerSample,
            Names = [.. channels.Select(column => HeaderFacts.Name(_titles[column]))],
            Units =
            [
                .. channels.Select(
                    (column, place) => units[place]?.Base ?? _layout.StatedUnits.ElementAtOrDefault(column)
                ),
            ],
            IsCutShort = isCutShort || _rows % rowsPerSample != 0,
            Notes = [.. _notes.Distinct()],
            Source = () => new Source(new RowReader(_path, _layout), read, rowsPerSample),
            ExactValues = _hints.WantsTimes ? channel => Cells(channels[channel]) : null,
            UnitSeconds = [.. channels.Select(Seconds)],
        };
        bool areTitledIq = channels
            .Index()
            .All(each =>
                _titles[each.Item] is [[var letter, .. var rest], ..]
                && letter == "IQ"[each.Index % 2]
                && rest.All(char.IsAsciiDigit)
            );
        return channels.Length % 2 == 0 && areTitledIq ? capture.AsIqPairs() : capture;
    }

    private IEnumerable<double> Cells(int column)
    {
        using var rows = new RowReader(_path, _layout);
        while (rows.TryRead())
        {
            yield return rows.Values[column];
        }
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
                if (rows.Lines.IsUnfinished && _rows >= 8 && column == _columns.Length - 1)
                {
                    bool isOdd = Math.Abs(value - (least + most) / 2) > 2 * (most - least);
                    Note(
                        isOdd,
                        "Its last line has no ending, and a value far from all others. "
                            + "It may be cut within that number."
                    );
                }

                _overRange += double.IsInfinity(value) ? 1 : 0;
                _missing += double.IsNaN(value) ? 1 : 0;
                _columns[column] = double.IsFinite(value)
                    ? (Math.Min(least, value), Math.Max(most, value), repeats && value == rows.Values[0])
                    : (least, most, false);
                if (column < 2 || !_ramps[column].HasFallen)
                {
                    rows.AddTo(_ramps[column], column);
                }
            }

            if (_rows % 65536 == 0)
            {
                _hints.Progress?.Invoke(rows.Lines.Share);
            }
        }

        _rowUnits = rows.Units;
        Note(rows.EndsWithinRow, "It is cut within its last row, which is left out.");
        Note(rows.FooterLine is not null, $"The text from line {rows.FooterLine} on is not rows, and is left out.");
        return rows.EndsWithinRow;
    }

    private MeasureUnit? UnitOf(int column) =>
        MeasureUnit.Parse(_rowUnits[column])
        ?? MeasureUnit.Parse(_layout.StatedUnits.ElementAtOrDefault(column))
        ?? HeaderFacts.Unit(_titles[column]);

    private MeasureUnit? ValueUnit(int column, int? time)
    {
        if (MeasureUnit.Parse(_hints.Unit) is { } given)
        {
            return _rowUnits[column] is null
                ? given
                : throw new InvalidDataException($"--unit does not apply to {_path}, whose rows give their own.");
        }

        if (time is null && HeaderFacts.VoltsPerCode(_layout, column) is { } volts)
        {
            Note(true, "It holds a converter's codes, which are read as volts at 25 to a division.");
            return new MeasureUnit("V", volts);
        }

        bool looksLikeDbm = _columns[column].Most < 0 && HeaderFacts.Mentions(_layout, "dBm");
        MeasureUnit? unit = UnitOf(column)
            ?? HeaderFacts.UnitOfValues(_layout)
            ?? MeasureUnit.Parse(looksLikeDbm ? "dBm" : "");
        return unit is { IsTime: true } ? null : unit;
    }

    private double? Seconds(int column) => UnitOf(column) is { IsTime: true } unit ? unit.Factor : null;

    private bool IsNamedTime(int column) => Seconds(column) is not null || _titles[column].Any(TimeChannel.IsTimeName);

    private bool IsIndex(int column) => _ramps[column].IsIndex && Seconds(column) is null;

    // Besides the time, a first column may count the rows, and the time may come again in another form.
    private bool IsAxis(int column, int? time) =>
        (_layout.Clocks[column] && !_hints.WantsTimes)
        || (column == 0 && _columns.Length > 1 && IsIndex(0) && _hints.TimeColumn != 0)
        || (time == 0 && !_layout.IsLabView && _columns[column].RepeatsFirst)
        || (time is not null && IsNamedTime(column) && _ramps[column].OnlyRises);

    // The values decide with the names, since names are often wrong.
    private int? FindTime()
    {
        if (_hints.TimeColumn is { } given)
        {
            return given == 0 ? null : given - 1;
        }

        int first = _columns.Length > 1 && IsIndex(0) ? 1 : 0;
        int[] columns = _columns.Length - first < 2 ? [] : [.. Enumerable.Range(first, _columns.Length - first)];
        int[] named =
        [
            .. columns.Where(column => IsNamedTime(column) && (column == first || _ramps[column].OnlyRises)),
        ];
        if (named.Length > 0 || columns.Length == 0)
        {
            return named.OrderBy(column => _layout.Clocks[column]).Cast<int?>().FirstOrDefault();
        }

        bool MayBeTime(int column) =>
            column == first
                ? _rows >= 3
                : _rows >= TimeChannel.FewestUnnamedSamples && UnitOf(column) is null && !IsIndex(column);
        foreach (
            int column in columns.Where(column =>
                (_ramps[column].IsEven || _ramps[column].IsJittered) && MayBeTime(column)
            )
        )
        {
            Note(
                true,
                $"Column {column + 1} rises evenly, so it is taken as time. If it is a signal, give --time-column 0."
            );
            return column;
        }

        return !_ramps[first].MostlyRises
            ? null
            : throw new InvalidDataException(
                $"{_path}: column {first + 1} rises, but not evenly. "
                    + $"If it is time, give --time-column {first + 1} and --rate. "
                    + "If it is a signal, give --time-column 0."
            );
    }

    private double? UnevenRate(int column, double? unit)
    {
        Ramp ramp = _ramps[column];
        if (ramp.IsJittered && !(unit is null && HeaderFacts.NamesOtherUnit(_titles[column])))
        {
            Note(true, ramp.JitterNote);
            Note(unit is null, "Its times have no unit, and are taken as seconds. If they are not, give --rate.");
            return 1 / (ramp.MeanStep * (unit ?? 1));
        }

        // LabVIEW's blocks may each count from zero, and it writes a step of 1 where it knows none.
        if (_layout.StatedRate is not (null or 1))
        {
            Note(true, "Its times jump between its blocks, which are joined end to end.");
            return _layout.StatedRate;
        }

        string problem =
            $"times in column {column + 1} do not rise evenly; it may have gaps or several segments. "
            + "To read its rows as evenly spaced, give --rate.";
        Note(true, $"The {problem}");
        return _layout.IsLabView || _layout.Clocks[column]
            ? null
            : throw new InvalidDataException($"{_path}: the {problem}");
    }

    private double? Rate(int? time)
    {
        double[] stated = _layout.StatedRate is { } known ? [known] : HeaderFacts.Rates(_layout);
        if (time is not { } column || _rows < 2 || IsIndex(column))
        {
            bool conflict = stated.Length > 0 && stated.Max() / stated.Min() > 1.001;
            Note(
                conflict,
                $"Its header gives several rates: {string.Join(", ", stated.Take(4).Select(Say))}. Give --rate."
            );
            return conflict || stated.Length == 0 ? null : stated[0];
        }

        Ramp ramp = _ramps[column];
        double? unit = Seconds(column) ?? TimeChannel.UnitOfUnixTime(ramp.First);
        if (!ramp.IsEven)
        {
            return UnevenRate(column, unit);
        }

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

        if (!_layout.IsLabView && stated.FirstOrDefault(IsOffByPrefix) is > 0 and var scaled)
        {
            Note(
                unit is not null,
                $"Its times give {Say(measured)}, but its header {Say(scaled)}, so one has the wrong unit. Give --rate."
            );
            return unit is null ? scaled : null;
        }

        bool isDoubtful =
            (unit is null && HeaderFacts.NamesOtherUnit(_titles[column]))
            || ramp.Uncertainty > 0.01
            || !(measured is > 1e-9 and < 1e15);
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

    private sealed class Source(
        RowReader rows,
        (int Column, double Scale, double Least, double Most)[] channels,
        int rowsPerSample
    ) : ISampleSource
    {
        public int Read(Span<float> values, out long droppedBefore)
        {
            int next = 0;
            values = values[..^(values.Length % rowsPerSample)];
            while (next + channels.Length <= values.Length && rows.TryRead())
            {
                foreach ((int column, double scale, double least, double most) in channels)
                {
                    values[next++] =
                        least > most ? float.NaN : (float)(Math.Clamp(rows.Values[column], least, most) * scale);
                }
            }

            droppedBefore = 0;
            return next / (channels.Length * rowsPerSample);
        }

        public void Dispose() => rows.Dispose();
    }
}
