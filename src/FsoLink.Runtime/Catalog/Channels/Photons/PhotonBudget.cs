using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Channels.Photons;

/// <summary>From a laser's mean power to the photons that a counter detects in a pulse.</summary>
[Experimental("FsoLinkInternal")]
public sealed class PhotonBudget
{
    private const double PlanckTimesLightSpeed = 6.62607015e-34 * 299_792_458;

    private readonly LinkProfile _profile;

    public PhotonBudget(LinkProfile profile)
    {
        _profile = profile;
        Format = new HpeDesign(HpeDesign.Settle(profile));
        double? airMetres = profile.Find(ChannelKeys.Distance);
        double? rangeMetres = profile.Find(PhotonKeys.Range);
        RangeMetres = rangeMetres
            ?? airMetres
            ?? throw new SettingsException(
                $"A budget needs the path, as in --set {PhotonKeys.Range.Key}=384400km for space, "
                    + $"or --set {ChannelKeys.Distance.Key}=2km for air."
            );
        profile.Require(ChannelKeys.Distance, !(airMetres > RangeMetres), $"up to {PhotonKeys.Range.Key}");

        PointingGeometry pointing = ChannelDesign.Pointing(profile);
        double beamRadius = rangeMetres * profile.Get(PhotonKeys.Divergence) ?? pointing.BeamRadiusMetres;
        Light = BudgetDesign.Of(
            profile,
            airMetres ?? 0,
            profile.Find(ChannelKeys.Cn2) ?? 0,
            pointing with
            {
                BeamRadiusMetres = beamRadius,
            }
        );
    }

    public HpeDesign Format { get; }

    public double RangeMetres { get; }

    /// <summary>The losses and the received power. Its SNR is a photodiode's, and does not apply.</summary>
    public LinkBudget Light { get; }

    /// <summary>That reach the counter, on average.</summary>
    public double PhotonsPerSecond =>
        Math.Pow(10, Light.ReceivedDbm / 10 - 3) * Light.WavelengthMetres / PlanckTimesLightSpeed;

    /// <summary>That are detected in a pulse, which has all the light of its symbol's time.</summary>
    public double SignalPhotons =>
        PhotonsPerSecond * _profile.Get(PhotonKeys.Efficiency) * Format.Layout.SymbolSlots * Format.SlotSeconds;

    /// <summary>The profile with the budget's photons written in.</summary>
    internal LinkProfile Settled() =>
        SignalPhotons <= 1000
            ? _profile.With(PhotonKeys.Signal, SignalPhotons).With(ChannelKeys.SnrFromBudget, false)
            : throw new SettingsException(
                $"The budget gives {SignalPhotons:g3} photons in a pulse. Allowed: {PhotonKeys.Signal.Allowed}. "
                    + "'fsolink budget' shows where the light goes."
            );
}
