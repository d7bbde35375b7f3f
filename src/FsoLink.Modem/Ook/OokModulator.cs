using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Dsp;
using FsoLink.Modem.Framing;

namespace FsoLink.Modem.Ook;

internal sealed class OokModulator(OokScheme scheme) : IModulator
{
    // The padding after the body alternates, and is never overwritten.
    private readonly float[] _symbols = [.. Enumerable.Range(0, scheme.FrameSymbols).Select(i => i % 2 == 0 ? -1f : 1f)];

    public void Modulate(FrameHeader header, ReadOnlySpan<ulong> body, SampleBlock frame)
    {
        scheme.WriteHead(header, _symbols);
        Antipodal.FromBits(body, -1, _symbols.AsSpan(scheme.HeadSymbols, scheme.BodyBits));
        frame.Length = scheme.FrameSamples;
        Span<float> samples = frame.Real(0);
        if (scheme.SamplesPerSymbol == 2)
        {
            Double(_symbols, samples);
            return;
        }

        for (int i = 0; i < _symbols.Length; i++)
        {
            samples.Slice(i * scheme.SamplesPerSymbol, scheme.SamplesPerSymbol).Fill(_symbols[i]);
        }
    }

    private static void Double(ReadOnlySpan<float> symbols, Span<float> samples)
    {
        ReadOnlySpan<Vector<uint>> input = MemoryMarshal.Cast<float, Vector<uint>>(symbols);
        Span<Vector<ulong>> output = MemoryMarshal.Cast<float, Vector<ulong>>(samples);
        for (int i = 0; i < input.Length; i++)
        {
            Vector.Widen(input[i], out Vector<ulong> low, out Vector<ulong> high);
            output[2 * i] = low | low << 32;
            output[2 * i + 1] = high | high << 32;
        }
    }
}
