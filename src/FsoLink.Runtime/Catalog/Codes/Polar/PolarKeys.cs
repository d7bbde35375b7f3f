using FsoLink.Coding.Polar;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Codes.Polar;

/// <summary>A polar code's own settings.</summary>
[Experimental("FsoLinkInternal")]
public static class PolarKeys
{
    public static readonly Setting<string> Construction = Choice(
        "code.construction",
        "stpo",
        ["stpo", "pw", "ga", "bhattacharyya", "monte-carlo", "file"],
        "How a polar code's information positions are chosen."
    );

    internal static readonly Setting<double> Beta = Number(
        "code.beta",
        Auto,
        Unit.None,
        1,
        2,
        "Base of the polarisation weight. Auto is 2^(1/4) for pw, and the paper's for stpo."
    );

    internal static readonly Setting<double> SwitchSnr = Number(
        "code.switchSnrDb",
        "5",
        Unit.Decibels,
        -50,
        100,
        "The design SNR from which stpo takes beta 1.1727, not 1.1892."
    );

    public static readonly Setting<double> DesignSnr = Number(
        "code.designSnrDb",
        Auto,
        Unit.Decibels,
        -50,
        300,
        "The SNR that the code is built for. Auto is channel.snrDb, or each point of a sweep."
    );

    public static readonly Setting<int> Trials = Whole(
        "code.trials",
        "20000",
        16,
        1_000_000_000,
        "Codewords simulated by monte-carlo and by the STPO procedure."
    );

    internal static readonly Setting<bool> Systematic = Flag(
        "code.systematic",
        "false",
        "Whether the message appears in the codeword."
    );

    internal static readonly Setting<int> ListSize = Whole(
            "code.list",
            "8",
            1,
            PolarDecoding.MaxListSize,
            "List size. Setting it selects decoder scl."
        )
        .Implying((_, layer) => layer.Imply(CodeKeys.Decoder, "scl"));

    internal static readonly Setting<bool> Adaptive = Flag(
        "code.adaptive",
        "true",
        "Grow the list only while code.crc fails."
    );

    /// <summary>The settings that choose the information positions.</summary>
    internal static Setting[] Defining =>
        [CodeKeys.Crc, Construction, Beta, SwitchSnr, DesignSnr, Trials, CodeKeys.File];

    internal static SettingUse[] Uses
    {
        get
        {
            Condition switchesBeta = Condition.Is(Construction, "stpo").And(Condition.IsUnset(Beta));
            Condition isSimulated = Condition.Is(Construction, "ga", "bhattacharyya", "monte-carlo");
            Condition followsSnr = isSimulated.Or(switchesBeta);
            Condition followsFading = isSimulated.Or(Condition.Is(SpaceTimeKeys.Kind, "polar"));
            Condition hasList = Condition.Is(CodeKeys.Decoder, "scl");
            return
            [
                .. SettingUse.In(Work.BothEnds, Construction, Systematic, CodeKeys.Crc),
                .. SettingUse.In(Work.BothEnds, Condition.Is(Construction, "stpo", "pw"), Beta),
                .. SettingUse.In(Work.BothEnds, switchesBeta, SwitchSnr),
                .. SettingUse.In(Work.BothEnds, followsSnr, DesignSnr),
                .. SettingUse.In(Work.BothEnds, followsSnr.And(Condition.IsUnset(DesignSnr)), ChannelKeys.Snr),
                .. SettingUse.In(Work.BothEnds, followsFading, ChannelDesign.FadingStatistics),
                .. SettingUse.In(Work.BothEnds, Condition.Is(Construction, "monte-carlo"), Trials),
                .. SettingUse.In(Work.BothEnds, Condition.Is(Construction, "file"), CodeKeys.File),
                .. SettingUse.In(Work.Receive, CodeKeys.Decoder),
                .. SettingUse.In(Work.Receive, hasList, ListSize),
                .. SettingUse.In(Work.Receive, hasList.And(Condition.IsSet(CodeKeys.Crc)), Adaptive),
            ];
        }
    }
}
