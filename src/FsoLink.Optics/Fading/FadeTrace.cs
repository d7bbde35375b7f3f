using FsoLink.Dsp;

namespace FsoLink.Optics.Fading;

/// <summary>Measured air: gains with a mean of one, so many steps apart.</summary>
[Experimental("FsoLinkInternal")]
public sealed record FadeTrace(float[] Gains, double StepsPerGain)
{
    /// <summary>
    /// Each path starts at a place of its own. At either end the trace turns back, so it has no jump.
    /// </summary>
    internal IFading Play(ulong seed, int path) =>
        new Player(
            this,
            (VectorRandom.DeriveSeed(seed, 0) / (double)ulong.MaxValue + path * 0.309) % 1 * 2 * (Gains.Length - 1)
        );

    private sealed class Player(FadeTrace trace, double position) : IFading
    {
        private double _position = position;

        public void Fill(Span<float> gains)
        {
            float[] values = trace.Gains;
            int last = trace.Gains.Length - 1;
            double step = 1 / trace.StepsPerGain % (2 * (trace.Gains.Length - 1));
            foreach (ref float gain in gains)
            {
                double place = last - Math.Abs(_position - last);
                int below = Math.Min((int)place, last - 1);
                gain = float.Lerp(values[below], values[below + 1], (float)(place - below));
                _position += _position + step < 2 * last ? step : step - 2 * last;
            }
        }
    }
}
