using System.Formats.Tar;
using System.Text;

namespace FsoLink.Captures.Files;

/// <summary>
/// A file that appears whole or not at all: it is written under another name, and moved into place by <see
/// cref="Commit"/>.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class OutputFile : IDisposable
{
    private readonly string _path;
    private readonly string _temporaryPath;
    private readonly bool _overwrite;

    internal OutputFile(string path, bool overwrite)
    {
        Check(path, overwrite);
        _path = path;
        _overwrite = overwrite;
        _temporaryPath = Path.Combine(
            Path.GetDirectoryName(FinalTarget(path))!,
            $".fsolink-{Path.GetRandomFileName()}.partial"
        );
        Stream = new FileStream(_temporaryPath, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
    }

    internal FileStream Stream { get; }

    /// <summary>Throws unless the path may be written, so that a long job can fail before it starts.</summary>
    public static void Check(string path, bool overwrite)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path))
        {
            throw new IOException($"Cannot write '{path}': a file name is needed, not a folder.");
        }

        if (IsSpecial(path))
        {
            throw new IOException(
                $"Cannot write {path}: it is a device, pipe or socket, and an ordinary file is needed."
            );
        }

        if (!overwrite && File.Exists(path))
        {
            throw new IOException($"{path} already exists. Choose another name, or pass --force to replace it.");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        if (!Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"Cannot write {path}: there is no folder {folder}.");
        }
    }

    /// <summary>
    /// Whether the path leads to a device, a named pipe or a socket. Moving a file over one of those would destroy it.
    /// </summary>
    public static bool IsSpecial(string path)
    {
        string full = Path.GetFullPath(path);
        if (
            full.StartsWith("/dev/", StringComparison.Ordinal)
            && !full.StartsWith("/dev/shm/", StringComparison.Ordinal)
        )
        {
            return true;
        }

        // None of them has a length, so only what is empty needs a closer look.
        string target = FinalTarget(full);
        return new FileInfo(target) is { Exists: true, Length: 0 } && KindOf(target) != TarEntryType.RegularFile;
    }

    /// <summary>Whether the path leads to a named pipe, or to a shell's unnamed one such as /dev/fd/63.</summary>
    internal static bool IsFifo(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        var target = new FileInfo(FinalTarget(path));
        return target.Exists
            ? target.Length == 0 && KindOf(target.FullName) == TarEntryType.Fifo
            : target.Name.StartsWith("pipe:[", StringComparison.Ordinal);
    }

    /// <summary>
    /// Gives a finished file its name. A symbolic link of that name stays, and what it points to is replaced.
    /// </summary>
    public static void MoveIntoPlace(string finished, string path, bool overwrite)
    {
        // A long job may have started before something else took the name.
        Check(path, overwrite);
        File.Move(finished, FinalTarget(path), overwrite);
    }

    /// <summary>Gives the file its name only if <paramref name="write"/> returns.</summary>
    public static T WriteWhole<T>(string path, bool overwrite, Func<Stream, T> write)
    {
        using var file = new OutputFile(path, overwrite);
        T result = write(file.Stream);
        file.Commit();
        return result;
    }

    public static void WriteText(string path, string text, bool overwrite)
    {
        using var file = new OutputFile(path, overwrite);
        Write(file.Stream, Encoding.UTF8.GetBytes(text), path);
        file.Commit();
    }

    /// <summary>Writes, and reports every failure as an <see cref="IOException"/> that names the file.</summary>
    public static void Write(Stream stream, ReadOnlySpan<byte> bytes, string name)
    {
        try
        {
            stream.Write(bytes);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            // .NET reports a file-size limit as an argument out of range.
            throw new IOException(
                $"Cannot write {name}: "
                    + $"{(error is IOException ? error.Message.Split(" : '")[0] : "the file is too large")}.",
                error
            );
        }
    }

    internal void AppendTo(OutputFile other)
    {
        using FileStream written = InputFile.Open(_temporaryPath);
        written.CopyTo(other.Stream);
    }

    internal void Commit()
    {
        Stream.Flush(flushToDisk: true);
        Stream.Dispose();
        MoveIntoPlace(_temporaryPath, _path, _overwrite);
    }

    public void Dispose()
    {
        Stream.Dispose();
        File.Delete(_temporaryPath);
    }

    private static string FinalTarget(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    // .NET tells a file's type only to a tar archive, and opening a named pipe to find out could block for ever.
    private static TarEntryType? KindOf(string emptyFile)
    {
        using var archive = new MemoryStream();
        try
        {
            using var writer = new TarWriter(archive, leaveOpen: true);
            writer.WriteEntry(emptyFile, "entry");
        }
        catch (IOException)
        {
            // It has no entry for a socket.
            return null;
        }

        archive.Position = 0;
        using var reader = new TarReader(archive);
        return reader.GetNextEntry()?.EntryType;
    }
}
