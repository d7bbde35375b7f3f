using System.Globalization;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>A device's ranges in words. A USRP lists hundreds of rates, so a long list is cut short.</summary>
[Experimental("FsoLinkInternal")]
public static class RangeText
{
    private const int MostListed = 8;
    private const int NearestListed = 4;

    public static string Describe(SoapyRange[] ranges, string unit) =>
        ranges.Length <= MostListed
            ? List(ranges, unit)
            : $"{ranges.Length} values from {Format(ranges.Min(range => range.Least), unit)} "
                + $"to {Format(ranges.Max(range => range.Most), unit)}";

    /// <summary>The same, and of a long list the entries nearest to what was wanted.</summary>
    internal static string DescribeNear(SoapyRange[] ranges, string unit, double wanted)
    {
        IEnumerable<SoapyRange> nearest = ranges
            .OrderBy(range => Math.Max(range.Least - wanted, wanted - range.Most))
            .Take(NearestListed)
            .OrderBy(range => range.Least);
        return Describe(ranges, unit) + (ranges.Length <= MostListed ? "" : $", the nearest {List(nearest, unit)}");
    }

    internal static string Format(double value, string unit)
    {
        (double scale, string prefix) = Math.Abs(value) switch
        {
            >= 1e9 => (1e9, "G"),
            >= 1e6 => (1e6, "M"),
            >= 1e3 => (1e3, "k"),
            _ => (1, ""),
        };
        return string.Create(CultureInfo.InvariantCulture, $"{value / scale:0.######}{prefix}{unit}");
    }

    private static string List(IEnumerable<SoapyRange> ranges, string unit) =>
        string.Join(
            ", ",
            ranges.Select(range =>
                range.Least == range.Most
                    ? Format(range.Least, unit)
                    : $"{Format(range.Least, unit)} to {Format(range.Most, unit)}"
            )
        );
}
