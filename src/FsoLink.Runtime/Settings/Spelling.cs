namespace FsoLink.Runtime.Settings;

/// <summary>Guesses what a mistyped name was meant to be.</summary>
[Experimental("FsoLinkInternal")]
public static class Spelling
{
    /// <summary>A name whose last part alone is right, such as snrDb for channel.snrDb, counts as near.</summary>
    public static string Nearest(string typed, IEnumerable<string> names)
    {
        typed = Setting.Shorten(typed).ToUpperInvariant();
        return names.MinBy(name =>
        {
            string known = name.ToUpperInvariant();
            double whole = known.StartsWith(typed, StringComparison.Ordinal) ? 1.5 : Distance(typed, known);
            return Math.Min(whole, 1.75 + 1.5 * Distance(LastPart(typed), LastPart(known)));
        })!;
    }

    private static string LastPart(string name) => name[(name.LastIndexOf('.') + 1)..];

    // Levenshtein's.
    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int i = 1; i <= to.Length; i++)
            {
                (diagonal, row[i]) = (
                    row[i],
                    Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == to[i - 1] ? 0 : 1))
                );
            }
        }

        return row[^1];
    }
}
