using FsoLink.Modem;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Formats;
using MathNet.Numerics.Distributions;

namespace FsoLink.Experiments.Studies;

internal static class ClosedForm
{
    /// <summary>
    /// The bit error rate against the SNR in dB, E[Q(h sqrt(SNR))], for uncoded OOK or BPSK with known fades and no
    /// pointing error. Otherwise null.
    /// </summary>
    public static Func<double, double>? Ber(LinkParts link)
    {
        const double Step = 0.01;
        if (
            link.Format is not Version1Design { Coding.Symbols: BinarySymbolModel }
            || link.Profile.Get(CodeKeys.Kind) != "none"
            || IdealReceiver.Knowledge(link.Profile) != FadeKnowledge.Known
            || link.Profile.Get(ChannelKeys.PointingJitter) > 0
            || link.Profile.Get(ChannelKeys.PathGains).Length > 0
        )
        {
            return null;
        }

        float[] sigmas = [.. Enumerable.Range(-700, 1401).Select(step => (float)(step * Step))];
        float[] gains = [.. sigmas];
        if (link.Channel.OpticalTurbulence is { } law)
        {
            law.Map(gains);
        }
        else
        {
            Array.Fill(gains, 1);
        }

        return snrDb =>
            sigmas
                .Zip(gains, (sigma, gain) =>
                    Step * Normal.PDF(0, 1, sigma) * Normal.CDF(0, 1, -gain * Math.Pow(10, snrDb / 20))
                )
                .Sum();
    }
}
