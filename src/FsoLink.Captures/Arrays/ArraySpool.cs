using System.Runtime.InteropServices;

namespace FsoLink.Captures.Arrays;

/// <summary>An array that grows by rows of one length, in a stream that it owns.</summary>
/// <param name="name">A MATLAB variable's.</param>
/// <param name="type">Of its elements.</param>
/// <param name="isVector">Whether each row is one value, so that it has one dimension.</param>
/// <param name="store">Empty, and able to seek.</param>
[Experimental("FsoLinkInternal")]
public sealed class ArraySpool(string name, ElementType type, bool isVector, Stream store) : IDisposable
{
    public string Name => name;

    public ElementType Type => type;

    internal long Rows { get; private set; }

    internal int Columns { get; private set; } = isVector ? 1 : 0;

    public long[] Shape => isVector ? [Rows] : [Rows, Columns];

    public long Bytes => Rows * Columns * type.Bytes;

    public void AddRow<T>(ReadOnlySpan<T> row)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(row);
        if (Rows > 0 && bytes.Length != Columns * type.Bytes)
        {
            throw new InvalidDataException($"The frames differ in length, so their {name} do not make an array.");
        }

        Columns = bytes.Length / type.Bytes;
        store.Write(bytes);
        Rows++;
    }

    /// <summary>Gives the rows so far, from their start. No more may be added until <see cref="Clear"/>.</summary>
    public Stream Rewind()
    {
        store.Position = 0;
        return store;
    }

    public void Clear()
    {
        store.SetLength(0);
        Rows = 0;
    }

    public void Dispose() => store.Dispose();
}
