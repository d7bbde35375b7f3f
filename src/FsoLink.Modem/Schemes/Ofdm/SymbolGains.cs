using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// Each symbol's fade, from the power of all its cells. Where the constellation has several amplitudes that is too
/// rough, so the pilots and the neighbouring symbols are heard too, and then the nearest points if they can be trusted.
/// </summary>
internal sealed class SymbolGains(OfdmGrid grid)
{
    // The variance of a square constellation's amplitude as its power tells it, per cell.
    private const float SelfNoise = 0.1f;
    private const int Reach = 2;

    private readonly float[] _gains = new float[grid.Stride];
    private readonly float[] _weights = new float[grid.Subcarriers.Length];
    private readonly float[] _own = new float[grid.Stride];
    private readonly float[] _variances = new float[grid.Stride];
    private readonly bool _hasSeveralAmplitudes = grid.Subcarriers.Any(carrier => carrier.Bits > 2);

    public ReadOnlySpan<float> Gains => _gains;

    /// <summary>The cells are equalised; the noise is as it was before that.</summary>
    public void Estimate(Cells cells, ReadOnlySpan<Complex> response, float noise, float distortion)
    {
        float sent = 0;
        for (int index = 0; index < _weights.Length; index++)
        {
            _weights[index] = (float)response[index].Power();
            sent += _weights[index] * (grid.Subcarriers[index].Power + distortion);
        }

        Span<Vector<float>> gains = Lanes.Of(_gains);
        for (int i = 0; i * Vector<float>.Count < grid.DataSymbols; i++)
        {
            Vector<float> power = default;
            for (int index = 0; index < _weights.Length; index++)
            {
                Vector<float> real = Lanes.Of(cells.Real(index))[i];
                Vector<float> imaginary = Lanes.Of(cells.Imaginary(index))[i];
                power += (real * real + imaginary * imaginary) * _weights[index];
            }

            gains[i] = Vector.SquareRoot(
                Vector.MaxNative(power - new Vector<float>(noise * _weights.Length), power * 0.01f) / sent
            );
        }

        if (_hasSeveralAmplitudes)
        {
            AddPilots(cells, noise, distortion);
            AddNeighbours();
            AddDecisions(cells, noise, distortion);
        }
    }

    private void AddPilots(Cells cells, float noise, float distortion)
    {
        for (int i = 0; i * Vector<float>.Count < grid.DataSymbols; i++)
        {
            Vector<float> blind = Lanes.Of(_gains)[i];
            Vector<float> match = default;
            float weight = 0;
            for (int pilot = 0; pilot < grid.Pilots.Length; pilot++)
            {
                match +=
                    Lanes.Of(cells.Real(grid.Pilots[pilot]))[i]
                    * Lanes.Reading(grid.PilotSigns(pilot))[i]
                    * _weights[grid.Pilots[pilot]];
                weight += _weights[grid.Pilots[pilot]];
            }

            Vector<float> axisNoise = (new Vector<float>(noise) + blind * blind * distortion) / 2;
            Vector<float> ofPilots = axisNoise / weight;
            Vector<float> ofBlind = (axisNoise + blind * blind * SelfNoise) / _weights.Length;
            Lanes.Of(_own)[i] = (blind * ofPilots + match / weight * ofBlind) / (ofPilots + ofBlind);
            Lanes.Of(_variances)[i] = ofPilots * ofBlind / (ofPilots + ofBlind);
        }
    }

    // The mean of the neighbours is taken, but only as far as a symbol's own estimate allows, in case the fade is fast.
    private void AddNeighbours()
    {
        for (int symbol = 0; symbol < grid.DataSymbols; symbol++)
        {
            int reach = Math.Max(1, Math.Min(Reach, Math.Min(symbol, grid.DataSymbols - 1 - symbol)));
            int first = Math.Max(0, symbol - reach);
            int end = Math.Min(grid.DataSymbols, symbol + reach + 1);
            float sum = 0;
            float leeway = 2 * MathF.Sqrt(_variances[symbol]);
            foreach (float gain in _own.AsSpan(first..end))
            {
                sum += gain;
            }

            _gains[symbol] = float.ClampNative(sum / (end - first), _own[symbol] - leeway, _own[symbol] + leeway);
        }
    }

    // Decisions that are often wrong only confirm the gain that they were made with, or lead away from it.
    private void AddDecisions(Cells cells, float noise, float distortion)
    {
        const float LeastDistanceSquaredOverNoise = 3;
        float closest = float.MaxValue;
        for (int index = 0; index < _weights.Length; index++)
        {
            closest =
                grid.Subcarriers[index].Bits > 0
                    ? MathF.Min(closest, grid.Subcarriers[index].Step * grid.Subcarriers[index].Step * _weights[index])
                    : closest;
        }

        Span<Vector<float>> gains = Lanes.Of(_gains);
        for (int i = 0; i * Vector<float>.Count < grid.DataSymbols; i++)
        {
            Vector<float> power = gains[i] * gains[i];
            Vector<int> isTrusted = Vector.GreaterThan(
                power * closest,
                (new Vector<float>(noise) + power * distortion) * (LeastDistanceSquaredOverNoise / 2)
            );
            gains[i] = Vector.ConditionalSelect(isTrusted, Refine(cells, i, Refine(cells, i, gains[i])), gains[i]);
        }
    }

    private Vector<float> Refine(Cells cells, int vector, Vector<float> gain)
    {
        Vector<float> inverse = Vector<float>.One / gain;
        Vector<float> match = default;
        Vector<float> power = default;
        for (int index = 0, pilot = 0; index < _weights.Length; index++)
        {
            Subcarrier carrier = grid.Subcarriers[index];
            Vector<float> real = Lanes.Of(cells.Real(index))[vector];
            Vector<float> imaginary = Lanes.Of(cells.Imaginary(index))[vector];
            Vector<float> x = default;
            Vector<float> y = default;
            if (carrier.IsPilot)
            {
                x = Lanes.Reading(grid.PilotSigns(pilot++))[vector];
            }
            else if (carrier.Bits > 0)
            {
                Vector<float> toLevels = inverse / carrier.Step;
                x = Qam.Nearest(real * toLevels, carrier.RealBits) * carrier.Step;
                y = Qam.Nearest(imaginary * toLevels, carrier.ImaginaryBits) * carrier.Step;
            }

            match += (real * x + imaginary * y) * _weights[index];
            power += (x * x + y * y) * _weights[index];
        }

        return match / power;
    }
}
