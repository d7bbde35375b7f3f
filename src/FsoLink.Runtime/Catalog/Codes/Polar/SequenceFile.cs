using System.Globalization;
using System.Numerics;
using FsoLink.Captures.Files;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes.Polar;

/// <summary>
/// A polar reliability sequence as text: AFF3CT's form (length, channel, parameter, then positions, best first), or a
/// bare list.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class SequenceFile
{
    internal const int MaxBytes = 16 << 20;

    private static readonly char[] Separators = [' ', '\t', ',', ';', '[', ']', '"', '\u00A0'];

    /// <summary>
    /// Returns the positions below <paramref name="length"/>, least reliable first. A longer, nested sequence serves
    /// any shorter code.
    /// </summary>
    internal static int[] Read(string path, int length)
    {
        List<(string Text, int Line)> tokens = [.. TextFile.Tokens(TextFile.Read(path, MaxBytes), Separators)];
        int? declared = null;
        if (tokens.Count > 3 && Position(tokens[1].Text) is null && Position(tokens[0].Text) is { } count)
        {
            declared = count;
            tokens.RemoveRange(0, 3);
        }

        if (tokens.Count < length || !BitOperations.IsPow2(tokens.Count) || (declared ?? tokens.Count) != tokens.Count)
        {
            int bad = tokens.FindIndex(token => Position(token.Text) is null);
            throw bad >= 0
                ? NotAPosition(path, tokens[bad], tokens.Count)
                : new InvalidDataException(
                    $"{path} lists {tokens.Count} "
                        + $"positions{(declared is null ? "" : $" and declares {declared}")}. "
                        + $"A power of two, at least code.n = {length}, is needed."
                );
        }

        var seen = new bool[tokens.Count];
        var order = new List<int>();
        foreach ((string Text, int Line) token in tokens)
        {
            int position =
                Position(token.Text) is { } value && value < seen.Length
                    ? value
                    : throw NotAPosition(path, token, seen.Length);
            if (seen[position])
            {
                throw new InvalidDataException($"{path}, line {token.Line}: position {position} is listed twice.");
            }

            seen[position] = true;
            order.Add(position);
        }

        // Position 0 is the worst on every channel and the last is the best, which tells which way a list runs.
        if (order.IndexOf(0) > order.IndexOf(seen.Length - 1))
        {
            order.Reverse();
        }

        return [.. order.Where(position => position < length)];
    }

    public static string ToText(IReadOnlyList<int> leastReliableFirst, string construction) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{leastReliableFirst.Count}\n{construction}\n*\n{string.Join(' ', leastReliableFirst.Reverse())}\n"
        );

    // NumPy and MATLAB save whole numbers as 1.023e+03.
    private static int? Position(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && value is >= 0 and < int.MaxValue
        && double.IsInteger(value)
            ? (int)value
            : null;

    private static InvalidDataException NotAPosition(string path, (string Text, int Line) token, int count) =>
        new(
            $"{path}, line {token.Line}: '{Setting.Shorten(token.Text)}' is not a position. "
                + $"Positions are whole numbers from 0, and there are {count} here."
        );
}
