using FsoLink.Dsp.Equalization;
using MathNet.Numerics.LinearAlgebra;

namespace FsoLink.Tests.Dsp;

/// <summary>Least squares by QR in double precision, one symbol at a time, with fixed taps.</summary>
internal sealed class PlainEqualizer(EqualizerSettings settings, float[] samples, int firstCentre)
{
    public double[] Run(float[] training, int symbols)
    {
        List<double> decisions = [.. training.Select(symbol => (double)symbol)];
        int[] rows = [.. Enumerable.Range(0, training.Length).Skip(settings.FeedbackTaps)];
        Matrix<double> terms = Matrix<double>.Build.DenseOfRows(rows.Select(row => Terms(row, decisions)));
        Vector<double> sent = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => decisions[row]));
        Vector<double> weights = terms.QR().Solve(sent);
        double gain = terms * weights * sent / (sent * sent);
        double[] levels = [.. Enumerable.Range(0, settings.Levels).Select(i => 2.0 * i / (settings.Levels - 1) - 1)];
        var outputs = new double[symbols];
        for (int k = 0; k < symbols; k++)
        {
            double output = Terms(training.Length + k, decisions).Zip(weights, (x, w) => x * w).Sum() / gain;
            decisions.Add(levels.MinBy(level => Math.Abs(level - output)));
            outputs[k] = output;
        }

        return outputs;
    }

    private List<double> Terms(int symbol, List<double> decisions)
    {
        int centre = firstCentre + symbol * settings.SamplesPerSymbol;
        double[] Around(int count, int step) =>
            [.. Enumerable.Range(-(count / 2), count).Select(i => (double)samples[centre + i * step])];
        List<double> terms = [1, .. Around(settings.ForwardTaps, 1)];
        double[] second = Around(settings.SecondOrderSymbols, settings.SamplesPerSymbol);
        double[] third = Around(settings.ThirdOrderSymbols, settings.SamplesPerSymbol);
        terms.AddRange(second.SelectMany((a, i) => second[i..].Select(b => a * b)));
        terms.AddRange(
            third.SelectMany((a, i) => third[i..].SelectMany((b, j) => third[(i + j)..].Select(c => a * b * c)))
        );
        terms.AddRange(decisions[(symbol - settings.FeedbackTaps)..symbol]);
        return terms;
    }
}
