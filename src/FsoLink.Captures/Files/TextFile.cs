using System.Text;

namespace FsoLink.Captures.Files;

/// <summary>The one place where text that people saved is decoded.</summary>
[Experimental("FsoLinkInternal")]
public static class TextFile
{
    /// <summary>
    /// Reads UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or else a Windows code page. Lines end in LF.
    /// </summary>
    public static string Read(string path, int maxBytes) => Decode(ReadBytes(path, maxBytes));

    internal static byte[] ReadBytes(string path, int maxBytes)
    {
        using FileStream file = InputFile.Open(path);
        using var content = new MemoryStream(file.CanSeek && file.Length <= maxBytes ? (int)file.Length : 0);
        var buffer = new byte[16384];
        for (int count; (count = file.Read(buffer)) > 0; )
        {
            content.Write(buffer, 0, count);
            if (content.Length > maxBytes)
            {
                throw new InvalidDataException(
                    $"{path} is larger than the {maxBytes >> 20} MB that a file of its kind may be."
                );
            }
        }

        return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
    }

    public static string Decode(byte[] bytes, Encoding? encoding = null)
    {
        using var reader = new StreamReader(
            new MemoryStream(bytes),
            encoding ?? EncodingWithoutMark(bytes),
            detectEncodingFromByteOrderMarks: true
        );

        // Old DOS tools end a file with Ctrl-Z.
        return reader
            .ReadToEnd()
            .TrimStart('\uFEFF')
            .TrimEnd('\u001A', '\0')
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
    }

    /// <summary>The words of a text with # or % comments, each with its line from 1.</summary>
    public static IEnumerable<(string Text, int Line)> Tokens(string text, char[] separators) =>
        text.Split('\n')
            .SelectMany(
                (line, index) =>
                    line.Split('#', '%')[0]
                        .Split(separators, StringSplitOptions.RemoveEmptyEntries)
                        .Select(token => (token, index + 1))
            );

    internal static Encoding EncodingWithoutMark(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => WesternFallback.Utf8,
            _ => Utf16ByLineEnd(bytes) ?? CodePages.Guess(bytes),
        };

    // A title in another script has no zero bytes to go by, but its line's end has.
    private static Encoding? Utf16ByLineEnd(ReadOnlySpan<byte> bytes)
    {
        int place = bytes[..Math.Min(bytes.Length, 4096)].TrimEnd((byte)0).IndexOf("\n\0"u8);
        if (place < 0)
        {
            return null;
        }

        return place % 2 == 0 ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }
}
