using FsoLink.Optics;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The link budget that a profile describes.</summary>
internal static class BudgetDesign
{
    public static LinkBudget Of(LinkProfile profile)
    {
        if (profile.Find(Keys.Distance) is not { } distance || profile.Find(Keys.Cn2) is not { } cn2)
        {
            throw new SettingsException(
                $"A budget needs the path, as in --set {Keys.Distance.Key}=2km --set {Keys.Cn2.Key}=1e-14."
            );
        }

        Modulation modulation = Modulations.Of(profile);
        double wavelength = profile.Get(Keys.Wavelength);
        double samplesPerDimension = modulation.Waveform?.Invoke(1, 1).SamplesPerDimension
            ?? modulation.Symbols.SamplesPerFade;
        return new LinkBudget(distance, wavelength, cn2, ChannelDesign.Pointing(profile))
        {
            AttenuationDbPerKm = profile.Find(Keys.Attenuation)
                ?? LinkBudget.AttenuationDbPerKmAt(profile.Get(Keys.Visibility), wavelength),
            OpticsLossDb = profile.Get(Keys.OpticsLoss),
            PowerWatts = profile.Get(Keys.Power),
            ResponsivityAmpsPerWatt = profile.Get(Keys.Responsivity),
            NoiseAmpsPerRootHertz = profile.Get(Keys.NoiseDensity),
            NoiseBandwidthHertz = profile.Get(Keys.SampleRate) / samplesPerDimension / 2,
        };
    }

    /// <summary>The profile with the budget's SNR written in, if it asks for that.</summary>
    public static LinkProfile Settle(LinkProfile profile) =>
        !profile.Get(Keys.SnrFromBudget) ? profile
        : Of(profile).SnrDb is var snrDb && snrDb is >= -50 and <= 300
            ? profile.With(Keys.Snr, snrDb).With(Keys.SnrFromBudget, false)
        : throw new SettingsException(
            $"The budget gives an SNR of {snrDb:0.#} dB. Allowed: {Keys.Snr.Allowed}. "
                + "'fsolink budget' shows where the light goes."
        );
}
