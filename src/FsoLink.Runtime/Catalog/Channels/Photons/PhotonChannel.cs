using FsoLink.Optics;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Channels.Photons;

/// <summary>The photon counter that a profile describes.</summary>
[Experimental("FsoLinkInternal")]
public static class PhotonChannel
{
    internal static Condition Counts { get; } =
        new($"{FrameKeys.Format.Key} is {HpeDesign.Name} and {PhotonKeys.Detector.Key} is counting", IsCounting);

    internal static Condition IsAnalogue { get; } = new("the detector is analogue", profile => !IsCounting(profile));

    internal static SettingUse[] Uses
    {
        get
        {
            Condition fromBudget = Condition.Is(ChannelKeys.SnrFromBudget, "true");
            Condition hasRange = Condition.IsSet(PhotonKeys.Range);
            return
            [
                .. SettingUse.In(Work.Channel | Work.Budget, PhotonKeys.Detector),
                .. SettingUse.In(
                    Work.Channel,
                    Counts.And(Condition.IsUnset(ChannelKeys.SnrFromBudget)),
                    PhotonKeys.Signal
                ),
                .. SettingUse.In(Work.Channel | Work.Budget, Counts, PhotonKeys.Background),
                .. SettingUse.In(Work.Channel, Counts, PhotonKeys.DeadTime, PhotonKeys.Jitter),
                .. SettingUse.In(Work.Budget, Counts, PhotonKeys.Range, PhotonKeys.Efficiency),
                .. SettingUse.In(Work.Budget, Counts.And(hasRange), PhotonKeys.Divergence),
                .. SettingUse.In(Work.Channel, Counts.And(fromBudget), PhotonKeys.Range, PhotonKeys.Efficiency),
                .. SettingUse.In(Work.Channel, Counts.And(fromBudget).And(hasRange), PhotonKeys.Divergence),
            ];
        }
    }

    public static bool IsCounting(LinkProfile profile) =>
        profile.Get(FrameKeys.Format) == HpeDesign.Name
        && (
            profile.FindText(PhotonKeys.Detector) is { } detector
                ? detector == "counting"
                : !FrontEndKeys.IsOnSubcarrier(profile)
        );

    /// <summary>The simulated detector's signal and noise in a few words.</summary>
    public static string DescribeDetector(LinkProfile profile) =>
        IsCounting(profile)
            ? $"{profile.Get(PhotonKeys.Signal):g4} photons in a pulse and "
                + $"{profile.Format(PhotonKeys.Background)} in a slot"
                + DescribeFaults(profile)
            : $"SNR {profile.Get(ChannelKeys.Snr):0.##} dB";

    /// <summary>The counter's dead time and jitter, each after a comma. Empty if it has neither.</summary>
    public static string DescribeFaults(LinkProfile profile) =>
        (profile.Get(PhotonKeys.DeadTime) > 0 ? $", dead time {profile.Format(PhotonKeys.DeadTime)}" : "")
        + (profile.Get(PhotonKeys.Jitter) > 0 ? $", jitter {profile.Format(PhotonKeys.Jitter)}" : "");

    /// <summary>Null for an analogue detector.</summary>
    /// <param name="profile">The settings.</param>
    /// <param name="samplesPerSlot">Of the light that it will be given.</param>
    /// <param name="pulseIntensity">Likewise.</param>
    public static PhotonCounterModel? Counter(LinkProfile profile, double samplesPerSlot, double pulseIntensity)
    {
        if (!IsCounting(profile))
        {
            return null;
        }

        double slotSeconds = HpeDesign.SlotSecondsOf(profile);
        profile.Require(PhotonKeys.Detector, !FrontEndKeys.IsOnSubcarrier(profile), "analogue on a subcarrier");
        profile.Require(
            PhotonKeys.Jitter,
            profile.Get(PhotonKeys.Jitter) <= slotSeconds,
            $"up to a slot, which is {Unit.Seconds.Format(slotSeconds)}"
        );
        return new PhotonCounterModel(
            profile.Get(PhotonKeys.Signal) / pulseIntensity / samplesPerSlot,
            profile.Get(PhotonKeys.Background) / samplesPerSlot,
            profile.Get(PhotonKeys.DeadTime) / slotSeconds * samplesPerSlot,
            profile.Get(PhotonKeys.Jitter) / slotSeconds * samplesPerSlot
        );
    }
}
