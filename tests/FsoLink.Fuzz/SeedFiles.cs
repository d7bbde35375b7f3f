using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace FsoLink.Fuzz;

/// <summary>
/// Files laid out from the formats' descriptions, for tests, fuzzing and benchmarks. Each holds the codes as one
/// channel at 1 MS/s, with 0.5 V to a code and 1 V at code zero.
/// </summary>
public static class SeedFiles
{
    public static IEnumerable<(string Name, byte[] Bytes)> Binary(short[] codes)
    {
        byte[] little = [.. MemoryMarshal.AsBytes(codes.AsSpan())];
        byte[] big = [.. little.Chunk(2).SelectMany(pair => new[] { pair[1], pair[0] })];
        byte[] volts = [.. MemoryMarshal.AsBytes(Array.ConvertAll(codes, code => code * 0.5f + 1).AsSpan())];
        int count = codes.Length;
        yield return (
            "a.trc",
            Place(
                346,
                little,
                (0, "WAVEDESC"),
                (16, "LECROY_2_3"),
                (32, (short)1),
                (34, (short)1),
                (36, 346),
                (116, count),
                (156, 0.5f),
                (160, -1f),
                (176, 1e-6f)
            )
        );
        yield return (
            "a.wfm",
            Place(
                838,
                little,
                (0, "\u000F\u000F:WFM#003"),
                (16, 838),
                (168, 0.5),
                (176, 1.0),
                (488, 1e-6),
                (826, little.Length),
                (830, little.Length)
            )
        );
        yield return (
            "a.bin",
            Place(
                164,
                volts,
                (0, "AG10"),
                (8, 1),
                (12, 140),
                (20, 1),
                (24, count),
                (44, 1e-6),
                (152, 12),
                (156, (short)1),
                (158, (short)4),
                (160, volts.Length)
            )
        );
        yield return (
            "a.isf",
            Pack(false, $":WFMP:BYT_N 2;BN_F RI;BYT_O MSB;XIN 1E-6;YMU 0.5;YOF 2;YZE 2;:CURV #9{big.Length:d9}", big)
        );
        yield return ("little.tdms", Tdms(false, count, little));
        yield return ("big.tdms", Tdms(true, count, big));
        yield return ("level4.mat", Pack(false, 0, 1, 1, 0, 10, "Tinterval\0", 1e-6, 10, count, 1, 0, 2, "A\0", volts));
        byte[] members = Pack(
            false,
            0x40005,
            8,
            1,
            32,
            "Data\0\0\0\0YInc\0\0\0\0YOrg\0\0\0\0XInc\0\0\0\0",
            Matrix(10, count, Pack(false, 3, little.Length, little, new byte[-little.Length & 7])),
            Matrix(6, 1, Pack(false, 9, 8, 0.5)),
            Matrix(6, 1, Pack(false, 9, 8, 1.0)),
            Matrix(6, 1, Pack(false, 9, 8, 1e-6))
        );
        yield return ("struct.mat", Place(128, Matrix(2, 1, members), (0, "MATLAB 5.0"), (124, "\0\u0001IM")));
        yield return (
            "a.wav",
            Pack(
                false,
                "RIFF",
                36 + volts.Length,
                "WAVEfmt ",
                16,
                (short)3,
                (short)1,
                1_000_000,
                4_000_000,
                (short)4,
                (short)32,
                "data",
                volts.Length,
                volts
            )
        );
        yield return ("a.npz", Zip(("x.npy", Npy("<f4", count, volts)), ("fs.npy", Npy("<f8", 1, Pack(false, 1e6)))));
    }

    public static IEnumerable<(string Name, byte[] Bytes)> Text(short[] codes)
    {
        byte[] Table(string header, Func<int, double, FormattableString> row) =>
            Encoding.UTF8.GetBytes(
                header + string.Concat(codes.Select((code, i) => FormattableString.Invariant(row(i, code * 0.5 + 1))))
            );
        yield return (
            "last.csv",
            Table("State,Photodiode (V),Time (us),Remark\n", (i, volts) => $"ok,{volts},{i},all well\n")
        );
        yield return ("units.csv", Table("", (i, volts) => $"{i} us;{volts * 1000} mV\n"));
        yield return ("iso.csv", Table("time,volts\n", (i, volts) => $"2020-01-02T23:59:59.{i:d6}Z,{volts}\n"));
        yield return ("log.txt", Table("Meter\n", (i, volts) => $"1/2/2020 9:00:00.{i:d6} PM\t{volts}\tV\n"));
        yield return ("line.csv", Table("Sample rate,1e6\n", (_, volts) => $"{volts},"));
        yield return (
            "a.lvm",
            Table("LabVIEW Measurement\t\nX_Columns\tNo\nDelta_X\t1E-6\nX_Value\tpd\tComment\n", (_, volts) =>
                $"\t{volts}\n"
            )
        );
    }

    public static byte[] Npy(string type, int count, byte[] data) =>
        Pack(
            false,
            "\u0093NUMPY\u0001\0",
            (short)118,
            $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({count},), }}".PadRight(118),
            data
        );

    private static byte[] Tdms(bool isBigEndian, int count, byte[] data)
    {
        byte[] Word(string text) => Pack(isBigEndian, text.Length, text);
        byte[] metadata = Pack(
            isBigEndian,
            1,
            Word("/'g'/'pd'"),
            20,
            2,
            1,
            (long)count,
            4,
            Word("wf_increment"),
            10,
            1e-6,
            Word("NI_Scale[0]_Scale_Type"),
            0x20,
            Word("Linear"),
            Word("NI_Scale[0]_Linear_Slope"),
            10,
            0.5,
            Word("NI_Scale[0]_Linear_Y_Intercept"),
            10,
            1.0
        );
        return Pack(
            isBigEndian,
            "TDSm",
            Pack(false, isBigEndian ? 0x4E : 0x0E),
            4713,
            (long)metadata.Length + data.Length,
            (long)metadata.Length,
            metadata,
            data
        );
    }

    private static byte[] Matrix(int kind, int rows, byte[] content) =>
        Pack(false, 14, 40 + content.Length, 6, 8, kind, 0, 5, 8, rows, 1, 0x10001, "s\0\0\0", content);

    private static byte[] Zip(params (string Name, byte[] Bytes)[] entries)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in entries)
            {
                using Stream entry = archive.CreateEntry(name, CompressionLevel.NoCompression).Open();
                entry.Write(content);
            }
        }

        return bytes.ToArray();
    }

    private static byte[] Place(int headerBytes, byte[] data, params (int Offset, object Value)[] fields)
    {
        byte[] file = [.. new byte[headerBytes], .. data];
        Array.ForEach(fields, field => Pack(false, field.Value).CopyTo(file, field.Offset));
        return file;
    }

    private static byte[] Pack(bool isBigEndian, params object[] values)
    {
        using var bytes = new MemoryStream();
        foreach (object value in values)
        {
            byte[] field = value switch
            {
                string text => Encoding.Latin1.GetBytes(text),
                short number => BitConverter.GetBytes(number),
                int number => BitConverter.GetBytes(number),
                long number => BitConverter.GetBytes(number),
                float number => BitConverter.GetBytes(number),
                double number => BitConverter.GetBytes(number),
                _ => (byte[])value,
            };
            Array.Reverse(isBigEndian && value is ValueType ? field : []);
            bytes.Write(field);
        }

        return bytes.ToArray();
    }
}
