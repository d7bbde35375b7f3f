using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Codes.Ldpc;

/// <summary>An LDPC code's own settings.</summary>
internal static class LdpcKeys
{
    public static readonly Setting<string> Schedule = Choice(
        "code.schedule",
        Auto,
        ["flooding", "layered"],
        "LDPC. Auto is layered for min-sum, which is the fast one, and flooding for sum-product."
    );

    public static readonly Setting<int> Prime = Whole(
        "code.prime",
        "19",
        3,
        127,
        "Of the block-circulant LDPC code, whose circulants have p^2 - 1 rows."
    );

    public static readonly Setting<int> BlockRows = Whole("code.blockRows", "3", 1, 32, "Its rows of circulants.");

    public static readonly Setting<int> BlockColumns = Whole(
        "code.blockColumns",
        Auto,
        2,
        127,
        "Its columns of circulants, up to the prime. Auto is 12 where that fits."
    );

    public static readonly Setting<string> Exponents = List(
        "code.exponents",
        "a list",
        "Its shifts, one for each column. Empty takes them from the paper's set."
    );

    public static SettingUse[] Uses =>
        [
            .. SettingUse.In(Work.BothEnds, CodeKeys.File),
            .. SettingUse.In(Work.BothEnds, Condition.IsUnset(CodeKeys.File), Prime, BlockRows, Exponents),
            .. SettingUse.In(
                Work.BothEnds,
                Condition.IsUnset(CodeKeys.File).And(Condition.IsUnset(Exponents)),
                BlockColumns
            ),
            .. SettingUse.In(Work.Receive, CodeKeys.Decoder, Schedule, CodeKeys.Iterations, CodeKeys.EarlyStop),
            .. SettingUse.In(Work.Receive, Condition.IsNot(CodeKeys.Decoder, "sum-product"), CodeKeys.Scale),
        ];
}
