namespace FsoLink.Runtime.Catalog.FrontEnds;

/// <summary>A value of frontEnd.kind.</summary>
internal sealed record FrontEndPart(string Name, SettingUse[] Uses) : Part(FrontEndKeys.Kind, Name, Uses)
{
    /// <summary>What is read whichever front end is chosen. A preset can also set the rate and the subcarrier.</summary>
    public static SettingUse[] CommonUses =>
        [
            .. SettingUse.In(Work.FrontEnd, FrontEndKeys.Kind, FrontEndKeys.ModulationCurrent, FrontEndKeys.MaxLatency),
            .. SettingUse.In(Work.Any, FrontEndKeys.Preset, FrontEndKeys.SampleRate, FrontEndKeys.Frequency),
            .. SettingUse.In(Work.Transmit, FrontEndKeys.DriveLevel),
        ];
}
