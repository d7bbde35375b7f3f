using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FsoLink.Captures.Files;

namespace FsoLink.Captures.Binary;

/// <summary>
/// Reads a header's fields in either byte order. Whatever lies past the end throws <see cref="EndOfStreamException"/>.
/// </summary>
internal sealed class FieldReader(Stream stream, bool isBigEndian = false)
{
    public bool IsBigEndian { get; set; } = isBigEndian;

    /// <summary>In a stream that cannot seek, it counts from where the reader began, and only moves forwards.</summary>
    public long Position { get; private set; } = stream.CanSeek ? stream.Position : 0;

    /// <summary>The largest long, for a stream that cannot seek.</summary>
    public long Length { get; } = stream.CanSeek ? stream.Length : long.MaxValue;

    public FieldReader At(long position)
    {
        if (position < (stream.CanSeek ? 0 : Position) || position > Length)
        {
            throw new EndOfStreamException();
        }

        if (stream.CanSeek)
        {
            stream.Position = position;
            Position = position;
            return this;
        }

        var skipped = new byte[Math.Min(position - Position, 1 << 16)];
        while (Position < position)
        {
            Fill(skipped.AsSpan(0, (int)Math.Min(position - Position, skipped.Length)));
        }

        return this;
    }

    public T Read<T>()
        where T : unmanaged
    {
        Span<byte> bytes = stackalloc byte[Unsafe.SizeOf<T>()];
        Fill(bytes);
        if (IsBigEndian == BitConverter.IsLittleEndian)
        {
            bytes.Reverse();
        }

        return MemoryMarshal.Read<T>(bytes);
    }

    /// <summary>The caller has bounded the count.</summary>
    public byte[] Bytes(int count)
    {
        var bytes = new byte[count];
        Fill(bytes);
        return bytes;
    }

    /// <summary>A field of text, up to its first NUL. Null if that is blank.</summary>
    public string? Text(int fieldBytes)
    {
        ReadOnlySpan<byte> bytes = Bytes(fieldBytes);
        int end = bytes.IndexOf((byte)0);
        bytes = end < 0 ? bytes : bytes[..end];
        string text = CodePages.Guess(bytes).GetString(bytes).Trim();
        return text.Length > 0 ? text : null;
    }

    private void Fill(Span<byte> bytes)
    {
        stream.ReadExactly(bytes);
        Position += bytes.Length;
    }
}
