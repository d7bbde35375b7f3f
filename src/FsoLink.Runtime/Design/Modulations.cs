using FsoLink.Modem;
using FsoLink.Modem.Schemes.Ook;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>Builds a scheme for frames of so many coded bits at this code rate.</summary>
internal delegate IScheme SchemeFactory(int bodyBits, double codeRate);

/// <summary>One value of modulation.kind, with its settings checked.</summary>
/// <param name="Symbols">Its model at symbol fidelity.</param>
/// <param name="Waveform">Null if it has no waveform.</param>
internal sealed record Modulation(ISymbolModel Symbols, SchemeFactory? Waveform)
{
    /// <summary>Null where the profile's name says it all.</summary>
    public string? Description { get; init; }

    /// <summary>With no code, a frame at symbol fidelity.</summary>
    public int UncodedBits { get; init; } = 1024;

    /// <summary>With no code, a frame on the air has at least this many bits.</summary>
    public int LeastUncodedFrameBits { get; init; }

    /// <summary>
    /// Whether some places in a frame are always worse than others, so that its codewords must share them.
    /// </summary>
    public bool MixesCodewords { get; init; }

    /// <summary>Writes into a recording's profile whatever was read from a file.</summary>
    public Func<LinkProfile, LinkProfile> Pin { get; init; } = profile => profile;
}

/// <summary>The registry of modulations.</summary>
internal static class Modulations
{
    private static readonly Dictionary<string, Func<LinkProfile, Modulation>> ByKind = new()
    {
        ["ook"] = profile =>
            Binary(profile, (bodyBits, codeRate) =>
                new OokScheme(bodyBits, codeRate, profile.Get(Keys.SamplesPerSymbol))
            ),
        ["ofdm"] = OfdmDesign.Create,
        ["pam"] = SpaceTimeDesign.Pam,
        ["ppm"] = SpaceTimeDesign.Ppm,
        ["qam"] = profile =>
            profile.Get(Keys.SpaceTimeKind) == "none" ? Binary(profile, null) : SteccDesign.Create(profile),
        [CodebookDesign.Kind] = CodebookDesign.Create,
    };

    public static string[] Kinds => [.. ByKind.Keys];

    public static Modulation Of(LinkProfile profile) => ByKind[profile.Get(Keys.ModulationKind)](profile);

    private static Modulation Binary(LinkProfile profile, SchemeFactory? waveform)
    {
        SpaceTimeDesign.RequireSinglePath(profile);
        profile.Require(
            Keys.ModulationOrder,
            profile.Find(Keys.ModulationOrder) is null or 2,
            $"2 when {Keys.ModulationKind.Key} is {profile.Get(Keys.ModulationKind)}"
        );
        return new Modulation(new BinarySymbolModel(profile.Get(Keys.SamplesPerSymbol)), waveform);
    }
}
