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
        var steps = new Complex[sent.Length];
        for (int bin = 1; bin < sent.Length; bin++)
        {
            for (int period = 1; period < spectra.Length; period++)
            {
                steps[bin] += spectra[period][bin] * Complex.Conjugate(spectra[period - 1][bin]);
            }
        }

        // A weighted median, with a cap on the weights, so that an interfering line has little say.
        double cap = steps.Select(step => step.Magnitude).Order().ElementAt(steps.Length * 9 / 10);
        double Weight(int bin) => Math.Min(steps[bin].Magnitude, cap) * bin * bin;
        double Drift(int bin) => -steps[bin].Phase / RadiansPerSample(bin);
        int[] bins = [.. Enumerable.Range(1, steps.Length - 1).OrderBy(Drift)];
        double weightLeft = bins.Sum(Weight) / 2;
        int middle = 0;
        for (; middle < bins.Length - 1 && weightLeft > Weight(bins[middle]); middle++)
        {
            weightLeft -= Weight(bins[middle]);
        }

        double driftSamplesPerPeriod = Drift(bins[middle]);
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
