using System.Security.Cryptography;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.SigMF;

/// <summary>Where a recording's data lies: a whole file, or part of an archive.</summary>
internal sealed record Dataset(string Path, long Offset, long Bytes)
{
    public static Dataset WholeFile(string path)
    {
        using FileStream file = InputFile.Open(path);
        return new Dataset(path, 0, CaptureFormats.LengthOf(file, path));
    }

    public bool HasSha512(string hex, Action<double>? progress)
    {
        using FileStream file = InputFile.Open(Path);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA512);
        var buffer = new byte[1 << 18];
        file.Position = Offset;
        for (long left = Bytes; left > 0; left -= buffer.Length)
        {
            progress?.Invoke(1 - (double)left / Bytes);
            hash.AppendData(
                buffer,
                0,
                file.ReadAtLeast(
                    buffer.AsSpan(0, (int)Math.Min(left, buffer.Length)),
                    (int)Math.Min(left, buffer.Length),
                    throwOnEndOfStream: false
                )
            );
        }

        return Convert.ToHexString(hash.GetHashAndReset()).Equals(hex.Trim(), StringComparison.OrdinalIgnoreCase);
    }
}
