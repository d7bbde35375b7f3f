using FsoLink.Captures.Files;

namespace FsoLink.Runtime.Transfer;

/// <summary>
/// Where received bytes go. A file takes its name only once it is verified; until then it is NAME.partial.
/// </summary>
internal sealed class ReceivedFile : IDisposable
{
    private const string PartialSuffix = ".partial";

    private readonly string? _path;
    private readonly bool _overwrite;

    private ReceivedFile(Stream stream, string name, string? path, bool overwrite)
    {
        Stream = stream;
        Name = name;
        _path = path;
        _overwrite = overwrite;
    }

    public Stream Stream { get; }

    public string Name { get; }

    public static ReceivedFile ToStream(Stream stream, string name) => new(stream, name, null, false);

    public static ReceivedFile ToPath(string path, bool overwrite)
    {
        // A named pipe or a device is written as it is. Only opening it tells it from an empty file.
        if (File.Exists(path) && (OutputFile.IsDevice(path) || new FileInfo(path).Length == 0))
        {
            var existing = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            if (!existing.CanSeek || OutputFile.IsDevice(path))
            {
                return ToStream(existing, path);
            }

            existing.Dispose();
        }

        OutputFile.Check(path, overwrite);
        OutputFile.Check(path + PartialSuffix, overwrite);
        return new ReceivedFile(
            new FileStream(path + PartialSuffix, FileMode.Create, FileAccess.ReadWrite, FileShare.Read, bufferSize: 0),
            path,
            path,
            overwrite
        );
    }

    public TransferResult Finish(TransferResult result)
    {
        if (_path is null)
        {
            return result;
        }

        if (!result.Verified)
        {
            return result with { Path = result.Reached > 0 ? _path + PartialSuffix : null };
        }

        ((FileStream)Stream).Flush(flushToDisk: true);
        Stream.Dispose();
        File.Move(_path + PartialSuffix, _path, _overwrite);
        return result with { Path = _path };
    }

    public void Dispose()
    {
        Stream.Dispose();
        if (_path is not null && new FileInfo(_path + PartialSuffix) is { Exists: true, Length: 0 } empty)
        {
            empty.Delete();
        }
    }
}
