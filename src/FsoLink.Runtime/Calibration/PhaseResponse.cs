using System.Numerics;

namespace FsoLink.Runtime.Calibration;

/// <summary>Averages the periods of a comb in phase, although the two clocks drift apart meanwhile.</summary>
internal static class PhaseResponse
{
    /// <summary>For each bin, a number whose angle is the bench's phase.</summary>
    /// <param name="spectra">Of the periods that came back, in order.</param>
    /// <param name="sent">Of the period that was sent.</param>
    /// <param name="periodSamples">The length of each.</param>
    /// <param name="lateSamples">How late the comb was when its delay was measured.</param>
    /// <param name="periodsToFirst">From then to the middle of the first period.</param>
    public static Complex[] Average(
        Complex[][] spectra,
        Complex[] sent,
        int periodSamples,
        double lateSamples,
        double periodsToFirst
    )
    {
        double RadiansPerSample(int bin) => 2 * Math.PI * bin / periodSamples;

        // A delay turns each tone in proportion to its frequency.
        double turn = 0;
        double weight = 0;
        for (int bin = 0; bin < sent.Length; bin++)
        {
            Complex step = Complex.Zero;
            for (int period = 1; period < spectra.Length; period++)
            {
                step += spectra[period][bin] * Complex.Conjugate(spectra[period - 1][bin]);
            }

            turn += step.Magnitude * step.Phase * RadiansPerSample(bin);
            weight += step.Magnitude * RadiansPerSample(bin) * RadiansPerSample(bin);
        }

        double driftSamplesPerPeriod = weight > 0 ? -turn / weight : 0;
        var response = new Complex[sent.Length];
        for (int period = 0; period < spectra.Length; period++)
        {
            double delaySamples = lateSamples + driftSamplesPerPeriod * (periodsToFirst + period);
            for (int bin = 0; bin < sent.Length; bin++)
            {
                Complex advance = Complex.FromPolarCoordinates(1, RadiansPerSample(bin) * delaySamples);
                response[bin] += spectra[period][bin] * Complex.Conjugate(sent[bin]) * advance;
            }
        }

        return response;
    }
}
