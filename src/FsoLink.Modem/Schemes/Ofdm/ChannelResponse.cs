using System.Numerics;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// The bench's response at each subcarrier, averaged over training symbols. The fade and the timing are kept out of it,
/// and its rms is one. Its inverse is OFDM's whole equaliser: behind a cyclic prefix, each subcarrier needs one tap.
/// </summary>
internal sealed class ChannelResponse(OfdmGrid grid)
{
    private const double Memory = 63.0 / 64;

    // Until the average has this many symbols in it, neighbouring subcarriers may help each other.
    private const int SmoothedTrainings = 24;
    private const int WidestReach = 3;

    // Noise alone makes the smoothed response differ from the average by 1 - 1 / width of the average's variance. A
    // window is too wide if they differ by this many times that variance.
    private const double LargestMisfit = 1.6;

    private const float LeastPower = 1e-12f;

    private readonly Complex[] _sums = new Complex[grid.Subcarriers.Length];
    private readonly Complex[] _values = [.. grid.Subcarriers.Select(_ => Complex.One)];
    private readonly Vector2[] _inverses = [.. grid.Subcarriers.Select(_ => Vector2.UnitX)];
    private readonly int _perBand = grid.Subcarriers.Length / grid.Settings.BandStartBins.Length;

    // Of the error in each of the sums.
    private double _variance;

    public int Trainings { get; private set; }

    /// <summary>Whether it rests on few symbols, and is too uneven for neighbours to help much.</summary>
    public bool IsRough { get; private set; }

    /// <summary>How much of a training symbol's noise the response adds to that symbol's error.</summary>
    public double ErrorShare { get; private set; }

    public ReadOnlySpan<Complex> Values => _values;

    /// <summary>One over each value, as real and imaginary part.</summary>
    public ReadOnlySpan<Vector2> Inverses => _inverses;

    public void Reset()
    {
        Array.Clear(_sums);
        _variance = 0;
        Trainings = 0;
    }

    /// <summary>Takes in one symbol.</summary>
    /// <param name="gains">Its gain at each subcarrier.</param>
    /// <param name="weight">A weak symbol should count for less.</param>
    /// <param name="variance">Of an ordinary subcarrier's gain. Zero keeps every subcarrier to itself.</param>
    /// <param name="noiseRatios">Each subcarrier's noise over that of an ordinary one.</param>
    public void Train(ReadOnlySpan<Complex> gains, double weight, double variance, ReadOnlySpan<double> noiseRatios)
    {
        Trainings++;
        _variance = _variance * Memory * Memory + variance * weight * weight;
        for (int i = 0; i < _sums.Length; i++)
        {
            _sums[i] = _sums[i].Times(Memory) + gains[i].Times(weight);
        }

        int reach = Trainings > SmoothedTrainings ? 0 : WidestReach;
        while (!(Smooth(reach, noiseRatios) < LargestMisfit * _variance) && reach > 0)
        {
            reach--;
        }

        IsRough = Trainings <= SmoothedTrainings && reach < WidestReach - 1;
        ErrorShare = 1.0 / (Trainings * (2 * reach + 1));
        Normalize();
    }

    // Writes the values, and returns their mean squared distance from the sums.
    private double Smooth(int widestReach, ReadOnlySpan<double> noiseRatios)
    {
        if (widestReach == 0)
        {
            _sums.CopyTo(_values, 0);
            return 0;
        }

        double misfit = 0;
        for (int i = 0; i < _sums.Length; i++)
        {
            // Symmetric, so that a slope across the band leaves no bias, and so narrower at a band's edges.
            int toEdge = Math.Min(Math.Min(i % _perBand, _perBand - 1 - i % _perBand), _sums.Length - 1 - i);
            int reach = Math.Min(widestReach, toEdge);
            Complex sum = 0;
            double weights = 0;
            for (int near = i - reach; near <= i + reach; near++)
            {
                sum += _sums[near] / noiseRatios[near];
                weights += 1 / noiseRatios[near];
            }

            _values[i] = sum / weights;
            misfit += (_values[i] - _sums[i]).Power() / noiseRatios[i];
        }

        return misfit / _sums.Length;
    }

    private void Normalize()
    {
        double power = 0;
        foreach (Complex value in _values)
        {
            power += value.Power();
        }

        double scale = Math.Sqrt(_values.Length / power);
        for (int i = 0; i < _values.Length; i++)
        {
            _values[i] = double.IsNormal(scale) ? _values[i].Times(scale) : Complex.One;
            var conjugate = new Vector2((float)_values[i].Real, (float)-_values[i].Imaginary);
            _inverses[i] = conjugate / MathF.Max(conjugate.LengthSquared(), LeastPower);
        }

        if (!double.IsNormal(scale))
        {
            Reset();
        }
    }
}
