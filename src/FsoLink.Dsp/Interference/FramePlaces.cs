using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// If a few of a lamp's periods make a whole number of frames, each period starts at one of a few places in a frame,
/// and the preamble and pilots do not average out. But they are the same at every visit, and data is not. So the places
/// where a sample varies most have the lamp alone.
/// </summary>
internal sealed class FramePlaces(int windowSamples, double frameSamples)
{
    private const int FewestPlaces = 2;
    private const int MostPlaces = 64;
    private const int FewestVisits = 6;

    // The clocks may differ by this much.
    private const double Tolerance = 300e-6;

    private readonly float[] _sums = new float[2 * windowSamples / FewestVisits];
    private readonly float[] _squares = new float[2 * windowSamples / FewestVisits];
    private readonly int[] _visits = new int[MostPlaces];
    private int _places;
    private int _length;

    public bool AreFew => _places > 0;

    /// <param name="periodSamples">The lamp's.</param>
    /// <param name="length">The samples that are read of each period. Under two periods.</param>
    /// <param name="samples">The window's.</param>
    public void Begin(double periodSamples, int length, int samples)
    {
        int places = 1;
        while (places <= MostPlaces && !IsWholeFrames(places * periodSamples))
        {
            places++;
        }

        bool areFew = places is >= FewestPlaces and <= MostPlaces && FewestVisits * places * periodSamples < samples;
        _places = areFew ? places : 0;
        _length = length;
        Array.Clear(_sums, 0, _places * length);
        Array.Clear(_squares, 0, _places * length);
        Array.Clear(_visits);
    }

    public void Add(int period, ReadOnlySpan<float> samples)
    {
        if (AreFew)
        {
            Span<float> sum = _sums.AsSpan(period % _places * _length, _length);
            TensorPrimitives.Add(sum, samples, sum);
            Span<float> squares = _squares.AsSpan(period % _places * _length, _length);
            TensorPrimitives.MultiplyAdd(samples, samples, squares, squares);
            _visits[period % _places]++;
        }
    }

    /// <summary>Writes the mean of the places, each weighted by the square of its variance.</summary>
    public void WriteMean(Span<float> shape)
    {
        for (int i = 0; i < _length; i++)
        {
            double sum = 0;
            double weights = 0;
            for (int place = 0; place < _places; place++)
            {
                double mean = _sums[place * _length + i] / _visits[place];
                double variance = _squares[place * _length + i] / _visits[place] - mean * mean;
                sum += variance * variance * mean;
                weights += variance * variance;
            }

            shape[i] = weights > 0 ? (float)(sum / weights) : shape[i];
        }
    }

    private bool IsWholeFrames(double samples) =>
        Math.Abs(Math.IEEERemainder(samples, frameSamples)) < Tolerance * samples;
}
