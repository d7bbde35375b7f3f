using System.Numerics.Tensors;
using FsoLink.Dsp;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Turns a planner's frames into an unbroken drive. Each is planned only when its first sample is wanted.
/// </summary>
/// <param name="planner">What to send.</param>
/// <param name="framesWithin">How many payload frames are sure to lie within so many samples.</param>
internal sealed class AdaptiveTransmitter(IFramePlanner planner, Func<double, long> framesWithin) : IAirTransmitter
{
    private readonly AdaptiveModulator _modulator = new();
    private readonly byte[] _segments = new byte[AdaptiveFrame.MostSegments * Segment.Bytes];
    private readonly float[] _frame = new float[AdaptiveFrame.LongestSamples];
    private int _frameSamples;
    private int _frameSamplesRead;
    private long _samples;

    public double Level { get; set; } = 1;

    public long PayloadFrames => planner.PayloadFrames;

    public bool PayloadEnded => planner.IsEnding;

    public long PayloadFramesWithin(double samples) => Math.Clamp(framesWithin(samples), 0, PayloadFrames);

    public bool Read(SampleBlock block, int samples)
    {
        block.Length = 0;
        while (block.Length < samples && (_frameSamplesRead < _frameSamples || TryMakeFrame()))
        {
            int count = Math.Min(samples - block.Length, _frameSamples - _frameSamplesRead);
            _frame.AsSpan(_frameSamplesRead, count).CopyTo(block.Plane(0)[block.Length..]);
            _frameSamplesRead += count;
            block.Length += count;
            _samples += count;
            planner.OnSent(_samples);
        }

        return block.Length > 0;
    }

    private bool TryMakeFrame()
    {
        if (!planner.TryPlan(out AdaptiveHeader header, _segments))
        {
            return false;
        }

        Span<float> symbols = _modulator.Modulate(header, _segments);
        TensorPrimitives.Multiply(symbols, (float)Level, symbols);
        Pulses.Hold(symbols, AdaptiveFrame.SamplesPerSymbol, _frame);
        _frameSamples = symbols.Length * AdaptiveFrame.SamplesPerSymbol;
        _frameSamplesRead = 0;
        return true;
    }
}
