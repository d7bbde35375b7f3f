using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Arrays;

/// <summary>A MAT file of version 5 or later, which starts with a line of text.</summary>
internal static class MatFile
{
    public const string Format = "mat";
    public const int HeaderBytes = 128;

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start.Length >= HeaderBytes
        && start.StartsWith("MATLAB "u8)
        && start[124..HeaderBytes] is [0, 1 or 2, 0x49, 0x4D] or [1 or 2, 0, 0x4D, 0x49];

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        byte[] header = new FieldReader(file).Bytes(HeaderBytes);
        bool isHdf5 = header[124] + header[125] == 2;
        StoredArray[] arrays = isHdf5
            ? Hdf5File.List(path)
            : Level5Variables.List(file, path, isBigEndian: header[126] == 'M');
        return new ArrayChoice(arrays, Format, path, hints).Describe();
    }
}
