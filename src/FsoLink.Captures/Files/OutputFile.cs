using System.Text;

namespace FsoLink.Captures.Files;

/// <summary>
/// A file that appears whole or not at all: it is written under another name, and moved into place by <see
/// cref="Commit"/>.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string _path;
    private readonly string _temporaryPath;
    private readonly bool _overwrite;

    public OutputFile(string path, bool overwrite)
    {
        Check(path, overwrite);
        _path = path;
        _overwrite = overwrite;
        _temporaryPath = Path.Combine(
            Path.GetDirectoryName(Path.GetFullPath(path))!,
            $".fsolink-{Path.GetRandomFileName()}.partial"
        );
        Stream = new FileStream(_temporaryPath, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
    }

    public FileStream Stream { get; }

    /// <summary>Throws unless the path may be written, so that a long job can fail before it starts.</summary>
    public static void Check(string path, bool overwrite)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path))
        {
            throw new IOException($"Cannot write '{path}': a file name is needed, not a folder.");
        }

        if (!overwrite && File.Exists(path))
        {
            throw new IOException($"{path} already exists. Choose another name, or pass --force to replace it.");
        }

        if (IsDevice(path))
        {
            throw new IOException($"Cannot write {path}: it is a device, and an ordinary file is needed.");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        if (!Directory.Exists(folder))
        {
            throw new DirectoryNotFoundException($"Cannot write {path}: there is no folder {folder}.");
        }
    }

    /// <summary>Moving a file over a device such as /dev/null would destroy it.</summary>
    public static bool IsDevice(string path) =>
        Path.GetFullPath(path) is var full
        && full.StartsWith("/dev/", StringComparison.Ordinal)
        && !full.StartsWith("/dev/shm/", StringComparison.Ordinal);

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

    public void AppendTo(OutputFile other)
    {
        using FileStream written = InputFile.Open(_temporaryPath);
        written.CopyTo(other.Stream);
    }

    public void Commit()
    {
        Stream.Flush(flushToDisk: true);
        Stream.Dispose();
        File.Move(_temporaryPath, _path, _overwrite);
    }

    public void Dispose()
    {
        Stream.Dispose();
        File.Delete(_temporaryPath);
    }
}
