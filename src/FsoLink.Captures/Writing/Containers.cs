using System.Globalization;
using System.Text;
using FsoLink.Captures.Arrays;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Writing;

/// <summary>
/// What comes before the samples in a binary file. Each header has one length, so it can be rewritten once they are
/// counted.
/// </summary>
internal static class Containers
{
    private const int NpyHeaderBytes = 128;

    // MATLAB's class for each type of element in Level5Variables.Numbers.
    private static readonly int[] MatClasses = [0, 8, 9, 10, 11, 12, 13, 7, 0, 6];

    /// <summary>What a Level 5 MAT file starts with.</summary>
    public static byte[] MatHeader =>
        [
            .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by FsoLink".PadRight(116)),
            .. "\0\0\0\0\0\0\0\0\0\u0001IM"u8,
        ];

    public static byte[] Header(CaptureInfo info) =>
        info.Format switch
        {
            WavFile.Format => Bytes(writer => Wav(writer, info)),
            NpyFile.Format => Npy(info),
            MatFile.Format => Bytes(writer => Mat(writer, info)),
            _ => [],
        };

    /// <summary>What a MAT file has before each part of an array.</summary>
    public static byte[] MatTag(CaptureInfo info) =>
        Bytes(writer => Words(writer, Array.IndexOf(Level5Variables.Numbers, info.Type.Number), PartBytes(info)));

    public static byte[] NpyHeader(string descr, long[] shape)
    {
        string lengths = string.Join(", ", shape.Select(length => length.ToString(CultureInfo.InvariantCulture)));
        string text =
            $"{{'descr': '{descr}', 'fortran_order': False, 'shape': ({lengths}{(shape.Length == 1 ? "," : "")}), }}";
        return
        [
            .. NpyFile.Magic,
            1,
            0,
            NpyHeaderBytes - 10,
            0,
            .. Encoding.ASCII.GetBytes(text.PadRight(NpyHeaderBytes - 11) + "\n"),
        ];
    }

    private static long PartBytes(CaptureInfo info) => info.Samples * info.Channels * info.Type.BytesPerValue;

    private static byte[] Bytes(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        using (var writer = new BinaryWriter(stream))
        {
            write(writer);
        }

        return stream.ToArray();
    }

    public static void Words(BinaryWriter writer, params long[] words) =>
        Array.ForEach(words, word => writer.Write((uint)Math.Min(word, uint.MaxValue)));

    // A JUNK chunk keeps room for RF64's lengths.
    private static void Wav(BinaryWriter writer, CaptureInfo info)
    {
        long bytes = info.Samples * info.BytesPerSample;
        long rate = (long)Math.Round(info.SampleRate!.Value);
        bool isLong = bytes + 80 > uint.MaxValue;
        writer.Write(isLong ? "RF64"u8 : "RIFF"u8);
        Words(writer, bytes + bytes % 2 + 72);
        writer.Write(isLong ? "WAVEds64"u8 : "WAVEJUNK"u8);
        Words(writer, 28);
        Array.ForEach([bytes + bytes % 2 + 72, bytes, info.Samples], writer.Write);
        writer.Write("\0\0\0\0fmt "u8);
        Words(
            writer,
            16,
            (info.Type.IsInteger ? WavFile.IntegerTag : WavFile.FloatTag) | info.ValuesPerSample << 16,
            rate,
            rate * info.BytesPerSample,
            info.BytesPerSample | info.Type.BytesPerValue << 19
        );
        writer.Write("data"u8);
        Words(writer, isLong ? uint.MaxValue : bytes);
    }

    private static byte[] Npy(CaptureInfo info)
    {
        string kind = info.Type.IsComplex
            ? $"c{2 * info.Type.BytesPerValue}"
            : $"{info.Type.Number[0]}{info.Type.BytesPerValue}";
        return NpyHeader($"<{kind}", info.Channels > 1 ? [info.Samples, info.Channels] : [info.Samples]);
    }

    // The variables are fs, and samples with a row for each channel.
    private static void Mat(BinaryWriter writer, CaptureInfo info)
    {
        long bytes = 48 + (info.Type.IsComplex ? 2 : 1) * (8 + (PartBytes(info) + 7) / 8 * 8);
        writer.Write(MatHeader);
        Words(
            writer,
            Level5Variables.Matrix,
            56,
            Level5Variables.UInt32,
            8,
            6,
            0,
            Level5Variables.Int32,
            8,
            1,
            1,
            Level5Variables.Int8 | 2 << 16,
            'f' | 's' << 8,
            9,
            8
        );
        writer.Write(info.SampleRate!.Value);
        Words(
            writer,
            Level5Variables.Matrix,
            bytes <= int.MaxValue
                ? bytes
                : throw new IOException(
                    $"Cannot write {info.DataPath}: a MAT variable holds up to 2 GB. Use .npy or SigMF."
                ),
            Level5Variables.UInt32,
            8
        );
        Words(
            writer,
            MatClasses[Array.IndexOf(Level5Variables.Numbers, info.Type.Number)]
                | (info.Type.IsComplex ? Level5Variables.ComplexFlag : 0),
            0,
            Level5Variables.Int32,
            8,
            info.Channels,
            info.Samples,
            Level5Variables.Int8,
            7
        );
        writer.Write("samples\0"u8);
        writer.Write(MatTag(info));
    }
}
