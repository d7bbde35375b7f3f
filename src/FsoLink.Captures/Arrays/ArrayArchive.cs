using System.IO.Compression;
using FsoLink.Captures.Files;
using FsoLink.Captures.Writing;

namespace FsoLink.Captures.Arrays;

/// <summary>Named arrays in one file: NumPy's .npz, or MATLAB's .mat. It appears only once it is whole.</summary>
[Experimental("FsoLinkInternal")]
public sealed class ArrayArchive
{
    private readonly string _path;
    private readonly bool _overwrite;
    private readonly bool _isMat;

    /// <summary>Refuses now what could not be written later.</summary>
    public ArrayArchive(string path, bool overwrite)
    {
        string extension = Path.GetExtension(path).ToUpperInvariant();
        if (extension is not (".MAT" or ".NPZ"))
        {
            throw new InvalidDataException($"Cannot export to {path}. Name it .mat or .npz.");
        }

        OutputFile.Check(path, overwrite);
        _path = path;
        _overwrite = overwrite;
        _isMat = extension == ".MAT";
    }

    /// <summary>A place for an array to wait, on the same disk. It is gone once it is closed.</summary>
    public Stream CreateStore() =>
        File.Create($"{_path}.{Path.GetRandomFileName()}.partial", bufferSize: 1 << 16, FileOptions.DeleteOnClose);

    public void Write(IReadOnlyList<ArraySpool> arrays)
    {
        using var file = new OutputFile(_path, _overwrite);
        if (_isMat)
        {
            MatArrays.Write(file.Stream, arrays, _path);
        }
        else
        {
            WriteNpz(file.Stream, arrays);
        }

        file.Commit();
    }

    private static void WriteNpz(Stream file, IReadOnlyList<ArraySpool> arrays)
    {
        using var zip = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true);
        foreach (ArraySpool array in arrays)
        {
            using Stream entry = zip.CreateEntry(array.Name + ".npy", CompressionLevel.NoCompression).Open();
            entry.Write(Containers.NpyHeader(array.Type.NumPyName, array.Shape));
            array.Rewind().CopyTo(entry);
        }
    }
}
