using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Formats.Adaptive;

/// <summary>The adaptive air format, and the two-way link that runs on it.</summary>
internal static class LinkKeys
{
    public static readonly Setting<string> Mode = Choice(
        "link.mode",
        "adaptive",
        ["adaptive", .. AdaptiveMode.All.Select(mode => mode.Name)],
        "The modulation and code rate that this end sends. With no way back, adaptive sends ook-0.50."
    );

    public static readonly Setting<bool> Combining = Flag(
        "link.softCombining",
        "true",
        "Add up the soft values of a segment's failed tries."
    );

    public static readonly Setting<double> Timeout = Number(
        "link.timeout",
        "10s",
        Unit.Seconds,
        1e-3,
        1e6,
        "How long a file may make no progress, by the sample clock."
    );

    public static readonly Setting<double> Deadline = Number(
        "link.deadline",
        Auto,
        Unit.Seconds,
        1e-3,
        1e3,
        "A packet that is this old is given up. Auto is 0.5s, or 24 of the longest frames if that is more."
    );
}
