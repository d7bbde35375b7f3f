using FsoLink.Modem;
using FsoLink.Modem.Ook;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>Builds a scheme for frames of so many coded bits at this code rate.</summary>
internal delegate IScheme SchemeFactory(LinkProfile profile, int bodyBits, double codeRate);

/// <summary>One value of modulation.kind.</summary>
/// <param name="Symbols">Its model at symbol fidelity.</param>
/// <param name="Waveform">Null if it has no waveform.</param>
internal sealed record Modulation(ISymbolModel Symbols, SchemeFactory? Waveform);

/// <summary>The registry of modulations.</summary>
internal static class Modulations
{
    private static readonly Dictionary<string, Modulation> ByKind = new()
    {
        ["ook"] = new(new BinarySymbolModel(), (profile, bodyBits, codeRate) => new OokScheme(bodyBits, codeRate, profile.Get(Keys.SamplesPerSymbol))),
        ["qam"] = new(new BinarySymbolModel(), null),
    };

    public static string[] Kinds => [.. ByKind.Keys];

    public static Modulation Of(LinkProfile profile) => ByKind[profile.Get(Keys.ModulationKind)];
}
