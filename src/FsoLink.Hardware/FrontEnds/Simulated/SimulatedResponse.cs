namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <summary>A slow emitter or amplifier, and a cable's echo.</summary>
/// <param name="CornerCyclesPerSample">Of two poles. Zero for none.</param>
/// <param name="Q">Their quality factor.</param>
/// <param name="EchoSamples">A round trip in the cable. It is at least one.</param>
/// <param name="EchoGain">What each round trip leaves. Zero for none.</param>
[Experimental("FsoLinkInternal")]
public sealed record ResponseModel(double CornerCyclesPerSample, double Q, int EchoSamples, double EchoGain)
{
    internal static ResponseModel Flat { get; } = new(0, 1, 1, 0);

    /// <summary>About the most by which it raises a peak.</summary>
    public double PeakGain => (CornerCyclesPerSample > 0 ? Math.Max(1, 1.3 * Q) : 1) / (1 - Math.Abs(EchoGain));
}

/// <summary>Filters one stream of light.</summary>
internal sealed class SimulatedResponse
{
    private readonly ResponseModel _model;
    private readonly float[] _cable;
    private readonly double _forward;
    private readonly double _firstFeedback;
    private readonly double _secondFeedback;
    private double _firstState;
    private double _secondState;
    private int _place;

    public SimulatedResponse(ResponseModel model)
    {
        _model = model;
        _cable = new float[model.EchoSamples];

        // The bilinear transform of 1 / (1 + s / Q + s^2), warped to keep the corner.
        double k = double.TanPi(model.CornerCyclesPerSample);
        double scale = 1 / (1 + k / model.Q + k * k);
        _forward = k * k * scale;
        _firstFeedback = 2 * (k * k - 1) * scale;
        _secondFeedback = (1 - k / model.Q + k * k) * scale;
    }

    public void Apply(Span<float> light)
    {
        for (int i = 0; _model.CornerCyclesPerSample > 0 && i < light.Length; i++)
        {
            double input = _forward * light[i];
            double output = input + _firstState;
            _firstState = 2 * input - _firstFeedback * output + _secondState;
            _secondState = input - _secondFeedback * output;
            light[i] = (float)output;
        }

        for (int i = 0; _model.EchoGain != 0 && i < light.Length; i++)
        {
            light[i] += (float)_model.EchoGain * _cable[_place];
            _cable[_place] = light[i];
            _place = (_place + 1) % _cable.Length;
        }
    }
}
