namespace FsoLink.Dsp.Filters;

/// <summary>Designs windowed-sinc interpolators.</summary>
[Experimental("FsoLinkInternal")]
public static class FractionalDelay
{
    /// <summary>
    /// Taps that read a signal at tapCount / 2 - 1 + <paramref name="fraction"/> samples past the first tap. They sum
    /// to one, so a DC level does not move with the fraction. The bandwidth is a share of half the sample rate.
    /// </summary>
    public static float[] Design(int tapCount, double fraction, double bandwidth = 1)
    {
        var taps = new double[tapCount];
        for (int j = 0; j < tapCount; j++)
        {
            double distance = j - (tapCount / 2 - 1) - fraction;
            double hann = 0.5 + 0.5 * Math.Cos(Math.PI * distance / (tapCount / 2 + 0.5));
            taps[j] =
                hann * (distance == 0 ? 1 : double.SinPi(distance * bandwidth) / (Math.PI * distance * bandwidth));
        }

        double sum = taps.Sum();
        return Array.ConvertAll(taps, tap => (float)(tap / sum));
    }
}
