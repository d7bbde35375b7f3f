using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Formats.Hpe;

namespace FsoLink.Experiments;

/// <summary>The axis of signal photons, which takes the place of the SNR where the detector counts.</summary>
internal static class PhotonAxis
{
    private const double FewestPhotons = 1e-3;
    private const double MostPhotons = 1000;

    /// <summary>Why these points do not suit this link's detector. Null if they do.</summary>
    public static string? Problem(SweepOptions options, LinkParts link)
    {
        string axis = "--" + SweepScale.Name(options.Axis);
        return (options.Axis, PhotonChannel.IsCounting(link.Profile)) switch
        {
            (SweepAxis.Photons, false) => $"{axis} needs a photon counter, as in the profile ccsds-hpe.",
            (SweepAxis.Photons, _) when options.Fidelity == Fidelity.Hardware =>
                $"{axis} needs symbol or waveform fidelity, since a bench's light cannot be set.",
            (SweepAxis.Photons, _)
                when options.Points.Any(point => point is not (>= FewestPhotons and <= MostPhotons)) =>
                $"{axis} is out of range. Allowed: {FewestPhotons} to {MostPhotons} in a pulse.",
            (not (SweepAxis.Photons or SweepAxis.DriveLevel), true) =>
                $"A photon counter has no SNR to set, so {axis} does not apply. "
                    + $"Give --photons, or set {PhotonKeys.Detector.Key}=analogue.",
            _ when options.MeasuresInformation && link.Format is HpeDesign =>
                "--information does not apply to HPE. A sweep of --photons gives the capacity.",
            _ => null,
        };
    }

    public static SweepPoint Place(SweepPoint point, LinkParts link, double photons)
    {
        var design = (HpeDesign)link.Format;
        return point with
        {
            SnrDb = double.NaN,
            EbN0Db = double.NaN,
            SignalPhotons = photons,
            BitsPerPhoton = design.BitsPerSymbol / (design.Layout.Repeat * photons),
            CapacityBitsPerPhoton = design.CapacityBitsPerPhoton(photons),
        };
    }
}
