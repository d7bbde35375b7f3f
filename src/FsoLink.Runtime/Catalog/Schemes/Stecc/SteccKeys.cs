using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Schemes.Stecc;

/// <summary>A space-time error-correcting code's own settings.</summary>
internal static class SteccKeys
{
    public static readonly Setting<string> InnerCode = FileName(
        "spaceTime.innerCode",
        "hamming, hamming-cyclic, golay, or a generator matrix as a file or as rows like 1001;0111",
        "The half-rate code within a STECC.",
        "hamming"
    );

    public static readonly Setting<string> Receiver = Choice(
        "spaceTime.receiver",
        Auto,
        ["ml", "map", "mmse"],
        "A STECC's. Auto is mmse under the convolutional code, ml for words of up to 8 bits, and otherwise map."
    );

    public static readonly Setting<int> Iterations = Whole(
        "spaceTime.iterations",
        "4",
        1,
        100,
        "Of a STECC's iterative receivers."
    );

    public static readonly Setting<int> BlockLength = Whole(
        "channel.blockLength",
        Auto,
        1,
        1 << 20,
        "The time slots for which a STECC's independent fades hold. Auto is one word."
    );

    public static SettingUse[] Uses
    {
        get
        {
            Condition isCoded = Condition.IsSet(SpaceTimeKeys.Kind);
            Condition iterates = Condition.IsNot(Receiver, "ml").Or(Condition.Is(CodeKeys.Kind, "convolutional"));
            return
            [
                .. SpaceTimeKeys.Uses,
                .. SettingUse.In(SchemePart.Shaping, isCoded, InnerCode),
                .. SettingUse.In(Work.BothEnds, isCoded, Receiver, ModulationKeys.Llr),
                .. SettingUse.In(Work.BothEnds, isCoded.And(iterates), Iterations),
                .. SettingUse.In(
                    Work.Channel,
                    isCoded.And(Condition.Is(ChannelKeys.Memory, "independent")),
                    BlockLength
                ),
            ];
        }
    }
}
