using System.Runtime.InteropServices;

namespace FsoLink.Benchmarks.Peers;

/// <summary>liquid-dsp's real LMS equaliser, on two levels at one sample a symbol.</summary>
internal sealed partial class LiquidEqualizer : IDisposable
{
    private const string Library = "liquid";

    private readonly nint _equalizer;

    public LiquidEqualizer(int taps)
    {
        _equalizer = eqlms_rrrf_create(0, (uint)taps);
        _ = eqlms_rrrf_set_bw(_equalizer, 0.02f);
    }

    /// <summary>
    /// Gives one output for each sample. It adapts to the known symbols, or to its decisions if none.
    /// </summary>
    public void Run(ReadOnlySpan<float> samples, ReadOnlySpan<float> known, Span<float> equalized)
    {
        for (int k = 0; k < equalized.Length; k++)
        {
            _ = eqlms_rrrf_push(_equalizer, samples[k]);
            _ = eqlms_rrrf_execute(_equalizer, out float output);
            _ = eqlms_rrrf_step(_equalizer, known.IsEmpty ? MathF.CopySign(1, output) : known[k], output);
            equalized[k] = output;
        }
    }

    public void Dispose() => _ = eqlms_rrrf_destroy(_equalizer);

    [LibraryImport(Library)]
    private static partial nint eqlms_rrrf_create(nint taps, uint count);

    [LibraryImport(Library)]
    private static partial int eqlms_rrrf_set_bw(nint equalizer, float step);

    [LibraryImport(Library)]
    private static partial int eqlms_rrrf_destroy(nint equalizer);

    // These are called for every symbol, so the peer must not pay for .NET's transition.
    [LibraryImport(Library)]
    [SuppressGCTransition]
    private static partial int eqlms_rrrf_push(nint equalizer, float sample);

    [LibraryImport(Library)]
    [SuppressGCTransition]
    private static partial int eqlms_rrrf_execute(nint equalizer, out float output);

    [LibraryImport(Library)]
    [SuppressGCTransition]
    private static partial int eqlms_rrrf_step(nint equalizer, float wanted, float output);
}
