using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// Finds how late each symbol of a frame is, from its pilots and the training symbol. The signal is real, so every
/// phase error, the RF carrier's frequency offset included, is a timing error times the subcarrier's frequency. Over a
/// frame that error is a straight line.
/// </summary>
/// <remarks>
/// This is no loop, unlike <see cref="Estimation.SymbolClock"/>: a cyclic prefix lets the whole frame be transformed
/// first, and one fit then turns its phases to a hundredth of a sample, far finer than the clock knows them.
/// </remarks>
internal sealed class PilotTiming(OfdmGrid grid)
{
    private const int NewtonSteps = 2;

    private readonly double _radiansPerBin = 2 * Math.PI / grid.Settings.TransformLength;
    private readonly Cells _products = new(grid.Pilots.Length, grid.Stride);
    private readonly float[] _isData = grid.NewDataMask();

    /// <summary>
    /// Gives each training cell over what was sent, as if the symbol had come so many samples earlier.
    /// </summary>
    public void TrainingGains(Cells cells, ReadOnlySpan<float> training, double lateSamples, Span<Complex> gains)
    {
        Complex step = Complex.FromPolarCoordinates(1, _radiansPerBin * lateSamples);
        Complex turn = Complex.FromPolarCoordinates(1, _radiansPerBin * lateSamples * grid.Subcarriers[0].Bin);
        for (int index = 0, bin = grid.Subcarriers[0].Bin; index < gains.Length; index++)
        {
            for (; bin < grid.Subcarriers[index].Bin; bin++)
            {
                turn = turn.Times(step);
            }

            var cell = new Complex(cells.Real(index)[grid.DataSymbols], cells.Imaginary(index)[grid.DataSymbols]);
            gains[index] = cell.Times(new Complex(training[index], -training[gains.Length + index])).Times(turn);
        }
    }

    /// <summary>
    /// Corrects the clock's guess in <paramref name="lateSamples"/>. A drift that may be large is first found between
    /// pairs of symbols.
    /// </summary>
    public void Refine(
        Cells cells,
        ReadOnlySpan<Complex> trainingGains,
        ReadOnlySpan<Complex> response,
        ReadOnlySpan<double> noiseRatios,
        double cellScale,
        bool driftIsUnknown,
        Span<float> lateSamples
    )
    {
        // The training symbol acts as one strong pilot at the band's mean frequency.
        Complex training = 0;
        double weight = 0;
        double meanRadians = 0;
        for (int index = 0; index < response.Length; index++)
        {
            double precision = 1 / noiseRatios[index];
            double power = response[index].Power() * precision;
            training += trainingGains[index].Times(Complex.Conjugate(response[index])).Times(precision);
            weight += power;
            meanRadians += power * grid.Subcarriers[index].Bin * _radiansPerBin;
        }

        meanRadians /= weight;
        for (int round = 0; round <= NewtonSteps; round++)
        {
            Project(cells, response, noiseRatios, cellScale, lateSamples);
            (double offset, double drift) =
                round == 0 ? CoarseLine(training, meanRadians, driftIsUnknown) : FitLine(training, meanRadians);
            if (!double.IsFinite(offset + drift))
            {
                return;
            }

            training *= Complex.FromPolarCoordinates(1, meanRadians * offset);
            for (int symbol = 0; symbol < lateSamples.Length; symbol++)
            {
                lateSamples[symbol] += (float)(offset + drift * (symbol - grid.DataSymbols));
            }
        }
    }

    // Each pilot over what is expected of it: real and positive if the timing is right.
    private void Project(
        Cells cells,
        ReadOnlySpan<Complex> response,
        ReadOnlySpan<double> noiseRatios,
        double cellScale,
        ReadOnlySpan<float> lateSamples
    )
    {
        for (int pilot = 0; pilot < grid.Pilots.Length; pilot++)
        {
            int index = grid.Pilots[pilot];
            float turns = (float)grid.Subcarriers[index].Bin / grid.Settings.TransformLength;
            float hr = (float)(response[index].Real * cellScale / noiseRatios[index]);
            float hi = (float)(response[index].Imaginary * cellScale / noiseRatios[index]);
            ReadOnlySpan<Vector<float>> yr = Lanes.Reading(cells.Real(index));
            ReadOnlySpan<Vector<float>> yi = Lanes.Reading(cells.Imaginary(index));
            ReadOnlySpan<Vector<float>> late = Lanes.Reading(lateSamples);
            ReadOnlySpan<Vector<float>> signs = Lanes.Reading(grid.PilotSigns(pilot));
            ReadOnlySpan<Vector<float>> isData = Lanes.Reading(_isData);
            Span<Vector<float>> real = Lanes.Of(_products.Real(pilot));
            Span<Vector<float>> imaginary = Lanes.Of(_products.Imaginary(pilot));
            for (int i = 0; i < real.Length; i++)
            {
                (Vector<float> cosine, Vector<float> sine) = Phasor.OfTurns(late[i] * turns);
                Vector<float> sign = signs[i] * isData[i];
                Vector<float> zr = (yr[i] * hr + yi[i] * hi) * sign;
                Vector<float> zi = (yi[i] * hr - yr[i] * hi) * sign;
                real[i] = zr * cosine - zi * sine;
                imaginary[i] = zr * sine + zi * cosine;
            }
        }
    }

