using System.Numerics;
using FsoLink.Dsp;

namespace FsoLink.Modem.Ofdm;

/// <summary>
/// Each symbol's fade, from all its cells: first by their power, and then, where the constellation has several
/// amplitudes, by the pilots and the nearest points. No symbol leans on another, so a fade may be as fast as OFDM can bear.
/// </summary>
internal sealed class FadeTracker(OfdmGrid grid)
{
    private readonly float[] _gains = new float[grid.Stride], _weights = new float[grid.Subcarriers.Length];
    private readonly int _refinements = grid.Subcarriers.Any(carrier => carrier.Bits > 2) ? 3 : 0;

    public ReadOnlySpan<float> Gains => _gains;

    /// <summary>The cells are equalised; the noise is as it was before that.</summary>
    public void Estimate(Cells cells, ReadOnlySpan<Complex> response, float noise, float distortion)
    {
        float sent = 0;
        for (int index = 0; index < _weights.Length; index++)
        {
            _weights[index] = (float)(response[index].Real * response[index].Real + response[index].Imaginary * response[index].Imaginary);
            sent += _weights[index] * (grid.Subcarriers[index].Power + distortion);
        }

        Span<Vector<float>> gains = Lanes.Of(_gains);
        for (int i = 0; i * Vector<float>.Count < grid.DataSymbols; i++)
        {
            Vector<float> power = default;
            for (int index = 0; index < _weights.Length; index++)
            {
                Vector<float> real = Lanes.Of(cells.Real(index))[i], imaginary = Lanes.Of(cells.Imaginary(index))[i];
                power += (real * real + imaginary * imaginary) * _weights[index];
            }

            gains[i] = Vector.SquareRoot(Vector.MaxNative(power - new Vector<float>(noise * _weights.Length), power * 0.01f) / sent);
            for (int round = 0; round < _refinements; round++)
            {
                gains[i] = Refine(cells, i, gains[i]);
            }
        }
    }

    private Vector<float> Refine(Cells cells, int vector, Vector<float> gain)
    {
        Vector<float> inverse = Vector<float>.One / gain, match = default, power = default;
        for (int index = 0, pilot = 0; index < _weights.Length; index++)
        {
            Subcarrier carrier = grid.Subcarriers[index];
            Vector<float> real = Lanes.Of(cells.Real(index))[vector], imaginary = Lanes.Of(cells.Imaginary(index))[vector], x = default, y = default;
            if (carrier.IsPilot)
            {
                x = Lanes.Reading(grid.PilotSigns(pilot++))[vector];
            }
            else if (carrier.Bits > 0)
            {
                Vector<float> toLevels = inverse / carrier.Step;
                (x, y) = (Qam.Nearest(real * toLevels, carrier.RealBits) * carrier.Step, Qam.Nearest(imaginary * toLevels, carrier.ImaginaryBits) * carrier.Step);
            }

            match += (real * x + imaginary * y) * _weights[index];
            power += (x * x + y * y) * _weights[index];
        }

        return match / power;
    }
}
