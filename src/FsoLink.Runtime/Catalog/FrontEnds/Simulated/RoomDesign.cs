using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Catalog.FrontEnds.Simulated.RoomKeys;

namespace FsoLink.Runtime.Catalog.FrontEnds.Simulated;

/// <summary>The interference that a profile describes.</summary>
internal static class RoomDesign
{
    private const double FlickerHertz = 100;
    private const int MostLines = 16;
    private const int MostPeak = 10_000;

    // A converter's filter lets no edge be quicker.
    private const double ShortestRiseSamples = 1;

    public static RoomModel Model(LinkProfile profile)
    {
        double rate = profile.Get(FrontEndKeys.SampleRate);
        bool isBaseband = !FrontEndKeys.IsOnSubcarrier(profile);
        double PerSample(Setting<double> setting) => FractionOfRate(profile, setting, profile.Get(setting));
        return new RoomModel
        {
            Lines = [.. Harmonics(profile)],
            Modulation = profile.Get(ModulationDepth) is > 0 and var depth
                ? new(depth, PerSample(ModulationRate))
                : default,
            Wander = profile.Get(WanderPpm) is > 0 and var ppm ? new(ppm * 1e-6, PerSample(WanderRate)) : default,
            Flicker = new LineModel(FlickerHertz / rate, isBaseband ? profile.Get(FlickerPeak) : 0),
            Lamp =
                isBaseband && profile.Get(LampRate) > 0
                    ? new LampModel(
                        PerSample(LampRate),
                        profile.Get(LampHeight),
                        profile.Get(LampDuty),
                        Math.Max(ShortestRiseSamples, profile.Get(LampRise) * rate)
                    )
                    : null,
            Impulses =
                profile.Get(ImpulseRate) > 0
                    ? new ImpulseModel(
                        PerSample(ImpulseRate),
                        profile.Get(ImpulsePeak),
                        profile.Get(ImpulseDecay) * rate,
                        PerSample(ImpulseRing)
                    )
                    : null,
        };
    }

    /// <summary>A setting's frequency in cycles per sample. It must lie within the converter's band.</summary>
    public static double FractionOfRate(LinkProfile profile, Setting setting, double hertz)
    {
        double rate = profile.Get(FrontEndKeys.SampleRate);
        profile.Require(
            setting,
            Math.Abs(hertz) < rate / 2,
            $"under {Unit.Hertz.Format(rate / 2)} at this sample rate"
        );
        return hertz / rate;
    }

    private static double[] Frequencies(LinkProfile profile)
    {
        string[] items = profile
            .Get(Lines)
            .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        double?[] values = Array.ConvertAll(items, Unit.Hertz.Parse);
        profile.Require(Lines, values.All(value => value is not null), "frequencies separated by commas");
        return Array.ConvertAll(values, value => value!.Value);
    }

    private static IEnumerable<LineModel> Harmonics(LinkProfile profile)
    {
        double[] frequencies = Frequencies(profile);
        double[] peaks = profile.FindList(LinePeaks) ?? [];
        profile.Require(LinePeaks, peaks.All(peak => peak is >= 0 and <= MostPeak), $"0 to {MostPeak}");
        profile.Require(Lines, frequencies.Length <= MostLines, $"up to {MostLines} lines");
        profile.Require(
            LinePeaks,
            frequencies.Length == 0 || peaks.Length <= 1 || peaks.Length == frequencies.Length,
            $"one value, or one for each of {Lines.Key}"
        );
        for (int line = 0; line < frequencies.Length; line++)
        {
            double fundamental = FractionOfRate(profile, Lines, frequencies[line]);
            double peak = peaks.Length == 0 ? 1 : peaks[Math.Min(line, peaks.Length - 1)];
            for (int order = 1; order <= profile.Get(LineHarmonics) && Math.Abs(order * fundamental) < 0.5; order++)
            {
                yield return new LineModel(order * fundamental, peak / order);
            }
        }
    }
}
