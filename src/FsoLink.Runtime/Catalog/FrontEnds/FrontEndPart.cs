namespace FsoLink.Runtime.Catalog.FrontEnds;

/// <summary>A value of frontEnd.kind.</summary>
/// <param name="Name">The value that chooses it.</param>
/// <param name="Prepare">Refuses whatever it can, and opens nothing.</param>
/// <param name="Uses">The settings that it reads.</param>
[Experimental("FsoLinkInternal")]
public sealed record FrontEndPart(string Name, Func<FrontEndRequest, FrontEndPlan> Prepare, SettingUse[] Uses)
    : Part(FrontEndKeys.Kind, Name, Uses)
{
    /// <summary>Whether it is a model that holds both ends, and whose stream ends when the drive does.</summary>
    public bool IsSimulated { get; init; }

    /// <summary>Says which device this is, for the head of a result.</summary>
    public Func<LinkProfile, string> Describe { get; init; } = profile => profile.Get(FrontEndKeys.Kind);

    /// <summary>
    /// What is read whichever front end is chosen. A preset can also set the rate and the subcarrier.
    /// </summary>
    internal static SettingUse[] CommonUses =>
        [
            .. SettingUse.In(Work.FrontEnd, FrontEndKeys.Kind, FrontEndKeys.ModulationCurrent, FrontEndKeys.MaxLatency),
            .. SettingUse.In(Work.Any, FrontEndKeys.Preset, FrontEndKeys.SampleRate, FrontEndKeys.Frequency),
            .. SettingUse.In(Work.Transmit, FrontEndKeys.DriveLevel),
        ];

    public static FrontEndPart Of(LinkProfile profile) => PartCatalog.Selected<FrontEndPart>(profile);
}
