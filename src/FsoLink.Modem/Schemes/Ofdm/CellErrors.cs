using System.Numerics;
using System.Runtime.CompilerServices;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>Measures a frame's equalised cells against its pilots and its decisions.</summary>
internal sealed class CellErrors(OfdmGrid grid)
{
    private readonly float[] _isData = grid.NewDataMask();

    /// <summary>What one subcarrier's cells were decided to be, in a vector of symbols at these gains.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<float> Real, Vector<float> Imaginary) Decide(
        in Subcarrier carrier,
        Vector<float> real,
        Vector<float> imaginary,
        Vector<float> inverseGain
    )
    {
        if (carrier.Bits == 0)
        {
            return default;
        }

        Vector<float> toLevels = inverseGain * (1 / carrier.Step);
        return (
            Qam.Nearest(real * toLevels, carrier.RealBits) * carrier.Step,
            Qam.Nearest(imaginary * toLevels, carrier.ImaginaryBits) * carrier.Step
        );
    }

    /// <summary>
    /// A pilot's noise and distortion, from its steps between symbols. No error in the response swells those, and a
    /// fade does only a little.
    /// </summary>
    public double PilotVariance(Cells cells, int pilot)
    {
        ReadOnlySpan<float> real = cells.Real(grid.Pilots[pilot]);
        ReadOnlySpan<float> imaginary = cells.Imaginary(grid.Pilots[pilot]);
        ReadOnlySpan<float> signs = grid.PilotSigns(pilot);
        float squares = 0;
        for (int symbol = 1; symbol < grid.DataSymbols; symbol++)
        {
            float realStep = real[symbol] * signs[symbol] - real[symbol - 1] * signs[symbol - 1];
            float imaginaryStep = imaginary[symbol] * signs[symbol] - imaginary[symbol - 1] * signs[symbol - 1];
            squares += realStep * realStep + imaginaryStep * imaginaryStep;
        }

        return squares / (2.0 * (grid.DataSymbols - 1));
    }

    /// <summary>
    /// The mean squared distance of a subcarrier's cells from what they were decided, or known, to be.
    /// </summary>
    public float MeanSquare(Cells cells, int index, SymbolGains gains)
    {
        Subcarrier carrier = grid.Subcarriers[index];
        ReadOnlySpan<Vector<float>> real = Lanes.Reading(cells.Real(index));
        ReadOnlySpan<Vector<float>> imaginary = Lanes.Reading(cells.Imaginary(index));
        ReadOnlySpan<Vector<float>> gain = Lanes.Reading(gains.Values);
        ReadOnlySpan<Vector<float>> inverse = Lanes.Reading(gains.Inverses);
        ReadOnlySpan<Vector<float>> isData = Lanes.Reading(_isData);
        ReadOnlySpan<Vector<float>> signs = carrier.IsPilot ? Lanes.Reading(grid.PilotSignsAt(index)) : [];
        Vector<float> squares = default;
        for (int i = 0; i * Vector<float>.Count < grid.DataSymbols; i++)
        {
            (Vector<float> x, Vector<float> y) = carrier.IsPilot
                ? (signs[i], default)
                : Decide(carrier, real[i], imaginary[i], inverse[i]);
            Vector<float> realError = real[i] - x * gain[i];
            Vector<float> imaginaryError = imaginary[i] - y * gain[i];
            Vector<float> square = realError * realError + imaginaryError * imaginaryError;
            squares += square & Vector.AsVectorSingle(Vector.Equals(isData[i], Vector<float>.One));
        }

        return Vector.Sum(squares) / grid.DataSymbols;
    }

    /// <summary>
    /// Takes out of a subcarrier's cells the error in its response that their decisions show.
    /// </summary>
    /// <param name="cells">Equalised by a response that rests on few training symbols.</param>
    /// <param name="index">The subcarrier.</param>
    /// <param name="gains">Each symbol's fade.</param>
    /// <param name="trainings">How many.</param>
    public void Realign(Cells cells, int index, SymbolGains gains, int trainings)
    {
        Subcarrier carrier = grid.Subcarriers[index];
        Span<Vector<float>> real = Lanes.Of(cells.Real(index));
        Span<Vector<float>> imaginary = Lanes.Of(cells.Imaginary(index));
        Vector<float> inPhase = default;
        Vector<float> quadrature = default;
        Vector<float> power = default;
        for (int i = 0; i * Vector<float>.Count < grid.DataSymbols; i++)
        {
            (Vector<float> x, Vector<float> y) = carrier.IsPilot
                ? (Lanes.Reading(grid.PilotSignsAt(index))[i], default)
                : Decide(carrier, real[i], imaginary[i], Lanes.Reading(gains.Inverses)[i]);
            Vector<float> gain = Lanes.Reading(gains.Values)[i] * Lanes.Reading(_isData)[i];
            inPhase += (real[i] * x + imaginary[i] * y) * gain;
            quadrature += (imaginary[i] * x - real[i] * y) * gain;
            power += (x * x + y * y) * gain * gain;
        }

        double prior = trainings * gains.MeanSquare;
        Complex factor = new Complex(Vector.Sum(inPhase) + prior, Vector.Sum(quadrature)) / (Vector.Sum(power) + prior);
        if (!double.IsNormal(factor.Power()))
        {
            return;
        }

        Complex inverse = 1 / factor;
        for (int i = 0; i < real.Length; i++)
        {
            Vector<float> turnedReal = real[i] * (float)inverse.Real - imaginary[i] * (float)inverse.Imaginary;
            imaginary[i] = real[i] * (float)inverse.Imaginary + imaginary[i] * (float)inverse.Real;
            real[i] = turnedReal;
        }
    }
}
