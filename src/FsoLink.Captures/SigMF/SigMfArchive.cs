using System.Formats.Tar;

namespace FsoLink.Captures.SigMF;

/// <summary>
/// A .sigmf archive, which is a tar file. Its samples are read where they lie, and nothing is unpacked.
/// </summary>
internal static class SigMfArchive
{
    private const int MaxEntries = 10_000;

    public static bool Matches(ReadOnlySpan<byte> start) => start.Length > 262 && start[257..].StartsWith("ustar"u8);

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        Dictionary<string, (long Offset, long Bytes)> entries = List(file, path);
        string[] all =
        [
            .. entries.Keys.Where(name =>
                name.EndsWith(".sigmf-meta", StringComparison.Ordinal)
                && !Path.GetFileName(name).StartsWith("._", StringComparison.Ordinal)
            ),
        ];
        if (
            all.Where(name => hints.Names.Length == 0 || hints.Names.Contains(Path.GetFileNameWithoutExtension(name)))
                .ToArray()
            is not [var meta]
        )
        {
            throw new InvalidDataException(
                all.Length == 0
                    ? $"{path} is an archive with no .sigmf-meta in it."
                    : $"{path} holds these recordings: "
                        + $"{string.Join(", ", all.Take(12).Select(Path.GetFileNameWithoutExtension))}. "
                        + "Choose one with --variable."
            );
        }

        var bytes = new byte[
            entries[meta].Bytes <= SigMfReader.MaxMetadataBytes
                ? entries[meta].Bytes
                : throw new InvalidDataException(
                    $"{path}: {meta} is larger than {SigMfReader.MaxMetadataBytes >> 20} MB."
                )
        ];
        file.Position = entries[meta].Offset;
        file.ReadExactly(bytes);
        return SigMfReader.Describe(bytes, $"{meta} in {path}", hints, dataset =>
        {
            string name = dataset is null ? SigMfPaths.Of(meta).Data : meta[..(meta.LastIndexOf('/') + 1)] + dataset;
            return entries.TryGetValue(name, out var data)
                ? new Dataset(path, data.Offset, data.Bytes)
                : throw new InvalidDataException($"{path} has no {name}.");
        }) with { IsChosenByName = true };
    }

    private static Dictionary<string, (long Offset, long Bytes)> List(FileStream file, string path)
    {
        var entries = new Dictionary<string, (long, long)>();
        try
        {
            using var reader = new TarReader(file, leaveOpen: true);
            for (int count = 0; reader.GetNextEntry() is { } entry; count++)
            {
                if (count == MaxEntries || entry.Name.StartsWith('/') || entry.Name.Split('/', '\\').Contains(".."))
                {
                    throw new InvalidDataException(
                        count == MaxEntries
                            ? $"it has more than {MaxEntries} entries."
                            : "one of its paths leads outside it."
                    );
                }

                if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile)
                {
                    entries[entry.Name] =
                        entry.Length <= file.Length - entry.DataOffset
                            ? (entry.DataOffset, entry.Length)
                            : throw new EndOfStreamException();
                }
            }
        }
        catch (Exception error)
            when (error
                    is InvalidDataException
                        or FormatException
                        or ArgumentException
                        or OverflowException
                        or NotSupportedException
                        or InvalidOperationException
            )
        {
            throw new InvalidDataException($"{path} is not a sound archive: {error.Message}", error);
        }

        return entries;
    }
}
