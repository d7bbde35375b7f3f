using System.Globalization;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Instruments.Tdms;

/// <summary>Walks a TDMS file's segments, to learn its channels and where their values lie.</summary>
internal sealed class TdmsSegments(FieldReader fields, string path)
{
    private const int LeadInBytes = 28;
    private const uint HasMetadata = 2;
    private const uint HasNewList = 4;
    private const uint HasValues = 8;
    private const uint IsInterleaved = 0x20;
    private const uint IsBigEndian = 0x40;
    private const int MaxObjects = 10_000;
    private const int MaxRuns = 2_000_000;
    private const int MaxKeptBytes = 1024;

    // The TDMS type for each of DAQmx's.
    private static readonly uint[] DaqmxTypes = [5, 1, 6, 2, 7, 3, 8, 4, 9, 10];

    private readonly List<TdmsChannel> _listed = [];
    private TdmsChannel[] _present = [];
    private int _runs;

    public OrderedDictionary<string, TdmsChannel> Objects { get; } = [];

    public bool IsCutShort { get; private set; }

    public void Read(Action<double>? progress)
    {
        long next = 0;
        while (next + LeadInBytes <= fields.Length && fields.At(next).Bytes(4).AsSpan().SequenceEqual("TDSm"u8))
        {
            fields.IsBigEndian = false;
            uint contents = fields.Read<uint>();
            fields.IsBigEndian = (contents & IsBigEndian) != 0;
            fields.Read<uint>();
            ulong segmentBytes = fields.Read<ulong>();
            ulong metadataBytes = fields.Read<ulong>();
            ulong held = (ulong)(fields.Length - fields.Position);
            if (metadataBytes > Math.Min(held, segmentBytes))
            {
                break;
            }

            long dataStart = fields.Position + (long)metadataBytes;
            next = fields.Position + (long)Math.Min(segmentBytes, held);
            IsCutShort = segmentBytes > held;
            if ((contents & HasMetadata) != 0)
            {
                ReadMetadata((contents & HasNewList) != 0, dataStart);
            }

            if ((contents & HasValues) != 0 && next > dataStart)
            {
                PlaceValues(dataStart, next - dataStart, (contents & IsInterleaved) != 0);
            }

            progress?.Invoke((double)next / fields.Length);
        }

        IsCutShort |= next != fields.Length;
    }

    private void ReadMetadata(bool isNewList, long end)
    {
        if (isNewList)
        {
            _listed.ForEach(channel => channel.IsListed = false);
            _listed.Clear();
        }

        for (uint left = fields.Read<uint>(); left > 0; left--)
        {
            string name = Text();
            Objects.TryAdd(name, new TdmsChannel(name));
            TdmsChannel channel =
                Objects.Count <= MaxObjects && fields.Position < end ? Objects[name] : throw Acquisitions.Damaged(path);
            _listed.AddRange(channel.IsListed ? [] : [channel]);
            channel.IsListed = true;
            ReadIndex(channel);
            for (uint properties = fields.Read<uint>(); properties > 0; properties--)
            {
                string key = Text();
                string value = Value(fields.Read<uint>());
                if (
                    channel.Properties.Count < 256
                    && (key is "wf_increment" or "unit_string" || key.StartsWith("NI_", StringComparison.Ordinal))
                )
                {
                    channel.Properties[key] = value;
                }
            }
        }

        _present = [.. _listed.Where(channel => channel.HasData && channel.ValuesPerChunk > 0)];
    }

    // All ones says that it has no values here, and zero that they lie as they last did.
    private void ReadIndex(TdmsChannel channel)
    {
        uint index = fields.Read<uint>();
        channel.HasData = index != uint.MaxValue;
        if (index is 0 or uint.MaxValue)
        {
            return;
        }

        uint type = fields.Read<uint>();
        fields.Read<uint>();
        channel.ValuesPerChunk = Count(fields.Read<long>(), 1L << 36);
        channel.Daqmx = null;
        if (index is 0x126A or 0x1369)
        {
            throw new InvalidDataException(
                $"{path} holds DAQmx digital lines, which are not read. Export it as .lvm or CSV."
            );
        }

        if (index == 0x1269)
        {
            // Only the first scaler is used. Each takes 20 bytes.
            long scalersEnd = 20L * fields.Read<uint>() + fields.Position;
            type = DaqmxTypes.ElementAtOrDefault(fields.Read<int>());
            int buffer = fields.Read<int>();
            int offset = (int)Count(fields.Read<int>(), 1 << 16);
            int[] widths =
            [
                .. Enumerable
                    .Range(0, (int)Count(fields.At(scalersEnd).Read<int>(), 64))
                    .Select(_ => (int)Count(fields.Read<int>(), 1 << 16)),
            ];
            channel.Daqmx = ((int)Count(buffer, widths.Length - 1), offset, widths);
        }

        if (channel.Samples > 0 && type != channel.DataType)
        {
            throw new InvalidDataException($"{path}: the channel {channel.Name} changes its type of number.");
        }

        channel.DataType = type;
        bool isText = type == TdmsChannel.TextType;
        channel.BytesPerChunk = isText
            ? Count(fields.Read<long>(), 1L << 40)
            : channel.ValuesPerChunk * channel.ValueBytes;
        if (!isText && channel.ValueBytes == 0 && channel.ValuesPerChunk > 0)
        {
            throw new InvalidDataException(
                $"{path}: the channel {channel.Name} has data of type {type}, which is not read."
            );
        }
    }

