using FsoLink.Captures.Binary;
using FsoLink.Captures.Files;
using FsoLink.Captures.Timing;

namespace FsoLink.Captures.Instruments.Tdms;

/// <summary>NI's TDMS, with its channels scaled as their properties say.</summary>
internal static class TdmsFile
{
    public static bool Matches(ReadOnlySpan<byte> start) => start.StartsWith("TDSm"u8);

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        using var buffered = new BufferedStream(file, 1024);
        var segments = new TdmsSegments(new FieldReader(buffered), path);
        segments.Read(hints.Progress);
        TdmsChannel[] filled = [.. segments.Objects.Values.Where(channel => channel.Samples > 0)];
        TdmsChannel[] numeric = [.. filled.Where(channel => channel.DataType != TdmsChannel.TimeType)];
        bool IsTime(TdmsChannel channel) =>
            hints.TimeColumn is null && TimeChannel.IsTimeName(channel.Name.Split('/')[^1]);
        CaptureInfo[] signals =
        [
            .. numeric
                .Where(channel => numeric.All(IsTime) || !IsTime(channel))
                .Select(channel => Signal(channel, path)),
        ];
        CaptureInfo capture =
            signals.Length > 0
                ? ChannelChoice.Among(signals, path, hints)
                : throw new InvalidDataException(
                    $"{path} {(segments.IsCutShort ? "ends before any" : "has no")} channel with numbers."
                );
        TdmsChannel? times = filled.FirstOrDefault(channel =>
            channel.Samples == capture.Samples && (IsTime(channel) || channel.DataType == TdmsChannel.TimeType)
        );

        // LabVIEW writes a step of 1 where it knows none.
        if (times is not null && capture.SampleRate is null or 1)
        {
            capture = TimeChannel.WithRate(capture, Signal(times, path), 0, hints);
        }

        return capture with
        {
            IsCutShort = segments.IsCutShort,
        };
    }

    private static CaptureInfo Signal(TdmsChannel channel, string path)
    {
        SampleType type = TdmsChannel.TypeOf(channel.DataType) ?? SampleType.Plain("u64") with { IsComplex = true };
        (List<double[]> scales, string? note) = Scales(channel);
        if (scales is [[var offset, not 0 and var gain], ..])
        {
            type = type.Calibrated(gain, offset, path);
            scales.RemoveAt(0);
        }

        int width = type.IsComplex ? 2 : 1;
        StreamSource Open() => new(new RunStream(path, channel, type), type, width, channel.Samples, path);
        string? unit =
            channel.Properties.GetValueOrDefault("unit_string") is { Length: > 0 } known && note is null ? known : null;
        CaptureInfo signal = Acquisitions.Signal(
            "tdms",
            path,
            type,
            channel.Number("wf_increment") ?? 0,
            null,
            channel.Name,
            unit
        ) with
        {
            Samples = channel.Samples,
            Source = () => new MappedSource(Open(), width, values => Apply(scales, values)),
            ExactValues = scales.Count > 0 ? null : _ => Open().ExactValues(0),
        };

        // A timestamp is a fraction of 2^64, then whole seconds.
        return channel.DataType == TdmsChannel.TimeType
            ? signal with
            {
                Units = ["s"],
                ExactValues = _ =>
                    Open().ExactValues(0).Zip(Open().ExactValues(1), (part, whole) => whole + Math.ScaleB(part, -64)),
            }
            : signal.WithNote(note);
    }

    // Each scale is a polynomial, lowest power first, of the raw values or of an earlier scale.
    private static (List<double[]> Scales, string? Note) Scales(TdmsChannel channel)
    {
        var scales = new List<double[]>();
        bool isScaled = channel.Properties.GetValueOrDefault("NI_Scaling_Status") == "scaled";
        double index = isScaled ? -1 : channel.Number("NI_Number_Of_Scales") - 1 ?? 0;
        for (
            int depth = 0;
            depth < 16 && channel.Properties.TryGetValue($"NI_Scale[{index}]_Scale_Type", out string? kind);
            depth++
        )
        {
            double? Number(string key) => channel.Number($"NI_Scale[{index}]_{kind}_{key}");
            double[]? polynomial = kind switch
            {
                "Linear" => [Number("Y_Intercept") ?? 0, Number("Slope") ?? 1],
                "Polynomial" =>
                [
                    .. Enumerable.Range(0, 16).Select(power => Number($"Coefficients[{power}]")).OfType<double>(),
                ],
                "AdvancedAPI" => [0, 1],
                _ => null,
            };
            if (polynomial is null)
            {
                return (
                    [],
                    $"{channel.Name} has a scale of the kind {kind}, which is not applied. Its values are raw."
                );
            }

            scales.Insert(0, polynomial);
            index = Number("Input_Source") ?? -1;
        }

        return (scales, null);
    }

    private static void Apply(List<double[]> scales, Span<float> values)
    {
        foreach (double[] polynomial in scales)
        {
            foreach (ref float value in values)
            {
                double sum = 0;
                for (int power = polynomial.Length - 1; power >= 0; power--)
                {
                    sum = sum * value + polynomial[power];
                }

                value = (float)sum;
            }
        }
    }

    /// <summary>A channel's values, gathered and little-endian. It is read in whole values.</summary>
    private sealed class RunStream(string path, TdmsChannel channel, SampleType type) : ForwardStream
    {
        private readonly FileStream _file = InputFile.Open(path);
        private readonly int _valueBytes = channel.ValueBytes;
        private byte[] _rows = [];
        private int _run;
        private long _done;

        public override int Read(Span<byte> buffer)
        {
            TdmsRun run = channel.Runs[_run];
            (long chunk, long value) = Math.DivRem(_done, run.Values);
            int count = (int)
                Math.Min(run.Values - value, Math.Min(buffer.Length / _valueBytes, 1 + (1 << 17) / run.ValueStride));
            buffer = buffer[..(count * _valueBytes)];
            _file.Position = run.Offset + chunk * run.ChunkStride + value * run.ValueStride;
            if (run.ValueStride == _valueBytes)
            {
                _file.ReadExactly(buffer);
            }
            else
            {
                Gather(buffer, count, run.ValueStride);
            }

            type.ReverseByteOrder(run.IsBigEndian && channel.DataType != TdmsChannel.TimeType ? buffer : []);
            for (int i = 0; run.IsBigEndian && channel.DataType == TdmsChannel.TimeType && i < count; i++)
            {
                buffer.Slice(i * _valueBytes, _valueBytes).Reverse();
            }

            _done = (_done + count) % (run.Values * run.Chunks);
            _run += _done == 0 ? 1 : 0;
            return buffer.Length;
        }

        protected override void Dispose(bool disposing)
        {
            _file.Dispose();
            base.Dispose(disposing);
        }

        private void Gather(Span<byte> buffer, int count, int stride)
        {
            int bytes = (count - 1) * stride + _valueBytes;
            Array.Resize(ref _rows, Math.Max(bytes, _rows.Length));
            _file.ReadExactly(_rows, 0, bytes);
            for (int i = 0; i < count; i++)
            {
                _rows.AsSpan(i * stride, _valueBytes).CopyTo(buffer[(i * _valueBytes)..]);
            }
        }
    }
}
