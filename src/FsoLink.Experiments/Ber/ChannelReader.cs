using System.Numerics;
using FsoLink.Captures;

namespace FsoLink.Experiments.Ber;

/// <summary>
/// Reads the chosen channel and stretch of a source as one real signal. Gaps close up, and so show as slips.
/// </summary>
internal sealed class ChannelReader(ISampleSource source, BerOptions options, CancellationToken cancellation)
{
    private const int BlockSamples = 32768;

    // Scopes write 9.9e37 for a sample that is off the screen.
    private const float LargestSample = 1e15f;

    private readonly int _width = options.Channels * (options.IsComplex ? 2 : 1);
    private readonly float[] _block = new float[BlockSamples * options.Channels * (options.IsComplex ? 2 : 1)];
    private long _position;
    private int _next;
    private int _count;
    private float _previous;
    private Complex? _axis;
    private bool _isAxisChosen;

    /// <summary>Samples that were no number. Each was read as the one before it.</summary>
    public long InvalidSamples { get; private set; }

    public int Read(Span<float> values)
    {
        while (_next == _count)
        {
            if (!ReadBlock())
            {
                return 0;
            }
        }

        int count = Math.Min(values.Length, _count - _next);
        for (int i = 0; i < count; i++)
        {
            float value = options.IsComplex ? ToReal(_next + i) : _block[(_next + i) * _width + options.Channel];
            if (Math.Abs(value) <= LargestSample)
            {
                _previous = value;
            }
            else
            {
                InvalidSamples++;
            }

            values[i] = _previous;
        }

        _next += count;
        return count;
    }

    private bool ReadBlock()
    {
        cancellation.ThrowIfCancellationRequested();
        int wanted = (int)Math.Clamp(options.EndSample - _position, 0, BlockSamples);
        _count = source.Fill(_block.AsSpan(0, wanted * _width), _width);
        _next = (int)Math.Clamp(options.FirstSample - _position, 0, _count);
        _position += _count;
        options.Progress?.Invoke(_position);
        if (options.IsComplex && !_isAxisChosen && _next < _count)
        {
            ChooseAxis();
        }

        return _count > 0;
    }

    private Complex ComplexAt(int sample)
    {
        int at = sample * _width + 2 * options.Channel;
        return new Complex(_block[at], _block[at + 1]);
    }

    private float ToReal(int sample) =>
        (float)(_axis is { } axis ? (ComplexAt(sample) * Complex.Conjugate(axis)).Real : ComplexAt(sample).Magnitude);

    // A baseband signal lies along one line of the plane. One on a carrier turns, and is read by its envelope.
    private void ChooseAxis()
    {
        Complex[] samples = [.. Enumerable.Range(_next, _count - _next).Select(ComplexAt).Where(Complex.IsFinite)];
        Complex mean = samples.Aggregate(Complex.Zero, Complex.Add) / Math.Max(1, samples.Length);
        Complex squares = samples.Aggregate(Complex.Zero, (sum, sample) => sum + (sample - mean) * (sample - mean));
        double energy = samples.Sum(sample => Math.Pow((sample - mean).Magnitude, 2));
        _axis = squares.Magnitude >= 0.25 * energy ? Complex.FromPolarCoordinates(1, squares.Phase / 2) : null;
        _isAxisChosen = true;
    }
}
