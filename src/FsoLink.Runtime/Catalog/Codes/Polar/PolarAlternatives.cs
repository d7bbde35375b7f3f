using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes.Polar;

/// <summary>The polar codes of the same size that the other end is likely to have built by mistake.</summary>
internal static class PolarAlternatives
{
    private const int LowestDesignSnrDb = -5;
    private const int HighestDesignSnrDb = 30;

    /// <summary>Each is a list of assignments. The likeliest come first. None if the code is not polar.</summary>
    public static IEnumerable<string[]> To(LinkProfile profile)
    {
        if (!PolarDesign.Part.IsSelectedBy(profile))
        {
            return [];
        }

        string construction = profile.Get(PolarKeys.Construction);
        string[] systematic = [Set(PolarKeys.Systematic, profile.Get(PolarKeys.Systematic) ? "false" : "true")];
        string[] checks = ["none", "crc16", "crc32"];
        string[] others = ["stpo", "pw", "ga", "bhattacharyya"];
        string[][] designs = [.. DesignSnrs(profile, construction).Select(snr => new[] { snr })];
        return
        [
            .. designs,
            systematic,
            .. checks.Select(crc => new[] { Set(CodeKeys.Crc, crc) }),
            .. others
                .Where(other => other != construction)
                .Select(other => new[] { Set(PolarKeys.Construction, other) }),
            .. designs.Select(design => (string[])[.. design, .. systematic]),
            .. others
                .Where(other => other != construction)
                .SelectMany(other =>
                    DesignSnrs(profile, other).Select(snr => new[] { Set(PolarKeys.Construction, other), snr })
                ),
        ];
    }

    /// <summary>What to add to the news that these settings work.</summary>
    public static string Remark(string[] settings) =>
        settings.Any(setting => setting.StartsWith(PolarKeys.DesignSnr.Key, StringComparison.Ordinal))
            ? $" Unless {PolarKeys.DesignSnr.Key} is set, each end builds its code for its own {ChannelKeys.Snr.Key}."
            : "";

    private static string Set(Setting setting, object value) => FormattableString.Invariant($"{setting.Key}={value}");

    private static IEnumerable<string> DesignSnrs(LinkProfile profile, string construction)
    {
        double own = profile.Find(PolarKeys.DesignSnr) ?? profile.Get(ChannelKeys.Snr);
        double switchDb = profile.Get(PolarKeys.SwitchSnr);
        IEnumerable<double> decibels = construction switch
        {
            "pw" or "file" => [],
            "stpo" when profile.Get(SpaceTimeKeys.Kind) != "polar" => [switchDb - 1, switchDb],
            _ => Enumerable
                .Range(LowestDesignSnrDb, HighestDesignSnrDb - LowestDesignSnrDb + 1)
                .Select(db => (double)db),
        };
        return decibels.OrderBy(db => Math.Abs(db - own)).Select(db => Set(PolarKeys.DesignSnr, db));
    }
}
