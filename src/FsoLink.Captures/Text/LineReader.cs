using FsoLink.Captures.Files;

namespace FsoLink.Captures.Text;

/// <summary>Streams the lines of a text file of any size, encoding and line ending.</summary>
[Experimental("FsoLinkInternal")]
public sealed class LineReader(string path) : ILineSource
{
    private const int MaxLineChars = 1 << 16;

    private readonly StreamReader _reader = OpenText(path);
    private readonly char[] _buffer = new char[2 * MaxLineChars];
    private int _start;
    private int _end;
    private bool _afterReturn;

    public double Share => (double)_reader.BaseStream.Position / Math.Max(1, _reader.BaseStream.Length);

    /// <summary>Of the line last read, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>Whether that line had no line ending.</summary>
    public bool IsUnfinished { get; private set; }

    internal static StreamReader OpenText(string path)
    {
        FileStream file = InputFile.Open(path);
        var start = new byte[1 << 14];
        int count = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        file.Position = 0;
        return new StreamReader(
            file,
            TextFile.EncodingWithoutMark(start.AsSpan(0, count)),
            detectEncodingFromByteOrderMarks: true,
            MaxLineChars
        );
    }

    /// <summary>A file's first bytes as text, or null if they are not.</summary>
    internal static string? Preview(byte[] start) =>
        TextFile.Decode(start) is var text
        && text.Length > 0
        && !text.Any(letter => letter is < ' ' and not ('\t' or '\n' or '\f' or '\e'))
            ? text
            : null;

    /// <summary>The line is valid until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<char> line)
    {
        int length;
        while (true)
        {
            if (_afterReturn && _start < _end)
            {
                _start = _start + (_buffer[_start] == '\n' ? 1 : 0);
                _afterReturn = false;
            }

            if ((length = _buffer.AsSpan(_start.._end).IndexOfAny('\r', '\n')) >= 0 || !Refill())
            {
                break;
            }
        }

        IsUnfinished = length < 0;
        line = _buffer.AsSpan(_start, IsUnfinished ? _end - _start : length).Trim("\uFEFF\u001A\0");
        (_afterReturn, _start) = IsUnfinished ? (false, _end) : (_buffer[_start + length] == '\r', _start + length + 1);
        Number++;
        return !IsUnfinished || !line.IsEmpty;
    }

    public void Dispose() => _reader.Dispose();

    private bool Refill()
    {
        if (_end - _start > MaxLineChars)
        {
            throw new InvalidDataException(
                $"{path}, line {Number + 1}: it is longer than {MaxLineChars} characters, and is not a row of samples."
            );
        }

        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        _end = _end - _start;
        _start = 0;
        int read = _reader.Read(_buffer.AsSpan(_end));
        _end += read;
        return read > 0;
    }
}
