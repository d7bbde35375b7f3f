using System.Globalization;
using System.Text.RegularExpressions;

namespace FsoLink.Runtime.Settings;

/// <summary>
/// Reads and prints quantities such as 1.25MS/s, the same in every locale. A bare number is in the SI unit.
/// </summary>
public sealed partial class Unit
{
    private static readonly (string Prefix, int Exponent)[] Prefixes =
    [
        ("G", 9),
        ("M", 6),
        ("k", 3),
        ("", 0),
        ("m", -3),
        ("u", -6),
        ("n", -9),
        ("p", -12),
        ("K", 3),
        ("c", -2),
        ("\u00B5", -6),
        ("\u03BC", -6),
    ];

    private readonly Dictionary<string, Func<double, double>> _suffixes = [];
    private readonly bool _takesPrefix;

    private Unit(bool takesPrefix, params string[] symbols)
    {
        Symbol = symbols[0];
        _takesPrefix = takesPrefix;
        foreach (string symbol in symbols)
        {
            foreach ((string prefix, int exponent) in Prefixes.Where(entry => takesPrefix || entry.Exponent == 0))
            {
                _suffixes.TryAdd(prefix + symbol, value =>
                    exponent == 0 ? value : Rounded(value * Math.Pow(10, exponent))
                );
            }
        }
    }

    /// <summary>A bare number.</summary>
    public static Unit None { get; } = new(false, "");

    /// <summary>Decibels, with or without dB.</summary>
    public static Unit Decibels { get; } = new(false, "dB", "db", "");

    /// <summary>Parts per million.</summary>
    public static Unit Ppm { get; } = new(false, "ppm", "");

    /// <summary>As in 1.25MS/s.</summary>
    public static Unit SamplesPerSecond { get; } = new(true, "S/s", "Sa/s", "Sps", "sps", "SPS", "Hz", "");

    [Experimental("FsoLinkInternal")]
    public static Unit Baud { get; } = new(true, "Bd", "baud", "Baud", "Hz", "");

    /// <summary>As in 70MHz.</summary>
    public static Unit Hertz { get; } = new(true, "Hz", "");

    /// <summary>As in 500mV.</summary>
    public static Unit Volts { get; } = new(true, "V", "");

    /// <summary>As in 10mW or 10dBm.</summary>
    public static Unit Watts { get; } = new Unit(true, "W", "").WithLevel("dBm", 1e-3).WithLevel("dBW", 1);

    /// <summary>As in 1550nm.</summary>
    public static Unit Metres { get; } = new Unit(true, "m").With("", 1);

    /// <summary>As in 10us, 20min or 2h.</summary>
    public static Unit Seconds { get; } = new Unit(true, "s").With("", 1).With("min", 60).With("h", 3600);

    /// <summary>A bare number is refused: 50 for 50 mA would be a thousand times too much.</summary>
    public static Unit Amperes { get; } = new(true, "A");

    internal string Symbol { get; }

    /// <summary>The value in the SI unit. Null if the text is not such a quantity.</summary>
    public double? Parse(string text)
    {
        Match match = Quantity().Match(text.Trim().Replace('\u2212', '-'));
        return
            match.Success
            && _suffixes.TryGetValue(match.Groups["unit"].Value, out Func<double, double>? scale)
            && scale(double.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture)) is var value
            && double.IsFinite(value)
            ? value
            : null;
    }

    /// <summary>Rounded for people to read.</summary>
    public string Format(double value)
    {
        (string prefix, int exponent) =
            !_takesPrefix || value == 0 || (this == Seconds && value >= 1)
                ? ("", 0)
                : Prefixes.First(entry => Math.Abs(value) >= Math.Pow(10, entry.Exponent) || entry.Prefix == "p");
        return (value / Math.Pow(10, exponent)).ToString("g6", CultureInfo.InvariantCulture) + prefix + Symbol;
    }

    /// <summary>Rounded to three digits.</summary>
    [Experimental("FsoLinkInternal")]
    public string FormatBriefly(double value) =>
        Format(double.Parse(value.ToString("g3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    private Unit With(string suffix, double factor)
    {
        _suffixes[suffix] = value => value * factor;
        return this;
    }

    private Unit WithLevel(string suffix, double reference)
    {
        double FromDecibels(double level) => Rounded(reference * Math.Pow(10, level / 10));

        _suffixes[suffix] = FromDecibels;
        _suffixes[suffix.ToLowerInvariant()] = FromDecibels;
        return this;
    }

    // Fifteen digits drop a product's rounding error, so that 3.3us is 3.3e-6 exactly.
    private static double Rounded(double value) =>
        double.Parse(value.ToString("g15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^(?<number>[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)\s*(?<unit>\S*)\z")]
    private static partial Regex Quantity();
}
