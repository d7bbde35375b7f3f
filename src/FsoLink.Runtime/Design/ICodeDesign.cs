using FsoLink.Coding;
using FsoLink.Modem;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>What a code may be designed for.</summary>
/// <param name="Profile">The settings.</param>
/// <param name="Channel">The air.</param>
/// <param name="Modulation">What carries it.</param>
/// <param name="Stored">What a recording holds of the code, which replaces its construction and its file.</param>
internal sealed record CodeContext(LinkProfile Profile, ChannelDesign Channel, Modulation Modulation, string? Stored)
{
    public ISymbolModel Symbols => Modulation.Symbols;

    /// <summary>Refuses the settings that a code with one decoder, no CRC and no file would ignore.</summary>
    public void RequirePlain()
    {
        string when = $"when {Keys.CodeKind.Key} is {Profile.Get(Keys.CodeKind)}";
        Profile.Require(Keys.CodeDecoder, Profile.FindText(Keys.CodeDecoder) is null, $"auto {when}");
        Profile.Require(Keys.CodeCrc, Profile.Get(Keys.CodeCrc) == "none", $"none {when}");
        Profile.Require(Keys.CodeFile, Profile.Get(Keys.CodeFile).Length == 0, $"empty {when}");
    }

    /// <summary>The decoder that was asked for, which must be one of this kind's; the first is its default.</summary>
    public string Decoder(params string[] allowed) =>
        Profile.FindText(Keys.CodeDecoder) is not { } chosen ? allowed[0]
        : allowed.Contains(chosen) ? chosen
        : throw new SettingsException(
            $"{Keys.CodeDecoder.Key} cannot be {chosen} when {Keys.CodeKind.Key} is "
                + $"{Profile.Get(Keys.CodeKind)}. Allowed: {string.Join(", ", allowed)}."
        );

    /// <summary>Reads code.file, and reports its faults as that setting's.</summary>
    public T ReadFile<T>(Func<string, T> read)
    {
        try
        {
            return read(Profile.Get(Keys.CodeFile));
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new SettingsException($"{Keys.CodeFile.Key}: {error.Message}", error);
        }
    }
}

/// <summary>One value of code.kind, with its settings checked.</summary>
internal interface ICodeDesign
{
    int MessageBits { get; }

    int CodeBits { get; }

    string Description { get; }

    IBlockCode Build(CancellationToken cancellation);

    /// <summary>What a recording must hold to build the same code anywhere, beyond the settings.</summary>
    string? Store(IBlockCode code) => null;

    /// <summary>Writes down whatever was left at auto and could come out otherwise later.</summary>
    LinkProfile Pin(LinkProfile profile) => profile;
}

/// <summary>The registry of codes.</summary>
internal static class Codes
{
    private static readonly Dictionary<string, Func<CodeContext, ICodeDesign>> ByKind = new()
    {
        ["none"] = context => new NoCode(
            context.Profile.Find(Keys.CodeK) ?? context.Profile.Find(Keys.CodeN) ?? context.Modulation.UncodedBits
        ),
        ["polar"] = context =>
            context.Symbols is SlotSymbolModel { Code: PpmCode { IsMultistage: true } words }
                ? new MultistageDesign(context, words)
                : new PolarDesign(context),
        ["ldpc"] = context => new LdpcDesign(context),
        ["turbo"] = context => new TurboDesign(context),
        ["convolutional"] = context => new ConvolutionalDesign(context),
    };

    public static string[] Kinds => [.. ByKind.Keys];

    public static ICodeDesign Of(CodeContext context) => ByKind[context.Profile.Get(Keys.CodeKind)](context);

    /// <summary>Whether two profiles ask for the same code, however they decode it.</summary>
    public static bool AreSame(LinkProfile first, LinkProfile second) =>
        new Setting[]
        {
            Keys.CodeKind,
            Keys.CodeN,
            Keys.CodeK,
            Keys.CodeCrc,
            Keys.CodeConstruction,
            Keys.CodeBeta,
            Keys.CodeSwitchSnr,
            Keys.CodeDesignSnr,
            Keys.CodeTrials,
            Keys.CodeFile,
        }.All(setting => first.Agrees(second, setting));

    private sealed class NoCode(int bits) : ICodeDesign
    {
        public int MessageBits => bits;

        public int CodeBits => bits;

        public string Description => $"no code, blocks of {bits} bits";

        public IBlockCode Build(CancellationToken cancellation) => new Uncoded(bits);
    }
}
