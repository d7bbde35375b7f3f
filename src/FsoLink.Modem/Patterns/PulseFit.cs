using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Dsp.Filters;

namespace FsoLink.Modem.Patterns;

/// <summary>The least-squares response of a signal to one symbol, a symbol apart.</summary>
/// <param name="Taps">From the precursors to the postcursors.</param>
/// <param name="Residual">What they leave unexplained.</param>
[Experimental("FsoLinkInternal")]
public sealed record PulseFit(float[] Taps, float[] Residual)
{
    public double ResidualPower => TensorPrimitives.SumOfSquares<float>(Residual) / Residual.Length;

    /// <param name="values">One a symbol.</param>
    /// <param name="symbols">
    /// Those under the values, with one more before for each postcursor and after for each precursor.
    /// </param>
    public static PulseFit Of(ReadOnlySpan<float> values, ReadOnlySpan<float> symbols)
    {
        int size = symbols.Length - values.Length + 1;
        float[] centredValues = Centred(values);
        float[] centredSymbols = Centred(symbols);
        ReadOnlySpan<float> Delayed(int tap) => centredSymbols.AsSpan(size - 1 - tap, centredValues.Length);
        var matrix = new double[size * size];
        var solution = new double[size];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                matrix[row * size + column] = TensorPrimitives.Dot(Delayed(row), Delayed(column));
            }

            // A short pattern repeats within the taps, which makes the matrix singular.
            matrix[row * size + row] += 1e-4 * values.Length;
            solution[row] = TensorPrimitives.Dot(Delayed(row), centredValues);
        }

        float[] taps = Cholesky.TrySolve(matrix, solution)
            ? Array.ConvertAll(solution, tap => (float)tap)
            : new float[size];
        var residual = new float[values.Length];
        Fir.Correlate(centredSymbols, [.. Enumerable.Reverse(taps)], residual);
        TensorPrimitives.Subtract(centredValues, residual, residual);
        return new PulseFit(taps, residual);
    }

    private static float[] Centred(ReadOnlySpan<float> values)
    {
        var centred = new float[values.Length];
        TensorPrimitives.Subtract(values, TensorPrimitives.Sum(values) / values.Length, centred);
        return centred;
    }
}
