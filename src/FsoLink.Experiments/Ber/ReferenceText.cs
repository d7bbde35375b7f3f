using System.Globalization;
using FsoLink.Captures.Files;

namespace FsoLink.Experiments.Ber;

/// <summary>
/// Reads a reference that is no table: a string of bits, or whole numbers in one row or in ragged lines.
/// </summary>
internal static class ReferenceText
{
    private const int MostBytes = 64 << 20;
    private const int SniffedBytes = 256;

    private static readonly char[] Separators = [' ', '\t', ',', ';', '[', ']', '"', '\u00A0'];

    /// <summary>False, with nothing added, if the file is anything else.</summary>
    public static bool TryRead(string path, Action<ReadOnlySpan<float>> add)
    {
        if (!StartsAsText(path))
        {
            return false;
        }

        string text = TextFile.Read(path, MostBytes).Replace('\u2212', '-');
        List<float> values = [];
        HashSet<float> distinct = [];
        foreach ((string word, _) in TextFile.Tokens(text, Separators))
        {
            if (word.Length > 2 && !word.AsSpan().ContainsAnyExcept('0', '1'))
            {
                values.AddRange(word.Select(bit => (float)(bit - '0')));
            }
            else if (
                sbyte.TryParse(word, CultureInfo.InvariantCulture, out sbyte number)
                && (!distinct.Add(number) || distinct.Count <= 16)
            )
            {
                values.Add(number);
            }
            else
            {
                return false;
            }
        }

        // One comma on every line may be a decimal mark or follow an index. The reader of tables knows which.
        if (
            values.Count == 0
            || text.Split('\n', 4).SkipLast(1).Count(line => line.Count(',') == 1 && !line.EndsWith(',')) == 3
        )
        {
            return false;
        }

        add(values.ToArray());
        return true;
    }

    private static bool StartsAsText(string path)
    {
        if (!File.Exists(path) || Captures.CaptureFormats.RawType(path) is not null)
        {
            return false;
        }

        using FileStream file = InputFile.Open(path);
        if (!file.CanSeek || file.Length > MostBytes)
        {
            return false;
        }

        var start = new byte[Math.Min(file.Length, SniffedBytes)];
        file.ReadExactly(start);
        return !TextFile.Decode(start).Any(letter => char.IsControl(letter) && !char.IsWhiteSpace(letter));
    }
}
