using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>What one symbol's slots say of the pulse among them.</summary>
/// <param name="Evidence">The log of the slots' mean likelihood.</param>
/// <param name="Pulse">The light that the pulse's slot is expected to hold.</param>
/// <param name="PulseSquared">Likewise its square.</param>
/// <param name="Beside">Likewise the light in the slots on both sides of it.</param>
internal readonly record struct RowReading(float Evidence, float Pulse, float PulseSquared, float Beside);

/// <summary>Weighs each slot of a symbol by the chance that the pulse is in it.</summary>
internal static class RowMeter
{
    private const float DeepestNats = 30;

    /// <param name="slots">A symbol's, with one more on each side.</param>
    /// <param name="slope">Nats for each unit of light.</param>
    public static RowReading Read(ReadOnlySpan<float> slots, float slope)
    {
        ReadOnlySpan<float> own = slots[1..^1];
        float most = TensorPrimitives.Max(own);
        ReadOnlySpan<Vector<float>> vectors = Lanes.Reading(own);
        ReadOnlySpan<Vector<float>> earlier = Lanes.Reading(slots);
        ReadOnlySpan<Vector<float>> later = Lanes.Reading(slots[2..]);
        Vector<float> totals = default;
        Vector<float> pulses = default;
        Vector<float> squares = default;
        Vector<float> besides = default;
        for (int i = 0; i < vectors.Length; i++)
        {
            Vector<float> nats = (vectors[i] - new Vector<float>(most)) * slope;
            Vector<float> chance = Vector.Exp(Vector.MaxNative(nats, new Vector<float>(-DeepestNats)));
            totals += chance;
            pulses += chance * vectors[i];
            squares += chance * vectors[i] * vectors[i];
            besides += chance * (earlier[i] + later[i]);
        }

        float total = Vector.Sum(totals);
        float pulse = Vector.Sum(pulses);
        float square = Vector.Sum(squares);
        float beside = Vector.Sum(besides);
        for (int slot = vectors.Length * Vector<float>.Count; slot < own.Length; slot++)
        {
            float chance = MathF.Exp(Math.Max((own[slot] - most) * slope, -DeepestNats));
            total += chance;
            pulse += chance * own[slot];
            square += chance * own[slot] * own[slot];
            beside += chance * (slots[slot] + slots[slot + 2]);
        }

        float evidence = slope * most + MathF.Log(total / own.Length);
        return new RowReading(evidence, pulse / total, square / total, beside / total);
    }
}