    private void PlaceValues(long start, long bytes, bool isInterleaved)
    {
        // A chunk is a buffer for each channel, or one for all if they are interleaved, or DAQmx's own buffers.
        int[]? widths = _present.FirstOrDefault()?.Daqmx?.Widths;
        long[] bufferBytes = widths is null
            ? []
            :
            [
                .. widths.Select(
                    (width, buffer) =>
                        width * _present.Max(channel => channel.Daqmx?.Buffer == buffer ? channel.ValuesPerChunk : 0)
                ),
            ];
        long chunkBytes = widths is null ? _present.Sum(channel => channel.BytesPerChunk) : bufferBytes.Sum();
        int rowBytes = isInterleaved ? _present.Sum(channel => channel.ValueBytes) : 0;
        long offset = 0;
        foreach (TdmsChannel channel in chunkBytes > 0 ? _present : [])
        {
            int valueBytes = channel.ValueBytes;
            (long first, int stride) = channel.Daqmx is var (buffer, within, own)
                ? (bufferBytes.Take(buffer).Sum() + within, own[buffer])
                : (offset, Math.Max(rowBytes, valueBytes));
            offset += isInterleaved ? valueBytes : channel.BytesPerChunk;
            if (valueBytes == 0)
            {
                continue;
            }

            if (stride < valueBytes || first + (channel.ValuesPerChunk - 1) * stride + valueBytes > chunkBytes)
            {
                throw Acquisitions.Damaged(path);
            }

            (long chunks, long restBytes) = Math.DivRem(bytes, chunkBytes);
            long rest = Math.Min(channel.ValuesPerChunk, (restBytes - first - valueBytes + stride) / stride);
            Add(
                channel,
                new TdmsRun(start + first, channel.ValuesPerChunk, stride, chunks, chunkBytes, fields.IsBigEndian)
            );
            Add(
                channel,
                new TdmsRun(
                    start + chunks * chunkBytes + first,
                    rest,
                    stride,
                    Chunks: 1,
                    chunkBytes,
                    fields.IsBigEndian
                )
            );
        }
    }

    private void Add(TdmsChannel channel, TdmsRun run)
    {
        if (run is { Values: > 0, Chunks: > 0 })
        {
            _runs -= channel.Runs.Count;
            channel.Add(run);
            _runs += channel.Runs.Count;
        }

        if (_runs > MaxRuns)
        {
            throw new InvalidDataException($"{path} is in over {MaxRuns} unlike pieces. Defragment it in LabVIEW.");
        }
    }

    private long Count(long value, long most) => value >= 0 && value <= most ? value : throw Acquisitions.Damaged(path);

    private string Text()
    {
        uint bytes = fields.Read<uint>();
        string text = fields.Text((int)Math.Min(bytes, MaxKeptBytes)) ?? "";
        fields.At(fields.Position + Math.Max(0, bytes - (long)MaxKeptBytes));
        return text;
    }

    private string Value(uint type)
    {
        if (type == TdmsChannel.TextType)
        {
            return Text();
        }

        SampleType number =
            type == TdmsChannel.TimeType
                ? SampleType.Plain("u64") with
                {
                    IsComplex = true,
                }
                : TdmsChannel.TypeOf(type)
                    ?? throw new InvalidDataException($"{path} has a property of type {type}, which is not read.");
        Span<double> value = stackalloc double[2];
        (number with { IsBigEndian = fields.IsBigEndian }).Decode(
            fields.Bytes(number.BytesPerValue * (number.IsComplex ? 2 : 1)),
            value
        );
        return value[0].ToString(CultureInfo.InvariantCulture);
    }
}
