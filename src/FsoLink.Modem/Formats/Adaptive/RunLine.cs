using System.Numerics;
using System.Runtime.CompilerServices;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// How one run was received: symbol x, at time t runs from the run's middle, as Level(t) + Polarity Gain(t) x.
/// </summary>
internal readonly record struct RunLine(float Level, float LevelSlope, float Gain, float GainSlope, float Polarity)
{
    private static readonly float[] Times =
    [
        .. Enumerable
            .Range(0, AdaptiveFrame.RunSymbols)
            .Select(symbol => (symbol - (AdaptiveFrame.RunSymbols - 1) / 2f) / AdaptiveFrame.RunStride),
    ];

    /// <summary>Each symbol's t.</summary>
    public static ReadOnlySpan<Vector<float>> TimeVectors => Lanes.Reading(Times);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> LevelAt(Vector<float> time) => time * LevelSlope + new Vector<float>(Level);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> GainAt(Vector<float> time) => time * GainSlope + new Vector<float>(Gain);

    /// <summary>Takes out the level and the gain, which leaves the symbols and their noise.</summary>
    public void Normalize(ReadOnlySpan<float> received, Span<float> symbols)
    {
        ReadOnlySpan<Vector<float>> times = TimeVectors;
        ReadOnlySpan<Vector<float>> values = Lanes.Reading(received);
        Span<Vector<float>> results = Lanes.Of(symbols);
        for (int i = 0; i < times.Length; i++)
        {
            results[i] = (values[i] - LevelAt(times[i])) * Polarity / GainAt(times[i]);
        }
    }

    /// <summary>Writes what these symbols would be received as, with no noise.</summary>
    public void Predict(ReadOnlySpan<float> sent, Span<float> received)
    {
        ReadOnlySpan<Vector<float>> times = TimeVectors;
        ReadOnlySpan<Vector<float>> symbols = Lanes.Reading(sent);
        Span<Vector<float>> predicted = Lanes.Of(received);
        for (int i = 0; i < times.Length; i++)
        {
            predicted[i] = LevelAt(times[i]) + GainAt(times[i]) * symbols[i] * Polarity;
        }
    }
}
