namespace FsoLink.Captures.Text;

/// <summary>A table's lines, however the file holds them.</summary>
internal interface ILineSource : IDisposable
{
    /// <summary>Of the line last read, from 1.</summary>
    long Number { get; }

    /// <summary>Whether that line had no line ending.</summary>
    bool IsUnfinished => false;

    /// <summary>How much has been read, from 0 to 1.</summary>
    double Share { get; }

    /// <summary>The line is valid until the next call.</summary>
    bool TryRead(out ReadOnlySpan<char> line);
}
