using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog;

/// <summary>One box of a link that a profile can choose, such as a code or a front end.</summary>
/// <param name="Selector">The setting that chooses among parts of its kind.</param>
/// <param name="Name">The value that chooses this one.</param>
/// <param name="Uses">The settings that it reads, its own and shared ones.</param>
[Experimental("FsoLinkInternal")]
public abstract record Part(Setting<string> Selector, string Name, SettingUse[] Uses)
{
    /// <summary>Whether a user added it.</summary>
    public bool IsPlugIn { get; init; }

    /// <summary>Builds a user's part for a profile, and gives the ways in which it breaks its contract.</summary>
    public Func<LinkProfile, IReadOnlyList<string>>? Check { get; init; }

    internal bool IsSelectedBy(LinkProfile profile) => profile.Format(Selector) == Name;
}
