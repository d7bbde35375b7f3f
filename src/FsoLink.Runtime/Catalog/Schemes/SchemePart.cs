namespace FsoLink.Runtime.Catalog.Schemes;

/// <summary>A value of modulation.kind.</summary>
internal sealed record SchemePart(string Name, Func<LinkProfile, Modulation> Design, SettingUse[] Uses)
    : Part(ModulationKeys.Kind, Name, Uses)
{
    /// <summary>The work that a waveform's shape bears on. The budget takes its noise bandwidth from it.</summary>
    public const Work Shaping = Work.BothEnds | Work.Budget;

    public static Modulation Of(LinkProfile profile) => PartCatalog.Selected<SchemePart>(profile).Design(profile);
}
