using System.Globalization;

namespace FsoLink.Captures.Instruments.Tdms;

/// <summary>Values that lie evenly in a file: so many chunks of so many, with the strides in bytes.</summary>
internal readonly record struct TdmsRun(
    long Offset,
    long Values,
    int ValueStride,
    long Chunks,
    long ChunkStride,
    bool IsBigEndian
);

/// <summary>An object of a TDMS file, as the segments so far have left it.</summary>
internal sealed class TdmsChannel(string path)
{
    public const uint TextType = 0x20;
    public const uint TimeType = 0x44;

    /// <summary>Its group and its own name.</summary>
    public string Name =>
        string.Join('/', path.Trim('/', '\'').Split("'/'")).Replace("''", "'", StringComparison.Ordinal);

    public Dictionary<string, string> Properties { get; } = [];

    public List<TdmsRun> Runs { get; } = [];

    public uint DataType { get; set; }

    public bool HasData { get; set; }

    public bool IsListed { get; set; }

    public long ValuesPerChunk { get; set; }

    public long BytesPerChunk { get; set; }

    /// <summary>Its place among DAQmx's raw buffers, and the width of each of those.</summary>
    public (int Buffer, int ByteOffset, int[] Widths)? Daqmx { get; set; }

    public long Samples { get; private set; }

    public int ValueBytes =>
        DataType == TimeType ? 16 : (TypeOf(DataType) is { } type ? type.BytesPerValue * (type.IsComplex ? 2 : 1) : 0);

    public static SampleType? TypeOf(uint dataType) =>
        dataType switch
        {
            >= 1 and <= 4 => SampleType.Plain($"i{4 << (int)dataType}"),
            >= 5 and <= 8 => SampleType.Plain($"u{4 << (int)(dataType - 4)}"),
            9 or 0x19 or 0x08000C => SampleType.Plain("f32") with { IsComplex = dataType == 0x08000C },
            10 or 0x1A or 0x10000D => SampleType.Plain("f64") with { IsComplex = dataType == 0x10000D },
            0x21 => SampleType.Plain("u8"),
            _ => null,
        };

    public double? Number(string key) =>
        double.TryParse(Properties.GetValueOrDefault(key), CultureInfo.InvariantCulture, out double value)
            ? value
            : null;

    /// <summary>A logger's segments are all alike, so they make one run, and memory stays flat.</summary>
    public void Add(TdmsRun run)
    {
        Samples += run.Values * run.Chunks;
        if (
            Runs is [.., var last]
            && run.Chunks == 1
            && (last.Values, last.ValueStride, last.IsBigEndian) == (run.Values, run.ValueStride, run.IsBigEndian)
        )
        {
            long stride = last.Chunks == 1 ? run.Offset - last.Offset : last.ChunkStride;
            if (run.Offset == last.Offset + last.Chunks * stride)
            {
                Runs[^1] = last with { Chunks = last.Chunks + 1, ChunkStride = stride };
                return;
            }
        }

        Runs.Add(run);
    }
}
