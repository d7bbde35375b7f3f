using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Channels;

/// <summary>The link budget that a profile describes.</summary>
[Experimental("FsoLinkInternal")]
public static class BudgetDesign
{
    internal static SettingUse[] Uses
    {
        get
        {
            Setting[] inputs =
            [
                ChannelKeys.Cn2,
                ChannelKeys.Distance,
                ChannelKeys.Wavelength,
                ChannelKeys.PointingJitter,
                ChannelKeys.PointingBoresight,
                ChannelKeys.PointingBeamRadius,
                ChannelKeys.PointingApertureRadius,
                BudgetKeys.Power,
                BudgetKeys.Visibility,
                BudgetKeys.Attenuation,
                BudgetKeys.OpticsLoss,
                BudgetKeys.Responsivity,
                BudgetKeys.NoiseDensity,
            ];
            return
            [
                .. SettingUse.In(Work.Budget, [.. inputs, BudgetKeys.RequiredSnr]),
                .. SettingUse.In(Work.ReceivedPower, BudgetKeys.Responsivity, BudgetKeys.NoiseDensity),
                .. SettingUse.In(Work.Channel | Work.BothEnds, Condition.Is(ChannelKeys.SnrFromBudget, "true"), inputs),
            ];
        }
    }

    public static LinkBudget Of(LinkProfile profile)
    {
        if (profile.Find(ChannelKeys.Distance) is not { } distance || profile.Find(ChannelKeys.Cn2) is not { } cn2)
        {
            throw new SettingsException(
                $"A budget needs the path, as in --set {ChannelKeys.Distance.Key}=2km --set "
                    + $"{ChannelKeys.Cn2.Key}=1e-14."
            );
        }

        return Of(profile, distance, cn2, ChannelDesign.Pointing(profile));
    }

    internal static LinkBudget Of(LinkProfile profile, double distance, double cn2, PointingGeometry pointing)
    {
        double wavelength = profile.Get(ChannelKeys.Wavelength);
        return new LinkBudget(distance, wavelength, cn2, pointing)
        {
            AttenuationDbPerKm = profile.Find(BudgetKeys.Attenuation)
                ?? LinkBudget.AttenuationDbPerKmAt(profile.Get(BudgetKeys.Visibility), wavelength),
            OpticsLossDb = profile.Get(BudgetKeys.OpticsLoss),
            PowerWatts = profile.Get(BudgetKeys.Power),
            ResponsivityAmpsPerWatt = profile.Get(BudgetKeys.Responsivity),
            NoiseAmpsPerRootHertz = profile.Get(BudgetKeys.NoiseDensity),
            NoiseBandwidthHertz = NoiseBandwidthHertz(profile),
        };
    }

    /// <summary>The SNR when one laser puts this mean power on a photodiode.</summary>
    public static double SnrDbAt(LinkProfile profile, double receivedDbm) =>
        LinkBudget.SnrDbAt(
            receivedDbm,
            profile.Get(BudgetKeys.Responsivity),
            profile.Get(BudgetKeys.NoiseDensity),
            NoiseBandwidthHertz(profile)
        );

    /// <summary>The profile with the budget's SNR written in, if it asks for that.</summary>
    internal static LinkProfile Settle(LinkProfile profile)
    {
        if (!profile.Get(ChannelKeys.SnrFromBudget))
        {
            return profile;
        }

        if (PhotonChannel.IsCounting(profile))
        {
            return new PhotonBudget(profile).Settled();
        }

        return Of(profile).SnrDb is var snrDb && snrDb is >= -50 and <= 300
            ? profile.With(ChannelKeys.Snr, snrDb).With(ChannelKeys.SnrFromBudget, false)
            : throw new SettingsException(
                $"The budget gives an SNR of {snrDb:0.#} dB. Allowed: {ChannelKeys.Snr.Allowed}. "
                    + "'fsolink budget' shows where the light goes."
            );
    }

    private static double NoiseBandwidthHertz(LinkProfile profile)
    {
        if (HpeDesign.Part.IsSelectedBy(profile))
        {
            return 0.5 / HpeDesign.SlotSecondsOf(profile);
        }

        Modulation modulation = SchemePart.Of(profile);
        double samplesPerDimension = modulation.Waveform?.Invoke(1, 1).SamplesPerDimension
            ?? modulation.Symbols.SamplesPerFade;
        return profile.Get(FrontEndKeys.SampleRate) / samplesPerDimension / 2;
    }
}
