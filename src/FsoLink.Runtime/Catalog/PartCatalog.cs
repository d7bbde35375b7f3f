using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog;

/// <summary>
/// The codes, schemes, equalisers, fading laws and front ends that a profile can name, and their settings. Immutable:
/// adding a part of your own gives a new catalogue.
/// </summary>
public sealed partial class PartCatalog
{
    // The order of the signal's path. A plug-in's own sections come after these.
    private static readonly string[] Sections =
    [
        "code",
        "modulation",
        "spaceTime",
        "frame",
        "interleaver",
        "receiver",
        "channel",
        "budget",
        "frontEnd",
        "laser",
    ];

    private readonly Dictionary<string, Setting> _byKey;

    private PartCatalog(Part[] parts)
    {
        Parts = parts;
        IEnumerable<SettingUse> uses = BuiltInParts.CommonUses.Concat(parts.SelectMany(part => part.Uses));
        Settings = [.. uses.Select(use => use.Setting).Distinct().OrderBy(SectionRank)];
        _byKey = Settings.ToDictionary(setting => setting.Key, StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>The parts that FsoLink comes with.</summary>
    public static PartCatalog BuiltIn { get; } = new(BuiltInParts.All);

    /// <summary>Every setting of every part.</summary>
    public IReadOnlyList<Setting> Settings { get; }

    [Experimental("FsoLinkInternal")]
    public IReadOnlyList<Part> Parts { get; }

    /// <summary>Loads a built-in profile, or a JSON file of settings, that may name these parts.</summary>
    /// <exception cref="SettingsException">There is no such profile, or the file is not valid.</exception>
    public LinkProfile Load(string nameOrPath = BuiltInProfiles.DefaultName) =>
        LinkProfile.Open(nameOrPath, this, ambient: null);

    /// <summary>The part of this kind that the profile selects.</summary>
    internal static TPart Selected<TPart>(LinkProfile profile)
        where TPart : Part => profile.Catalog.Parts.OfType<TPart>().Single(part => part.IsSelectedBy(profile));

    /// <summary>Empty if the setting's values cannot be listed.</summary>
    [Experimental("FsoLinkInternal")]
    public string[] Choices(Setting setting) =>
        setting.Form == SettingForm.Selector
            ? [.. Parts.Where(part => part.Selector == setting).Select(part => part.Name)]
            : setting.Choices;

    [Experimental("FsoLinkInternal")]
    public string Allowed(Setting setting) =>
        setting.Form == SettingForm.Selector ? string.Join(", ", Choices(setting)) : setting.Allowed;

    [Experimental("FsoLinkInternal")]
    public Setting? TryFind(string key) => _byKey.GetValueOrDefault(key.Trim());

    internal IEnumerable<Setting> Section(string name) =>
        Settings.Where(setting => setting.Key.StartsWith(name + ".", StringComparison.OrdinalIgnoreCase));

    [Experimental("FsoLinkInternal")]
    public Setting Find(string key, string source)
    {
        if (TryFind(key) is { } found)
        {
            return found;
        }

        string[] section = [.. Section(key).Select(setting => setting.Key)];
        if (section.Length > 0)
        {
            throw new SettingsException(
                $"'{key}' is a section, not a setting ({source}). Its keys: {string.Join(", ", section)}."
            );
        }

        string nearest = Spelling.Nearest(key, _byKey.Keys);
        throw new SettingsException(
            $"Unknown setting '{Setting.Shorten(key)}' ({source}). Did you mean {nearest}? "
                + "'fsolink profiles ook-polar --all' lists all that are allowed."
        );
    }

    internal void RequirePart(Setting selector, string name, string source)
    {
        if (!Choices(selector).Contains(name))
        {
            throw new SettingsException(
                $"{selector.Key} cannot be '{Setting.Shorten(name)}' ({source}). Allowed: {Allowed(selector)}. "
                    + "If a plug-in supplies it, give --plugin FILE.dll."
            );
        }
    }

    /// <summary>A plug-in that a profile does not use leaves no trace in it, so the profile opens without.</summary>
    internal IEnumerable<Setting> StoredSettings(LinkProfile profile)
    {
        IEnumerable<Part> plugInsInUse = Parts.Where(part => part.IsPlugIn && part.IsSelectedBy(profile));
        HashSet<Setting> theirs = [.. plugInsInUse.SelectMany(part => part.Uses).Select(use => use.Setting)];
        return Settings.Where(setting => theirs.Contains(setting) || BuiltIn.TryFind(setting.Key) is not null);
    }

    private static uint SectionRank(Setting setting) => (uint)Array.IndexOf(Sections, setting.Key.Split('.')[0]);
}
