using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog;

/// <summary>What a command does. Each kind of work reads only some settings.</summary>
[Flags]
internal enum Work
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
    BothEnds = Transmit | Receive,
    Any = BothEnds | Channel | FrontEnd | Budget | IdealReceiver,
}

/// <summary>Something that holds of some profiles, and the words for it.</summary>
internal sealed record Condition(string Text, Func<LinkProfile, bool> Holds)
{
    public static Condition Is(Setting setting, params string[] values) =>
        new($"{setting.Key} is {Words.Or(values)}", profile => values.Contains(profile.Format(setting)));

    public static Condition IsNot(Setting setting, string value) =>
        new($"{setting.Key} is not {value}", profile => profile.Format(setting) != value);

    public static Condition IsSet(Setting setting) =>
        new($"{setting.Key} is set", profile =>
            profile.Format(setting) != setting.Format(setting.Parse(null, "default"))
        );

    public static Condition IsUnset(Setting setting) =>
        new($"{setting.Key} is not set", profile => !IsSet(setting).Holds(profile));

    public Condition And(Condition other) =>
        new($"{Text} and {other.Text}", profile => Holds(profile) && other.Holds(profile));

    public Condition Or(Condition other) =>
        new($"{Text}, or {other.Text}", profile => Holds(profile) || other.Holds(profile));
}

/// <summary>That a part reads a setting, in which work, and on what condition if not always.</summary>
internal sealed record SettingUse(Setting Setting, Work Work, Condition? Condition = null)
{
    public static SettingUse[] In(Work work, params Setting[] settings) =>
        [.. settings.Select(setting => new SettingUse(setting, work))];

    public static SettingUse[] In(Work work, Condition condition, params Setting[] settings) =>
        [.. settings.Select(setting => new SettingUse(setting, work, condition))];

    public bool AppliesTo(LinkProfile profile, Work work) => (Work & work) != 0 && (Condition?.Holds(profile) ?? true);
}
