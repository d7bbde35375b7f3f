using System.Runtime.InteropServices;
using FsoLink.Dsp;

namespace FsoLink.Benchmarks.Peers;

/// <summary>One of liquid-dsp's frame receivers, on uncoded frames with a CRC-32 that its own generator made.</summary>
internal sealed unsafe partial class Liquid : IDisposable
{
    private const string Library = "liquid";
    private const uint Crc32 = 6;
    private const uint NoFec = 1;
    private const uint Subcarriers = 64;
    private const uint Prefix = 16;
    private const uint Taper = 4;
    private const double SnrDb = 25;

    private readonly bool _isOfdm;
    private readonly nint _synchronizer;
    private readonly float[] _samples;
    private readonly int _frames;

    private Liquid(bool isOfdm, int payloadBytes, int frames)
    {
        _isOfdm = isOfdm;
        _frames = frames;
        _synchronizer = isOfdm
            ? ofdmflexframesync_create(Subcarriers, Prefix, Taper, 0, 0, 0)
            : flexframesync_create(0, 0);
        uint* properties = stackalloc uint[]
        {
            Crc32,
            NoFec,
            NoFec,
            (uint)liquid_getopt_str2mod(isOfdm ? "qpsk" : "ook"),
        };
        nint generator = isOfdm
            ? ofdmflexframegen_create(Subcarriers, Prefix, Taper, 0, properties)
            : flexframegen_create(properties);
        float[] clean = [.. Enumerable.Range(0, frames).SelectMany(frame => Generate(generator, payloadBytes, frame))];
        _ = isOfdm ? ofdmflexframegen_destroy(generator) : flexframegen_destroy(generator);
        _samples = new float[clean.Length + 2048];
        new VectorRandom(1).FillGaussian(_samples);
        float sigma = (float)Math.Sqrt(Math.Pow(10, -SnrDb / 10) / 2);
        for (int i = 0; i < _samples.Length; i++)
        {
            _samples[i] = _samples[i] * sigma + (i < clean.Length ? clean[i] : 0);
        }
    }

    public static string Version => Marshal.PtrToStringUTF8(liquid_libversion())!;

    /// <summary>flexframesync, with two samples per symbol.</summary>
    public static Liquid Ook(int payloadBytes, int frames) => new(isOfdm: false, payloadBytes, frames);

    /// <summary>ofdmflexframesync, with 64 subcarriers of QPSK and 1024-byte frames.</summary>
    public static Liquid Ofdm() => new(isOfdm: true, payloadBytes: 1024, frames: 200);

    /// <summary>Returns the payload bits delivered.</summary>
    public double Receive()
    {
        _ = _isOfdm
            ? ofdmflexframesync_reset_framedatastats(_synchronizer)
            : flexframesync_reset_framedatastats(_synchronizer);
        _ = _isOfdm
            ? ofdmflexframesync_execute(_synchronizer, _samples, (uint)_samples.Length / 2)
            : flexframesync_execute(_synchronizer, _samples, (uint)_samples.Length / 2);
        Statistics statistics = _isOfdm
            ? ofdmflexframesync_get_framedatastats(_synchronizer)
            : flexframesync_get_framedatastats(_synchronizer);
        return statistics.PayloadsValid >= 0.95 * _frames
            ? 8.0 * statistics.Bytes.Value * statistics.PayloadsValid / statistics.HeadersValid
            : throw new InvalidOperationException(
                $"liquid-dsp received {statistics.PayloadsValid} of {_frames} frames, so the comparison "
                    + "would be unfair."
            );
    }

    public void Dispose() =>
        _ = _isOfdm ? ofdmflexframesync_destroy(_synchronizer) : flexframesync_destroy(_synchronizer);

    private List<float> Generate(nint generator, int payloadBytes, int seed)
    {
        var payload = new byte[payloadBytes];
        new Random(seed).NextBytes(payload);
        _ = _isOfdm
            ? ofdmflexframegen_assemble(generator, null, payload, (uint)payloadBytes)
            : flexframegen_assemble(generator, null, payload, (uint)payloadBytes);
        var samples = new List<float>();
        var piece = new float[2 * (_isOfdm ? Subcarriers + Prefix : flexframegen_getframelen(generator))];
        for (bool done = false; !done; samples.AddRange(piece))
        {
            done = _isOfdm
                ? ofdmflexframegen_write(generator, piece, (uint)piece.Length / 2) != 0
                : flexframegen_write_samples(generator, piece, (uint)piece.Length / 2) >= 0;
        }

        return samples;
    }

    [LibraryImport(Library)]
    private static partial nint liquid_libversion();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int liquid_getopt_str2mod(string name);

    [LibraryImport(Library)]
    private static partial nint flexframegen_create(uint* properties);

    [LibraryImport(Library)]
    private static partial int flexframegen_assemble(
        nint generator,
        byte* header,
        ReadOnlySpan<byte> payload,
        uint length
    );

    [LibraryImport(Library)]
    private static partial uint flexframegen_getframelen(nint generator);

    [LibraryImport(Library)]
    private static partial int flexframegen_write_samples(nint generator, Span<float> samples, uint length);

    [LibraryImport(Library)]
    private static partial int flexframegen_destroy(nint generator);

    [LibraryImport(Library)]
    private static partial nint flexframesync_create(nint callback, nint userData);

    [LibraryImport(Library)]
    private static partial int flexframesync_execute(nint synchronizer, ReadOnlySpan<float> samples, uint length);

    [LibraryImport(Library)]
    private static partial int flexframesync_reset_framedatastats(nint synchronizer);

    [LibraryImport(Library)]
    private static partial Statistics flexframesync_get_framedatastats(nint synchronizer);

    [LibraryImport(Library)]
    private static partial int flexframesync_destroy(nint synchronizer);

    [LibraryImport(Library)]
    private static partial nint ofdmflexframegen_create(
        uint subcarriers,
        uint prefix,
        uint taper,
        nint allocation,
        uint* properties
    );

    [LibraryImport(Library)]
    private static partial int ofdmflexframegen_assemble(
        nint generator,
        byte* header,
        ReadOnlySpan<byte> payload,
        uint length
    );

    [LibraryImport(Library)]
    private static partial int ofdmflexframegen_write(nint generator, Span<float> samples, uint length);

    [LibraryImport(Library)]
    private static partial int ofdmflexframegen_destroy(nint generator);

    [LibraryImport(Library)]
    private static partial nint ofdmflexframesync_create(
        uint subcarriers,
        uint prefix,
        uint taper,
        nint allocation,
        nint callback,
        nint userData
    );

    [LibraryImport(Library)]
    private static partial int ofdmflexframesync_execute(nint synchronizer, ReadOnlySpan<float> samples, uint length);

    [LibraryImport(Library)]
    private static partial int ofdmflexframesync_reset_framedatastats(nint synchronizer);

    [LibraryImport(Library)]
    private static partial Statistics ofdmflexframesync_get_framedatastats(nint synchronizer);

    [LibraryImport(Library)]
    private static partial int ofdmflexframesync_destroy(nint synchronizer);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Statistics(uint Detected, uint HeadersValid, uint PayloadsValid, CULong Bytes);
}
