using System.Buffers.Binary;
using System.Text;
using FsoLink.Captures.Arrays;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Pipes;

/// <summary>Raw samples or a WAV stream from a pipe, as a capture of no known length that is opened once.</summary>
[Experimental("FsoLinkInternal")]
public static class PipedCapture
{
    public const string Format = "pipe";

    // Stands for "until it ends". Sums of it cannot overflow.
    private const long UnknownSamples = 1L << 60;
    private const int SniffedBytes = 128;
    private const int RiffHeaderBytes = 12;
    private const int MostWavHeaderBytes = 1 << 20;

    // A program that cannot go back to mend its header writes a length of nothing, or of about 2 GB or 4 GB.
    private const long LeastUnknownWavBytes = 0x7FFF0000;

    /// <summary>Waits for the first bytes, which tell the format.</summary>
    /// <param name="address">The pipe.</param>
    /// <param name="hints">What the user stated.</param>
    /// <param name="channels">Of raw samples, unless stated.</param>
    /// <param name="isComplex">Of raw samples, unless their type is stated.</param>
    /// <param name="stop">Ends the samples.</param>
    public static CaptureInfo Describe(
        PipeAddress address,
        ReadHints hints,
        int channels,
        bool isComplex,
        CancellationToken stop
    )
    {
        var inlet = new PipeInlet(address, PipeLimits.None);
        try
        {
            SampleType? stated = hints.Type ?? CaptureFormats.RawType(address.Name);
            SampleType type = stated ?? SampleType.Float32(isComplex);
            var info = new CaptureInfo(Format, address.Name, type, hints.Channels ?? channels, SampleRate: null);
            byte[] start = Take(inlet, RiffHeaderBytes, stop);
            long bytes = long.MaxValue;
            if (WavFile.Matches(start))
            {
                (info, bytes) = ReadWavHeader(inlet, stop);
                start = [];
            }
            else
            {
                start = [.. start, .. Take(inlet, SniffedBytes - RiffHeaderBytes, stop)];
                RequireRaw(start, address.Name, isTypeStated: stated is not null);
            }

            var source = new PipedSource(inlet, info.Type, info.ValuesPerSample, stop) { BytesLeft = bytes };
            source.PutBack(start);
            return info with
            {
                Format = Format,
                SampleRate = hints.SampleRate ?? info.SampleRate,
                Samples = UnknownSamples,
                Source = () => source,
            };
        }
        catch
        {
            inlet.Dispose();
            throw;
        }
    }

    private static byte[] Take(PipeInlet inlet, int count, CancellationToken stop)
    {
        var bytes = new byte[count];
        int filled = inlet.Fill(bytes, stop);
        stop.ThrowIfCancellationRequested();
        return bytes[..filled];
    }

    private static void RequireRaw(byte[] start, string name, bool isTypeStated)
    {
        if (start.Length == 0)
        {
            throw new InvalidDataException($"No samples came from {name}.");
        }

        ReadOnlySpan<byte> afterMark = start.AsSpan(Math.Min(Encoding.UTF8.Preamble.Length, start.Length - 1));
        bool isText = !afterMark.ContainsAnyExceptInRange((byte)'\t', (byte)'~');
        bool isArchive = start is [0x1F, 0x8B, 8, ..] or [0x50, 0x4B, 3, 4, ..];
        if (NpyFile.Matches(start) || MatFile.Matches(start) || (!isTypeStated && (isText || isArchive)))
        {
            throw new InvalidDataException(
                $"A pipe carries raw samples or WAV, and {name} has text or another file format. "
                    + "Save it, and name the file. If it is raw samples after all, give --type."
            );
        }
    }

    private static (CaptureInfo Info, long Bytes) ReadWavHeader(PipeInlet inlet, CancellationToken stop)
    {
        CaptureInfo? info = null;
        for (long total = 0; Take(inlet, 8, stop) is { Length: 8 } chunk; )
        {
            long bytes = BinaryPrimitives.ReadUInt32LittleEndian(chunk.AsSpan(4));
            if (info is not null && chunk.AsSpan().StartsWith("data"u8))
            {
                return (info, bytes is 0 or >= LeastUnknownWavBytes ? long.MaxValue : bytes);
            }

            total += chunk.Length + bytes;
            if (total > MostWavHeaderBytes)
            {
                break;
            }

            byte[] body = Take(inlet, (int)(bytes + bytes % 2), stop);
            if (chunk.AsSpan().StartsWith("fmt "u8) && body.Length >= Math.Max(16, bytes))
            {
                using var reader = new BinaryReader(new MemoryStream(body));
                info = WavFile.ReadFormat(reader, bytes, inlet.Name);
            }
        }

        throw new InvalidDataException($"{inlet.Name} starts as WAV, but has no format and samples in its first 1 MB.");
    }
}
