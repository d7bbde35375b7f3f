using FsoLink.Modem;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes;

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
        string when = $"when {CodeKeys.Kind.Key} is {Profile.Get(CodeKeys.Kind)}";
        Profile.Require(CodeKeys.Decoder, Profile.FindText(CodeKeys.Decoder) is null, $"auto {when}");
        Profile.Require(CodeKeys.Crc, Profile.Get(CodeKeys.Crc) == "none", $"none {when}");
        Profile.Require(CodeKeys.File, Profile.Get(CodeKeys.File).Length == 0, $"empty {when}");
    }

    /// <summary>Refuses a code.n or code.k other than the size that a code has anyway, for this reason.</summary>
    public void RequireSize(int messageBits, int codeBits, string reason)
    {
        Profile.Require(
            CodeKeys.N,
            (Profile.Find(CodeKeys.N) ?? codeBits) == codeBits,
            $"auto or {codeBits}, since {reason}"
        );
        Profile.Require(
            CodeKeys.K,
            (Profile.Find(CodeKeys.K) ?? messageBits) == messageBits,
            $"auto or {messageBits}, since {reason}"
        );
    }

    /// <summary>The decoder that was asked for, which must be one of this kind's; the first is its default.</summary>
    public string Decoder(params string[] allowed)
    {
        if (Profile.FindText(CodeKeys.Decoder) is not { } chosen)
        {
            return allowed[0];
        }

        return allowed.Contains(chosen)
            ? chosen
            : throw new SettingsException(
                $"{CodeKeys.Decoder.Key} cannot be {chosen} when {CodeKeys.Kind.Key} is "
                    + $"{Profile.Get(CodeKeys.Kind)}. Allowed: {string.Join(", ", allowed)}."
            );
    }

    /// <summary>Reads code.file, and reports its faults as that setting's.</summary>
    public T ReadFile<T>(Func<string, T> read)
    {
        try
        {
            return read(Profile.Get(CodeKeys.File));
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new SettingsException($"{CodeKeys.File.Key}: {error.Message}", error);
        }
    }
}
