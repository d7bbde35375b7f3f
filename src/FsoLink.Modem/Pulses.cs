using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Modem;

internal static class Pulses
{
    /// <summary>Holds each symbol for so many samples.</summary>
    public static void Hold(ReadOnlySpan<float> symbols, int samplesPerSymbol, Span<float> samples)
    {
        ReadOnlySpan<Vector<uint>> input =
            samplesPerSymbol == 2 ? MemoryMarshal.Cast<float, Vector<uint>>(symbols) : [];
        Span<Vector<ulong>> output = MemoryMarshal.Cast<float, Vector<ulong>>(samples);
        for (int i = 0; i < input.Length; i++)
        {
            Vector.Widen(input[i], out Vector<ulong> low, out Vector<ulong> high);
            output[2 * i] = low | low << 32;
            output[2 * i + 1] = high | high << 32;
        }

        for (int i = input.Length * Vector<uint>.Count; i < symbols.Length; i++)
        {
            samples.Slice(i * samplesPerSymbol, samplesPerSymbol).Fill(symbols[i]);
        }
    }
}
