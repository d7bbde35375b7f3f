namespace FsoLink.Runtime.Settings;

/// <summary>Lists, as a sentence gives them.</summary>
internal static class Words
{
    /// <summary>As in "a, b or c".</summary>
    public static string Or(IReadOnlyList<string> items) =>
        items.Count < 2 ? string.Concat(items) : $"{string.Join(", ", items.SkipLast(1))} or {items[^1]}";
}
