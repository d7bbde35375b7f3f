using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog;

/// <summary>What a command does. Each kind of work reads only some settings.</summary>
[Flags]
[Experimental("FsoLinkInternal")]
public enum Work
{
    Transmit = 1,
    Receive = 2,

    /// <summary>Simulates fading and noise.</summary>
    Channel = 4,

    /// <summary>Opens a front end, real or simulated, and its lasers.</summary>
    FrontEnd = 8,
    Budget = 16,

    /// <summary>Receives at symbol fidelity.</summary>
    IdealReceiver = 32,

    /// <summary>Turns a received power into an SNR, which is a part of <see cref="Budget"/>.</summary>
    ReceivedPower = 64,

    /// <summary>Runs a link in both directions.</summary>
    TwoWay = 128,
    BothEnds = Transmit | Receive,
    Any = BothEnds | Channel | FrontEnd | Budget | IdealReceiver | TwoWay,
}

/// <summary>Something that holds of some profiles, and the words for it.</summary>
[Experimental("FsoLinkInternal")]
public sealed record Condition(string Text, Func<LinkProfile, bool> Holds)
{
    internal static Condition Is(Setting setting, params string[] values) =>
        new($"{setting.Key} is {Words.Or(values)}", profile => values.Contains(profile.Format(setting)));

    internal static Condition IsNot(Setting setting, string value) =>
        new($"{setting.Key} is not {value}", profile => profile.Format(setting) != value);

    internal static Condition IsSet(Setting setting) =>
        new($"{setting.Key} is set", profile =>
            profile.Format(setting) != setting.Format(setting.Parse(null, "default"))
        );

    internal static Condition IsUnset(Setting setting) =>
        new($"{setting.Key} is not set", profile => !IsSet(setting).Holds(profile));

    internal Condition And(Condition other) =>
        new($"{Text} and {other.Text}", profile => Holds(profile) && other.Holds(profile));

    internal Condition Or(Condition other) =>
        new($"{Text}, or {other.Text}", profile => Holds(profile) || other.Holds(profile));
}

/// <summary>That a part reads a setting, in which work, and on what condition if not always.</summary>
[Experimental("FsoLinkInternal")]
public sealed record SettingUse(Setting Setting, Work Work, Condition? Condition = null)
{
    internal static SettingUse[] In(Work work, params Setting[] settings) =>
        [.. settings.Select(setting => new SettingUse(setting, work))];

    internal static SettingUse[] In(Work work, Condition condition, params Setting[] settings) =>
        [.. settings.Select(setting => new SettingUse(setting, work, condition))];

    internal bool AppliesTo(LinkProfile profile, Work work) =>
        (Work & work) != 0 && (Condition?.Holds(profile) ?? true);
}
