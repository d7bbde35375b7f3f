using System.Runtime.InteropServices;
using System.Text;
using FsoLink.Captures.Writing;

namespace FsoLink.Captures.Arrays;

/// <summary>
/// Writes arrays as a Level 5 MAT file. MATLAB stores columns, so each row of an array becomes a column of its matrix.
/// </summary>
internal static class MatArrays
{
    private const int Alignment = 8;
    private const int TagBytes = 8;
    private const int Int8 = 1;
    private const int Int32 = 5;
    private const int UInt32 = 6;
    private const int Matrix = 14;
    private const int ComplexFlag = 0x800;

    public static void Write(Stream file, IReadOnlyList<ArraySpool> arrays, string path)
    {
        using var writer = new BinaryWriter(file, Encoding.ASCII, leaveOpen: true);
        writer.Write(Containers.MatHeader);
        foreach (ArraySpool array in arrays)
        {
            WriteMatrix(writer, array, path);
        }
    }

    private static long Padded(long bytes) => (bytes + Alignment - 1) / Alignment * Alignment;

    private static void WriteMatrix(BinaryWriter writer, ArraySpool array, string path)
    {
        bool isComplex = array.Type == ElementType.Complex64;
        int parts = isComplex ? 2 : 1;
        long partBytes = array.Bytes / parts;

        // The flags, the dimensions, the name, and the real and imaginary parts.
        long bytes =
            2 * (TagBytes + Alignment) + TagBytes + Padded(array.Name.Length) + parts * (TagBytes + Padded(partBytes));
        if (bytes > int.MaxValue)
        {
            throw new IOException(
                $"Cannot write {path}: a MAT variable holds up to 2 GB. Use .npz, or --from and --to."
            );
        }

        Containers.Words(writer, Matrix, bytes);
        Containers.Words(writer, UInt32, Alignment, array.Type.MatClass | (isComplex ? ComplexFlag : 0), 0);
        Containers.Words(writer, Int32, Alignment, array.Columns, array.Rows);
        Containers.Words(writer, Int8, array.Name.Length);
        writer.Write(Encoding.ASCII.GetBytes(array.Name.PadRight((int)Padded(array.Name.Length), '\0')));
        for (int part = 0; part < parts; part++)
        {
            Containers.Words(writer, array.Type.MatType, partBytes);
            if (isComplex)
            {
                CopyPart(array, part, writer);
            }
            else
            {
                array.Rewind().CopyTo(writer.BaseStream);
            }

            writer.Write(new byte[Padded(partBytes) - partBytes]);
        }
    }

    private static void CopyPart(ArraySpool array, int part, BinaryWriter writer)
    {
        Stream rows = array.Rewind();
        var row = new float[2 * array.Columns];
        for (long index = 0; index < array.Rows; index++)
        {
            rows.ReadExactly(MemoryMarshal.AsBytes(row.AsSpan()));
            for (int column = 0; column < array.Columns; column++)
            {
                row[column] = row[2 * column + part];
            }

            writer.Write(MemoryMarshal.AsBytes(row.AsSpan(0, array.Columns)));
        }
    }
}
