using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FsoLink.Modem.Estimation;

/// <summary>
/// Follows levels and gains through a frame, by a two-sided exponential window over noisy measurements of them. Up to
/// four go side by side. Of several windows, Stein's estimate of their errors picks one, so it follows fast air and
/// averages in still air.
/// </summary>
internal sealed class FadeTracker
{
    // The windows are compared on each of the first frames, and then on every few.
    private const int EagerFrames = 16;
    private const int FramesPerLateComparison = 3;
    private const float RiskMemory = 0.7f;

    // One wild frame may cost a window no more than this many times what it costs to do no smoothing.
    private const float LargestRiskRatio = 4;

    // How much less each further measurement counts. The first window does no smoothing.
    private static readonly float[] Decays = [0, 0.08f, 0.2f, 0.35f, 0.5f, 0.7f, 0.85f, 0.97f];

    // For each window, the share that each measurement has in its own estimate, and the sum of those.
    private readonly float[][] _ownShares;
    private readonly float[] _degreesOfFreedom = new float[Decays.Length];
    private readonly Vector4[] _ones;
    private readonly Vector4[] _sums;
    private readonly float[] _risks = new float[Decays.Length];
    private long _frames;
    private int _best;
    private int _length;

    /// <param name="length">The most measurements in a frame.</param>
    public FadeTracker(int length)
    {
        _ones = [.. Enumerable.Repeat(Vector4.One, length)];
        _sums = new Vector4[length];
        _ownShares = Array.ConvertAll(Decays, _ => new float[length]);
    }

    /// <summary>sums[i] = the sum over j of decay^|i - j| values[j].</summary>
    /// <remarks>It is never precompiled, since that code would emulate each multiply-add.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sum(ReadOnlySpan<Vector4> values, float decay, Span<Vector4> sums)
    {
        Debug.Assert(values.Length == sums.Length && !values.Overlaps(sums));
        sums.Clear();
        var decays = new Vector4(decay);
        Vector4 fromBefore = default;
        Vector4 fromAfter = default;

        // Each step waits for the one before, so the two directions go side by side.
        for (int rising = 0, falling = values.Length - 1; rising < values.Length; rising++, falling--)
        {
            fromBefore = Vector4.MultiplyAddEstimate(fromBefore, decays, values[rising]);
            sums[rising] += fromBefore;
            sums[falling] = Vector4.MultiplyAddEstimate(fromAfter, decays, sums[falling]);
            fromAfter = Vector4.MultiplyAddEstimate(fromAfter, decays, values[falling]);
        }
    }

    /// <summary>Replaces the measurements with estimates.</summary>
    /// <param name="series">One frame's measurements.</param>
    /// <param name="variance">Of each.</param>
    /// <param name="components">How many of the four are in use. The others are zero.</param>
    public void Smooth(Span<Vector4> series, float variance, int components)
    {
        if (series.Length != _length)
        {
            FitWindowsTo(series.Length);
        }

        _frames++;
        if (_frames <= EagerFrames || _frames % FramesPerLateComparison == 0)
        {
            CompareWindows(series, variance, components);
        }

        ReadOnlySpan<float> shares = _ownShares[_best];
        Sum(series, Decays[_best], _sums.AsSpan(0, _length));
        for (int i = 0; i < series.Length; i++)
        {
            series[i] = _sums[i] * shares[i];
        }
    }

    private void FitWindowsTo(int length)
    {
        _length = length;
        for (int window = 0; window < Decays.Length; window++)
        {
            Sum(_ones.AsSpan(0, length), Decays[window], _sums.AsSpan(0, length));
            double degreesOfFreedom = 0;
            for (int i = 0; i < length; i++)
            {
                _ownShares[window][i] = 1 / _sums[i].X;
                degreesOfFreedom += _ownShares[window][i];
            }

            _degreesOfFreedom[window] = (float)degreesOfFreedom;
        }
    }

    private void CompareWindows(ReadOnlySpan<Vector4> series, float variance, int components)
    {
        float unsmoothedRisk = 2 * components * series.Length;
        _best = 0;
        for (int window = 0; window < Decays.Length; window++)
        {
            float misfit = window == 0 ? 0 : Misfit(series, window);
            float risk = misfit / variance + 2 * components * _degreesOfFreedom[window];
            _risks[window] = RiskMemory * _risks[window] + float.MinNumber(risk, LargestRiskRatio * unsmoothedRisk);
            if (_risks[window] < _risks[_best])
            {
                _best = window;
            }
        }
    }

    private float Misfit(ReadOnlySpan<Vector4> series, int window)
    {
        Span<Vector4> sums = _sums.AsSpan(0, _length);
        ReadOnlySpan<float> shares = _ownShares[window];
        Sum(series, Decays[window], sums);
        Vector4 squares = default;
        for (int i = 0; i < series.Length; i++)
        {
            Vector4 error = sums[i] * shares[i] - series[i];
            squares += error * error;
        }

        return Vector4.Sum(squares);
    }
}
