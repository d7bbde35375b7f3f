using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog;

/// <summary>Which settings have an effect, by what the selected parts say that they read.</summary>
[Experimental("FsoLinkInternal")]
public static class SettingEffects
{
    /// <summary>The settings that this work reads of this profile, in the catalogue's order.</summary>
    public static IEnumerable<Setting> Applying(LinkProfile profile, Work work)
    {
        HashSet<Setting> read =
        [
            .. SelectedUses(profile).Where(use => use.AppliesTo(profile, work)).Select(use => use.Setting),
        ];
        return profile.Catalog.Settings.Where(read.Contains);
    }

    /// <summary>A sentence or two for each setting that the user changed and nothing uses.</summary>
    /// <param name="profiles">One, or the curves of an experiment, where a setting need serve only some.</param>
    /// <param name="work">What the command does.</param>
    /// <param name="forThisCommand">
    /// The settings that were given on its command line. The others may come from a file that also serves other
    /// commands.
    /// </param>
    public static IEnumerable<string> Warnings(
        IReadOnlyList<LinkProfile> profiles,
        Work work,
        IReadOnlyList<Setting> forThisCommand
    )
    {
        HashSet<Setting> usedHere = [.. profiles.SelectMany(profile => Applying(profile, work))];
        HashSet<Setting> usedAnywhere = [.. profiles.SelectMany(profile => Applying(profile, Work.Any))];
        var changes = profiles.SelectMany(profile => profile.Changed.Select(setting => (profile, setting)));
        foreach ((LinkProfile profile, Setting setting) in changes.DistinctBy(change => change.setting))
        {
            string assignment = $"{setting.Key}={Setting.Shorten(profile.Format(setting))}";
            if (!usedAnywhere.Contains(setting))
            {
                yield return $"{assignment} has no effect. "
                    + $"It applies when {WhenItApplies(profile, setting, Work.Any)}.";
            }
            else if (!usedHere.Contains(setting) && forThisCommand.Contains(setting))
            {
                string when = WhenItApplies(profile, setting, work);
                yield return $"{assignment} has no effect in this command."
                    + (when == "" ? "" : $" It applies when {when}.");
            }
        }
    }

    // A part counts only if something reads the setting that selects it, so each comes after the one that does.
    private static List<SettingUse> SelectedUses(LinkProfile profile)
    {
        List<SettingUse> uses = [.. BuiltInParts.CommonUses];
        foreach (Part part in profile.Catalog.Parts.Where(part => part.IsSelectedBy(profile)))
        {
            if (uses.Any(use => use.Setting == part.Selector))
            {
                uses.AddRange(part.Uses);
            }
        }

        return uses;
    }

    // The conditions that are unmet, or else the other parts that would read it.
    private static string WhenItApplies(LinkProfile profile, Setting setting, Work work)
    {
        bool Reads(SettingUse use) => use.Setting == setting && (use.Work & work) != 0;

        string[] conditions = [.. SelectedUses(profile).Where(Reads).Select(use => use.Condition!.Text).Distinct()];
        IEnumerable<string> otherParts = profile
            .Catalog.Parts.Where(part => part.Uses.Any(Reads))
            .GroupBy(part => part.Selector, part => part.Name)
            .Select(names => $"{names.Key.Key} is {Words.Or([.. names])}");
        return string.Join(", or ", conditions.Length > 0 ? conditions : otherParts);
    }
}
