using System.Globalization;

namespace FsoLink.Experiments;

/// <summary>What a channel can carry, in bits for each coded bit. No code of a higher rate can be reliable.</summary>
/// <param name="Mutual">With the best receiver that knows as much. Null where it cannot be worked out.</param>
/// <param name="Gmi">With a decoder that takes the detector's bit LLRs as independent, at their best scale.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct InformationRates(double? Mutual, double Gmi)
{
    public static string[] Headings => ["MI", "GMI"];

    public static string[] Cells(InformationRates? rates) => [Cell(rates?.Mutual), Cell(rates?.Gmi)];

    private static string Cell(double? bits) => bits?.ToString("0.000", CultureInfo.InvariantCulture) ?? "-";
}
