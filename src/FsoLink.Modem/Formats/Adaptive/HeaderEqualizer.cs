using System.Numerics.Tensors;
using FsoLink.Dsp.Filters;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// A linear equaliser that learns from decoded headers. It keeps only the taps that they give evidence for, so on a
/// flat channel it does nothing.
/// </summary>
internal sealed class HeaderEqualizer
{
    public const int SymbolsBack = 11;
    public const int SymbolsAhead = 4;

    private const int Taps = SymbolsBack + 1 + SymbolsAhead;
    private const int WindowSymbols = AdaptiveFrame.RunSymbols + Taps;
    private const double Memory = 0.97;
    private const double Evidence = 14;

    // Taps that would cancel most of a steady level have fitted something other than the channel.
    private const float LeastDcShare = 0.05f;

    private readonly LeastSquares _fit = new([.. Enumerable.Range(0, Taps), WindowSymbols]);
    private readonly float[] _signals = new float[WindowSymbols + AdaptiveFrame.RunSymbols];
    private readonly float[] _weights = new float[Taps + 1];

    public bool IsActive { get; private set; }

    /// <summary>
    /// The input starts <see cref="SymbolsBack"/> before the output, and ends <see cref="SymbolsAhead"/> after.
    /// </summary>
    public void Apply(ReadOnlySpan<float> input, Span<float> output)
    {
        if (IsActive)
        {
            Fir.Correlate(input, _weights.AsSpan(0, Taps), output);
        }
        else
        {
            input.Slice(SymbolsBack, output.Length).CopyTo(output);
        }
    }

    /// <summary>Takes one run's input, as for <see cref="Apply"/>, and the output that is wanted.</summary>
    public void Learn(ReadOnlySpan<float> input, ReadOnlySpan<float> wanted)
    {
        float inputMean = TensorPrimitives.Average(input.Slice(SymbolsBack, wanted.Length));
        TensorPrimitives.Subtract(input[..WindowSymbols], inputMean, _signals);
        TensorPrimitives.Subtract(wanted, TensorPrimitives.Average(wanted), _signals.AsSpan(WindowSymbols));
        _fit.Add(_signals, wanted.Length, Memory);
    }

    public void Update()
    {
        _fit.Restart();
        _fit.Include(SymbolsBack);
        _fit.IncludeSignificant(..Taps, Taps.., Evidence);
        _fit.Solve(Taps, _weights);

        // With a gain of one at DC, the levels that are tracked stay those of the light.
        float dcGain = TensorPrimitives.Sum<float>(_weights);
        IsActive = _fit.Terms > 1 && dcGain > LeastDcShare * TensorPrimitives.SumOfMagnitudes<float>(_weights);
        TensorPrimitives.Divide(_weights, dcGain, _weights);
    }

    public void Forget()
    {
        _fit.Clear();
        IsActive = false;
    }
}
