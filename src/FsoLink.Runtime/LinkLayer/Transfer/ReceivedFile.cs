using FsoLink.Captures.Files;

namespace FsoLink.Runtime.LinkLayer.Transfer;

/// <summary>
/// Where received bytes go. A file takes its name only once it is verified; until then it is NAME.partial.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class ReceivedFile : IDisposable
{
    private const string PartialSuffix = ".partial";

    private readonly bool _isFile;
    private readonly bool _overwrite;
    private bool _isCommitted;

    private ReceivedFile(Stream stream, string name, bool isFile, bool overwrite)
    {
        Stream = stream;
        Name = name;
        _isFile = isFile;
        _overwrite = overwrite;
    }

    internal Stream Stream { get; }

    internal string Name { get; }

    /// <summary>Whether what was written can be read and changed. A pipe's or a device's cannot.</summary>
    internal bool IsRandomAccess { get; private init; }

    /// <summary>Where the bytes are now. Null unless they go to a file.</summary>
    internal string? Path =>
        !_isFile ? null
        : _isCommitted ? Name
        : Name + PartialSuffix;

    /// <summary>For bytes that are only to be verified.</summary>
    internal static ReceivedFile Nowhere() => ToStream(Stream.Null, "");

    public static ReceivedFile ToStream(Stream stream, string name) =>
        new(stream, name, isFile: false, overwrite: false);

    /// <param name="path">The name that it takes once it is verified.</param>
    /// <param name="overwrite">Whether it may replace what exists.</param>
    /// <param name="resumes">Whether to keep what NAME.partial holds, so that the rest can be added.</param>
    public static ReceivedFile ToPath(string path, bool overwrite, bool resumes = false)
    {
        if (File.Exists(path) && OutputFile.IsSpecial(path))
        {
            // A named pipe or a device is written as it is.
            var special = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            return ToStream(special, path);
        }

        OutputFile.Check(path, overwrite);
        OutputFile.Check(path + PartialSuffix, overwrite || resumes);

        // It stays open while it is renamed, so that a later transmission can be compared with it.
        const FileShare Sharing = FileShare.Read | FileShare.Delete;
        FileMode mode = resumes ? FileMode.OpenOrCreate : FileMode.Create;
        var file = new FileStream(path + PartialSuffix, mode, FileAccess.ReadWrite, Sharing, bufferSize: 0);
        return new ReceivedFile(file, path, isFile: true, overwrite) { IsRandomAccess = true };
    }

    /// <summary>
    /// A place for a later transmission: NAME.2, NAME.3 and so on, skipping any that exists. One that is meant for a
    /// pipe waits in a temporary file, since it may turn out to repeat what the pipe already has.
    /// </summary>
    internal ReceivedFile Later(int ordinal)
    {
        if (_isFile)
        {
            while (
                System.IO.Path.Exists($"{Name}.{ordinal}") || System.IO.Path.Exists($"{Name}.{ordinal}{PartialSuffix}")
            )
            {
                ordinal++;
            }

            return ToPath($"{Name}.{ordinal}", overwrite: false);
        }

        if (Stream == Stream.Null)
        {
            return Nowhere();
        }

        string temporary = System.IO.Path.GetTempFileName();
        FileStream waiting = File.Create(temporary, bufferSize: 1, FileOptions.DeleteOnClose);
        return new ReceivedFile(waiting, temporary, isFile: false, overwrite: false) { IsRandomAccess = true };
    }

    /// <summary>Takes over a later file that has waited for this pipe. Any other is already in its place.</summary>
    internal bool TryAppend(ReceivedFile later)
    {
        if (_isFile || !later.IsRandomAccess)
        {
            return false;
        }

        later.Stream.Position = 0;
        later.Stream.CopyTo(Stream);
        return true;
    }

    /// <summary>Throws away an unfinished file's bytes, if it may.</summary>
    internal bool TryEmpty()
    {
        bool mayEmpty = _overwrite && IsRandomAccess && !_isCommitted;
        if (mayEmpty)
        {
            Stream.SetLength(0);
        }

        return mayEmpty;
    }

    /// <summary>Gives a verified file its name.</summary>
    internal void Commit()
    {
        if (_isFile && !_isCommitted)
        {
            ((FileStream)Stream).Flush(flushToDisk: true);
            OutputFile.MoveIntoPlace(Name + PartialSuffix, Name, _overwrite);
            _isCommitted = true;
        }
    }

    /// <summary>Removes a file that only repeats another.</summary>
    internal void Discard()
    {
        Stream.Dispose();
        if (Path is not null)
        {
            File.Delete(Path);
        }
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (_isFile && !_isCommitted && new FileInfo(Path!) is { Exists: true, Length: 0 } empty)
        {
            empty.Delete();
        }
    }
}
