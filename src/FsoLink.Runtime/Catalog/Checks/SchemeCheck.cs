using FsoLink.Modem;
using FsoLink.Modem.Schemes.Codebook;

namespace FsoLink.Runtime.Catalog.Checks;

/// <summary>Holds a scheme to its contract.</summary>
internal static class SchemeCheck
{
    private const double MeanTolerance = 0.05;
    private const int DetectedWords = 256;

    // An SNR of 50 dB, which tells apart even 256 levels.
    private const float CleanPrecision = 1e5f;

    public static IEnumerable<string> Faults(IWordScheme scheme)
    {
        if (WordSchemeCode.SizeFault(scheme) is { } fault)
        {
            yield return fault;
            yield break;
        }

        (byte[] Bits, float[] Light)[] words = [.. WordSchemeCode.SampleWords(scheme)];
        if (!words.All(word => word.Light.All(light => light >= 0 && light <= scheme.PeakIntensity * (1 + 1e-6))))
        {
            yield return "Map wrote light that is not from 0 to PeakIntensity.";
            yield break;
        }

        double mean = words.Average(word => word.Light.Average());
        if (Math.Abs(mean - 1) > MeanTolerance)
        {
            yield return FormattableString.Invariant(
                $"The mean light is {mean:0.###}. It must be one, or SNRs are off."
            );
        }

        if (
            !words
                .Zip(WordSchemeCode.SampleWords(scheme))
                .All(pair => pair.First.Light.SequenceEqual(pair.Second.Light))
        )
        {
            yield return "Map gave different light for the same word. It must keep no state.";
        }

        (byte Bit, float Llr)[] detected =
        [
            .. words.Take(DetectedWords).SelectMany(word => word.Bits.Zip(DetectClean(scheme, word.Light))),
        ];
        if (detected.All(pair => pair.Bit == 0 ? pair.Llr < 0 : pair.Llr > 0))
        {
            yield return "Detect has the LLRs' sign the wrong way round. A positive LLR means 0.";
        }
        else if (!detected.All(pair => pair.Bit == 0 ? pair.Llr > 0 : pair.Llr < 0))
        {
            yield return "Detect did not give back the bits of clean words.";
        }

        if (!Detect(scheme, new SlotObservation[scheme.Slots]).All(llr => Math.Abs(llr) < 1e-3))
        {
            yield return "Detect gave LLRs other than zero for a word that never arrived. Weigh them by Precision.";
        }
    }

    private static float[] DetectClean(IWordScheme scheme, float[] light) =>
        Detect(
            scheme,
            [.. light.Chunk(scheme.Lasers).Select(slot => WordSchemeCode.CleanObservation(slot, CleanPrecision))]
        );

    private static float[] Detect(IWordScheme scheme, SlotObservation[] slots)
    {
        float[] llrs = [.. Enumerable.Repeat(float.NaN, scheme.Bits)];
        scheme.Detect(slots, llrs);
        return llrs;
    }
}
