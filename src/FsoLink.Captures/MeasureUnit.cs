using System.Text.RegularExpressions;

namespace FsoLink.Captures;

/// <summary>A unit as files spell it: so many of a base unit, which is s, V, A, W, or a kind of decibel.</summary>
internal readonly partial record struct MeasureUnit(string Base, double Factor)
{
    private static readonly Dictionary<string, MeasureUnit>.AlternateLookup<ReadOnlySpan<char>> Spellings =
        ListSpellings().GetAlternateLookup<ReadOnlySpan<char>>();

    public bool IsTime => Base == "s";

    public bool IsDecibels => Base.StartsWith("dB", StringComparison.Ordinal);

    /// <summary>Case is ignored, since instruments write MV for millivolts. So there is no mega.</summary>
    public static MeasureUnit? Parse(ReadOnlySpan<char> text) =>
        Spellings.TryGetValue(text.Trim(" \t\"()[]\u00A0（）"), out MeasureUnit unit) ? unit : null;

    /// <summary>The unit that ends a title, as in "Power (mW)", "t/ms", "time_us" or "C1 in V".</summary>
    public static MeasureUnit? InTitle(string title)
    {
        Match end = TitleEnd().Match(title.Length <= 1000 ? title : "");
        string word = end.Groups["word"].Value;
        MeasureUnit? unit = Parse(word);

        // Out of brackets, "Channel A" and "x_min" are names.
        bool isName = !end.Groups["bracket"].Success && (word is "A" or "a" || unit?.Factor is 60 or 3600);
        if (unit is not null && !isName)
        {
            return unit;
        }

        return title.Contains("dBm", StringComparison.OrdinalIgnoreCase) ? Parse("dBm") : null;
    }

    /// <summary>A title without a unit in brackets at its end.</summary>
    public static string WithoutUnit(string title)
    {
        int bracket = title.LastIndexOfAny(['(', '[', '（']);
        return bracket > 0 && Parse(title.AsSpan(bracket)) is not null ? title[..bracket].TrimEnd() : title;
    }

    /// <summary>Brings each channel to its base unit, and decibels to linear power.</summary>
    public static CaptureInfo ToBaseUnits(CaptureInfo capture)
    {
        MeasureUnit?[] units =
        [
            .. Enumerable.Range(0, capture.Channels).Select(channel => Parse(capture.UnitOf(channel))),
        ];
        CaptureInfo converted = capture with
        {
            Units =
            [
                .. units.Select((unit, channel) => unit is { } known ? known.LinearBase() : capture.UnitOf(channel)),
            ],
        };
        if (units.All(unit => unit is null or { Factor: 1, IsDecibels: false }))
        {
            return converted;
        }

        int width = capture.ValuesPerSample;
        void Convert(Span<float> values)
        {
            for (int place = 0; place < width; place++)
            {
                units[place * units.Length / width]?.ToLinear(values, place, width);
            }
        }

        converted = converted with
        {
            ExactValues = null,
            Source = () => new MappedSource(capture.Open(), width, Convert),
        };
        return units.FirstOrDefault(unit => unit?.IsDecibels == true) is { } decibels
            ? converted.WithNote(
                $"Values in {decibels.Base} are read as linear "
                    + $"power{(decibels.LinearBase() is null ? "" : ", in watts")}."
            )
            : converted;
    }

    private static Dictionary<string, MeasureUnit> ListSpellings()
    {
        (string Spellings, double Factor)[] prefixes =
        [
            ("", 1),
            ("k к", 1e3),
            ("m milli м 毫 ミリ 밀리", 1e-3),
            ("u \u00B5 \u03BC micro mikro мк 微 マイクロ 마이크로", 1e-6),
            ("n nano н 纳 奈 ナノ 나노", 1e-9),
            ("p pico п", 1e-12),
        ];
        (string Spellings, string Base)[] bases =
        [
            ("s sec secs second seconds sekunde sekunden seconde secondes с сек 秒 초", "s"),
            ("V volt volts В 伏", "V"),
            ("A amp amps ampere amperes", "A"),
            ("W watt watts Вт 瓦", "W"),
        ];
        (string Spellings, MeasureUnit Unit)[] others =
        [
            ("dBm дБм", new("dBm", 1)),
            ("dBW", new("dBW", 1)),
            ("dB дБ", new("dB", 1)),
            ("millis", new("s", 1e-3)),
            ("micros", new("s", 1e-6)),
            ("min minutes мин", new("s", 60)),
            ("h hours", new("s", 3600)),
        ];
        IEnumerable<(string, MeasureUnit)> prefixed =
            from prefix in prefixes
            from start in prefix.Spellings.Split(' ')
            from unit in bases
            where (unit.Base, prefix.Factor) is not (("s", 1e3) or ("A", 1e-12))
            from end in unit.Spellings.Split(' ')
            select (start + end, new MeasureUnit(unit.Base, prefix.Factor));
        return others
            .SelectMany(other => other.Spellings.Split(' ').Select(spelling => (spelling, other.Unit)))
            .Concat(prefixed)
            .DistinctBy(entry => entry.Item1, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(StringComparer.OrdinalIgnoreCase);
    }

    private string? LinearBase() =>
        Base switch
        {
            "dB" => null,
            "dBm" or "dBW" => "W",
            _ => Base,
        };

    private void ToLinear(Span<float> values, int first, int stride)
    {
        bool isDecibels = IsDecibels;
        double factor = Base == "dBm" ? 1e-3 : Factor;
        for (int i = first; i < values.Length; i += stride)
        {
            values[i] = (float)(factor * (isDecibels ? Math.Pow(10, values[i] / 10.0) : values[i]));
        }
    }

    [GeneratedRegex(@"(^|(?<bracket>[(\[（])|[/_\s])(?<word>\p{L}{1,16})\s?[)\]）]?$", RegexOptions.ExplicitCapture)]
    private static partial Regex TitleEnd();
}
