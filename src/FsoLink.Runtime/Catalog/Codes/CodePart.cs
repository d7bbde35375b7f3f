using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes;

/// <summary>A value of code.kind.</summary>
internal sealed record CodePart(string Name, Func<CodeContext, ICodeDesign> Design, SettingUse[] Uses)
    : Part(CodeKeys.Kind, Name, Uses)
{
    /// <summary>The settings on which what a recording stores of the code depends.</summary>
    public Setting[] StoredBy { get; init; } = [];

    /// <summary>Whether the code that was stored with one profile serves another, however that decodes it.</summary>
    public static bool AreSame(LinkProfile first, LinkProfile second)
    {
        Setting[] defining = [CodeKeys.Kind, CodeKeys.N, CodeKeys.K, .. PartCatalog.Selected<CodePart>(first).StoredBy];
        return defining.All(setting => first.Agrees(second, setting));
    }
}