    // Offsets are at the training symbol, which is the last.
    private (double Offset, double Drift) CoarseLine(Complex training, double meanRadians, bool driftIsUnknown)
    {
        Complex level = training;
        for (int pilot = 0; !driftIsUnknown && pilot < grid.Pilots.Length; pilot++)
        {
            level += new Complex(
                TensorPrimitives.Sum(_products.Real(pilot)),
                TensorPrimitives.Sum(_products.Imaginary(pilot))
            );
        }

        // Each lag settles which turn the next, longer one is on. A long frame needs the precision of the longest.
        double radiansPerSymbol = 0;
        for (int lag = 1; driftIsUnknown && (lag == 1 || lag <= grid.DataSymbols / 2); lag *= 4)
        {
            radiansPerSymbol +=
                (Autocorrelation(lag) * Complex.FromPolarCoordinates(1, -radiansPerSymbol * lag)).Phase / lag;
        }

        return (-level.Phase / meanRadians, -radiansPerSymbol / meanRadians);
    }

    private Complex Autocorrelation(int lag)
    {
        Complex sum = 0;
        for (int pilot = 0; pilot < grid.Pilots.Length; pilot++)
        {
            Span<float> real = _products.Real(pilot);
            Span<float> imaginary = _products.Imaginary(pilot);
            for (int symbol = lag; symbol < grid.DataSymbols; symbol++)
            {
                sum +=
                    new Complex(real[symbol], imaginary[symbol])
                    * new Complex(real[symbol - lag], -imaginary[symbol - lag]);
            }
        }

        return sum;
    }

    // A Newton step on the sum of the real parts.
    private (double Offset, double Drift) FitLine(Complex training, double meanRadians)
    {
        double offsetCurvature = Math.Max(training.Real, 0) * meanRadians * meanRadians;
        double crossCurvature = 0;
        double driftCurvature = 0;
        double offsetGradient = -training.Imaginary * meanRadians;
        double driftGradient = 0;
        for (int pilot = 0; pilot < grid.Pilots.Length; pilot++)
        {
            double radians = grid.Subcarriers[grid.Pilots[pilot]].Bin * _radiansPerBin;
            ReadOnlySpan<Vector<float>> real = Lanes.Reading(_products.Real(pilot));
            ReadOnlySpan<Vector<float>> imaginary = Lanes.Reading(_products.Imaginary(pilot));
            Vector<float> distance = Vector<float>.Indices - new Vector<float>(grid.DataSymbols);
            Vector<float> r0 = default;
            Vector<float> r1 = default;
            Vector<float> r2 = default;
            Vector<float> i0 = default;
            Vector<float> i1 = default;
            for (int i = 0; i < real.Length; i++, distance += new Vector<float>(Vector<float>.Count))
            {
                r0 += real[i];
                r1 += real[i] * distance;
                r2 += real[i] * distance * distance;
                i0 += imaginary[i];
                i1 += imaginary[i] * distance;
            }

            offsetCurvature += Vector.Sum(r0) * radians * radians;
            crossCurvature += Vector.Sum(r1) * radians * radians;
            driftCurvature += Vector.Sum(r2) * radians * radians;
            offsetGradient -= Vector.Sum(i0) * radians;
            driftGradient -= Vector.Sum(i1) * radians;
        }

        // In a fade the sums can be noise, and then the clock's guess stands.
        double determinant = offsetCurvature * driftCurvature - crossCurvature * crossCurvature;
        if (!(offsetCurvature > 0 && determinant > 0))
        {
            return (double.NaN, 0);
        }

        double offset = (offsetGradient * driftCurvature - driftGradient * crossCurvature) / determinant;
        double drift = (driftGradient * offsetCurvature - offsetGradient * crossCurvature) / determinant;
        return (offset, drift);
    }
}
