using System.Numerics;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// The bench's response at each subcarrier, averaged over training symbols. The fade and the timing are kept out of it,
/// and its rms is one.
/// </summary>
internal sealed class ChannelResponse(OfdmGrid grid)
{
    private const double Memory = 63.0 / 64;

    // Until the average has this many symbols in it, neighbouring subcarriers help each other.
    private const int SmoothedTrainings = 24;
    private const int SmoothingReach = 3;

    private readonly Complex[] _sums = new Complex[grid.Subcarriers.Length];
    private readonly Complex[] _values = [.. grid.Subcarriers.Select(_ => Complex.One)];
    private readonly Vector2[] _inverses = [.. grid.Subcarriers.Select(_ => Vector2.UnitX)];
    private readonly int _perBand = grid.Subcarriers.Length / grid.Settings.BandStartBins.Length;

    public int Trainings { get; private set; }

    public ReadOnlySpan<Complex> Values => _values;

    /// <summary>One over each value, as real and imaginary part.</summary>
    public ReadOnlySpan<Vector2> Inverses => _inverses;

    public void Reset()
    {
        Array.Clear(_sums);
        Trainings = 0;
    }

    /// <summary>Takes in one symbol's gain at each subcarrier. Those of a weak symbol should count for less.</summary>
    public void Train(ReadOnlySpan<Complex> gains, double weight)
    {
        Trainings++;
        for (int i = 0; i < _sums.Length; i++)
        {
            _sums[i] = _sums[i] * Memory + gains[i] * weight;
        }

        double power = 0;
        for (int i = 0; i < _sums.Length; i++)
        {
            // Symmetric, so that a slope across the band leaves no bias, and so narrower at a band's edges.
            int reach =
                Trainings > SmoothedTrainings
                    ? 0
                    : Math.Min(
                        SmoothingReach,
                        Math.Min(Math.Min(i % _perBand, _perBand - 1 - i % _perBand), _sums.Length - 1 - i)
                    );
            Complex sum = _sums[i];
            for (int distance = 1; distance <= reach; distance++)
            {
                sum += _sums[i - distance] + _sums[i + distance];
            }

            _values[i] = sum * (1.0 / (2 * reach + 1));
            power += _values[i].Power();
        }

        double scale = Math.Sqrt(_values.Length / power);
        for (int i = 0; i < _values.Length; i++)
        {
            _values[i] = double.IsNormal(scale) ? _values[i] * scale : Complex.One;
            var conjugate = new Vector2((float)_values[i].Real, (float)-_values[i].Imaginary);
            _inverses[i] = conjugate / MathF.Max(conjugate.LengthSquared(), 1e-12f);
        }

        if (!double.IsNormal(scale))
        {
            Reset();
        }
    }
}
