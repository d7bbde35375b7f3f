using System.Numerics.Tensors;

namespace FsoLink.Dsp.Interference;

/// <summary>
/// How much the wanted signal itself looks like interference: its pilots make lines, and its pulses peaks and steps.
/// Each search is run on the transmitter's own waveform, and its threshold set above what it finds. Immutable.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class OwnSignal
{
    private readonly float[] _lineThresholds = new float[LineSearch.Bins];
    private readonly float _highestLineThreshold;

    /// <param name="drive">The light of each laser, in the real parts, and as long as the cleaner's window.</param>
    /// <param name="frameSamples">How often its preamble comes.</param>
    public OwnSignal(SampleBlock drive, double frameSamples)
    {
        FrameSamples = frameSamples;
        var window = new Window(drive.Length, isComplex: false) { Length = drive.Length };
        var lines = new LineSearch();
        var lamps = new LampSearch();
        var steps = new StepCanceller(drive.Length);
        float[][] mixes =
            drive.Layout.Channels == 1
                ?
                [
                    [1, 0],
                ]
                :
                [
                    [1, 0],
                    [0, 1],
                    [1, 1],
                    [1, -1],
                ];
        foreach (float[] gains in mixes)
        {
            TensorPrimitives.Multiply(drive.Real(0), gains[0], window.Real);
            TensorPrimitives.MultiplyAdd(drive.Real(drive.Layout.Channels - 1), gains[1], window.Real, window.Real);
            TensorPrimitives.Subtract(window.Real, TensorPrimitives.Average<float>(window.Real), window.Real);
            lines.Spare(window, _lineThresholds);
            LampThreshold = Math.Max(LampThreshold, lamps.Spare(window));
            StepThreshold = Math.Max(StepThreshold, steps.Spare(window));
            ImpulseThreshold = Math.Max(ImpulseThreshold, ImpulseSearch.Spare(window.Real));
        }

        _highestLineThreshold = TensorPrimitives.Max<float>(_lineThresholds);
    }

    internal double FrameSamples { get; }

    internal float LampThreshold { get; }

    internal float StepThreshold { get; }

    internal float ImpulseThreshold { get; }

    /// <summary>On a subcarrier the offset is not known yet, so an own line may lie in any bin.</summary>
    internal float LineThreshold(int bin, bool isOnSubcarrier) =>
        isOnSubcarrier ? _highestLineThreshold : _lineThresholds[bin];
}
