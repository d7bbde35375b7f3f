using System.Runtime.InteropServices;
using FsoLink.Dsp;

namespace FsoLink.Benchmarks.Peers;

/// <summary>liquid-dsp's single-carrier frame receiver, on uncoded OOK frames with a CRC-32 that its own generator made.</summary>
internal sealed unsafe partial class LiquidFlexFrame : IDisposable
{
    private const string Library = "liquid";
    private const uint Crc32 = 6, NoFec = 1;

    private readonly nint _synchronizer = flexframesync_create(0, 0);
    private readonly float[] _samples;
    private readonly int _frames;

    public LiquidFlexFrame(int payloadBytes, int frames, double snrDb)
    {
        _frames = frames;
        uint* properties = stackalloc uint[] { Crc32, NoFec, NoFec, (uint)liquid_getopt_str2mod("ook") };
        nint generator = flexframegen_create(properties);
        var samples = new List<float>();
        var payload = new byte[payloadBytes];
        var random = new Random(1);
        for (int frame = 0; frame < frames; frame++)
        {
            random.NextBytes(payload);
            flexframegen_assemble(generator, null, payload, (uint)payloadBytes);
            var waveform = new float[2 * flexframegen_getframelen(generator)];
            flexframegen_write_samples(generator, waveform, (uint)waveform.Length / 2);
            samples.AddRange(waveform);
        }

        flexframegen_destroy(generator);
        _samples = new float[samples.Count + 2048];
        new VectorRandom(1).FillGaussian(_samples);
        float sigma = (float)Math.Sqrt(Math.Pow(10, -snrDb / 10) / 2);
        for (int i = 0; i < _samples.Length; i++)
        {
            _samples[i] = _samples[i] * sigma + (i < samples.Count ? samples[i] : 0);
        }
    }

    public static string Version => Marshal.PtrToStringUTF8(liquid_libversion())!;

    /// <summary>Returns the payload bits delivered.</summary>
    public double Receive()
    {
        flexframesync_reset_framedatastats(_synchronizer);
        flexframesync_execute(_synchronizer, _samples, (uint)_samples.Length / 2);
        Statistics statistics = flexframesync_get_framedatastats(_synchronizer);
        return statistics.PayloadsValid >= 0.95 * _frames
            ? 8.0 * statistics.Bytes.Value * statistics.PayloadsValid / statistics.HeadersValid
            : throw new InvalidOperationException($"liquid-dsp received {statistics.PayloadsValid} of {_frames} frames, so the comparison would be unfair.");
    }

    public void Dispose() => flexframesync_destroy(_synchronizer);

    [LibraryImport(Library)]
    private static partial nint liquid_libversion();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int liquid_getopt_str2mod(string name);

    [LibraryImport(Library)]
    private static partial nint flexframegen_create(uint* properties);

    [LibraryImport(Library)]
    private static partial void flexframegen_assemble(nint generator, byte* header, ReadOnlySpan<byte> payload, uint length);

    [LibraryImport(Library)]
    private static partial uint flexframegen_getframelen(nint generator);

    [LibraryImport(Library)]
    private static partial void flexframegen_write_samples(nint generator, Span<float> samples, uint length);

    [LibraryImport(Library)]
    private static partial void flexframegen_destroy(nint generator);

    [LibraryImport(Library)]
    private static partial nint flexframesync_create(nint callback, nint userData);

    [LibraryImport(Library)]
    private static partial void flexframesync_execute(nint synchronizer, ReadOnlySpan<float> samples, uint length);

    [LibraryImport(Library)]
    private static partial void flexframesync_reset_framedatastats(nint synchronizer);

    [LibraryImport(Library)]
    private static partial Statistics flexframesync_get_framedatastats(nint synchronizer);

    [LibraryImport(Library)]
    private static partial void flexframesync_destroy(nint synchronizer);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Statistics(uint Detected, uint HeadersValid, uint PayloadsValid, CULong Bytes);
}
