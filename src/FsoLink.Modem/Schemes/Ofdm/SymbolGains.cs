using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// Each symbol's fade, from the power of all its cells. Where the constellation has several amplitudes that is too
/// rough, so the pilots and the neighbouring symbols are heard too, and then the nearest points if they can be trusted.
/// </summary>
/// <remarks>
/// It needs no <see cref="Estimation.FadeTracker"/>: a symbol has dozens of cells, so it measures its own gain well,
/// where a slot's must come from pilots some way off.
/// </remarks>
internal sealed class SymbolGains(OfdmGrid grid)
{
    // The variance of a square constellation's amplitude as its power tells it, per cell.
    private const float SelfNoise = 0.1f;
    private const int Reach = 2;

    // A floor for a symbol that seems to be all noise.
    private const float LeastSignalShare = 0.01f;

    private readonly float[] _gains = new float[grid.Stride];
    private readonly float[] _inverses = new float[grid.Stride];
    private readonly float[] _weights = new float[grid.Subcarriers.Length];
    private readonly float[] _sentPowers = Array.ConvertAll(grid.Subcarriers, carrier => carrier.Power);
    private readonly float[] _own = new float[grid.Stride];
    private readonly float[] _variances = new float[grid.Stride];
    private readonly bool _hasSeveralAmplitudes = grid.Subcarriers.Any(carrier => carrier.Bits > 2);

    public ReadOnlySpan<float> Values => _gains;

    public ReadOnlySpan<float> Inverses => _inverses;

    /// <summary>Over the data symbols.</summary>
    public float MeanSquare { get; private set; }

    /// <param name="cells">Equalised.</param>
    /// <param name="response">What they were equalised by.</param>
    /// <param name="noiseRatios">Each subcarrier's noise over that of an ordinary one.</param>
    /// <param name="noise">Of an ordinary subcarrier, before equalising.</param>
    /// <param name="distortion">Over the signal's power.</param>
    public void Estimate(
        Cells cells,
        ReadOnlySpan<Complex> response,
        ReadOnlySpan<double> noiseRatios,
        float noise,
        float distortion
    )
    {
        float sent = 0;
        for (int index = 0; index < _weights.Length; index++)
        {
            _weights[index] = (float)(response[index].Power() / noiseRatios[index]);
            sent += _weights[index] * (_sentPowers[index] + distortion);
        }

        Span<Vector<float>> gains = Lanes.Of(_gains);
        ReadOnlySpan<Vector<float>> real = cells.AllReal;
        ReadOnlySpan<Vector<float>> imaginary = cells.AllImaginary[..real.Length];
        int cellStep = cells.VectorsPerSubcarrier;
        for (int i = 0; i * Vector<float>.Count < grid.DataSymbols; i++)
        {
            Vector<float> power = default;
            int cell = i;
            foreach (float weight in _weights)
            {
                power += (real[cell] * real[cell] + imaginary[cell] * imaginary[cell]) * weight;
                cell += cellStep;
            }

            gains[i] = Vector.SquareRoot(
                Vector.MaxNative(power - new Vector<float>(noise * _weights.Length), power * LeastSignalShare) / sent
            );
        }

        if (_hasSeveralAmplitudes)
        {
            AddPilots(cells, noise, distortion);
            AddNeighbours();
            AddDecisions(cells, noise, distortion);
        }

        TensorPrimitives.Reciprocal<float>(_gains, _inverses);
        MeanSquare = TensorPrimitives.SumOfSquares(_gains.AsSpan(0, grid.DataSymbols)) / grid.DataSymbols;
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
            Subcarrier carrier = grid.Subcarriers[index];
            if (carrier.Bits > 0)
            {
                closest = MathF.Min(closest, carrier.Step * carrier.Step * _weights[index]);
            }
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
            (Vector<float> x, Vector<float> y) = carrier.IsPilot
                ? (Lanes.Reading(grid.PilotSigns(pilot++))[vector], default)
                : CellErrors.Decide(carrier, real, imaginary, inverse);
            match += (real * x + imaginary * y) * _weights[index];
            power += (x * x + y * y) * _weights[index];
        }

        return match / power;
    }
}
