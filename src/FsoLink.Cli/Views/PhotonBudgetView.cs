using System.Text.Json.Nodes;
using FsoLink.Optics;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Views;

/// <summary>What 'fsolink budget' says of a link that counts photons.</summary>
internal sealed class PhotonBudgetView
{
    private readonly LinkProfile _profile;
    private readonly PhotonBudget _budget;
    private readonly double _capacityPhotons;

    public PhotonBudgetView(LinkProfile profile)
    {
        _profile = profile;
        _budget = new PhotonBudget(profile);
        _capacityPhotons = _budget.Format.CapacityPhotons();
    }

    private LinkBudget Light => _budget.Light;

    private double MarginDb => 10 * Math.Log10(_budget.SignalPhotons / _capacityPhotons);

    public JsonObject ToJson()
    {
        (string Name, double Value)[] figures =
        [
            ("beamRadiusMetres", Light.Pointing.BeamRadiusMetres),
            ("atmosphericLossDb", Light.AtmosphericLossDb),
            ("geometricLossDb", Light.GeometricLossDb),
            ("pointingLossDb", Light.PointingLossDb),
            ("opticsLossDb", Light.OpticsLossDb),
            ("totalLossDb", Light.TotalLossDb),
            ("receivedPowerDbm", Light.ReceivedDbm),
            ("photonsPerSecond", _budget.PhotonsPerSecond),
            ("signalPhotons", _budget.SignalPhotons),
            ("capacityPhotons", _capacityPhotons),
            ("marginDb", MarginDb),
            ("payloadBitsPerSecond", _budget.Format.PayloadBitsPerSecond),
        ];
        JsonObject json = JsonOutput.NewResult();
        Array.ForEach(figures, figure => json[figure.Name] = JsonOutput.Number(figure.Value));
        json["profile"] = _profile.ToJsonObject();
        return json;
    }

    public void Write(TextWriter output)
    {
        string beam = Unit.Metres.FormatBriefly(Light.Pointing.BeamRadiusMetres);
        string aperture = _profile.Format(ChannelKeys.PointingApertureRadius);
        string air = Unit.Metres.Format(Light.DistanceMetres);
        string distance =
            _budget.RangeMetres < 1e3 ? $"{_budget.RangeMetres:g6}m" : $"{_budget.RangeMetres / 1e3:#,0.###}km";
        (string Label, string Text)[] rows =
        [
            ("Link", $"{_budget.Format.Description}, {Text.BitRate(_budget.Format.PayloadBitsPerSecond)}"),
            ("Path", $"{distance} at {_profile.Format(ChannelKeys.Wavelength)}"),
            ("Sent", $"{_profile.Format(BudgetKeys.Power)}, or {Light.ReceivedDbm + Light.TotalLossDb:0.0} dBm"),
            ("  Atmosphere", $"{Text.Decibels(Light.AtmosphericLossDb)} in {air} of air"),
            (
                "  Geometry",
                $"{Text.Decibels(Light.GeometricLossDb)} from a beam of {beam} onto an aperture of {aperture} (radii)"
            ),
            ("  Pointing", Text.Decibels(Light.PointingLossDb)),
            ("  Optics", Text.Decibels(Light.OpticsLossDb)),
            ("Received", $"{Light.ReceivedDbm:0.0} dBm, or {_budget.PhotonsPerSecond:g3} photons a second"),
            (
                "Detected",
                $"{_budget.SignalPhotons:g3} photons in a pulse, at an efficiency of "
                    + $"{_profile.Format(PhotonKeys.Efficiency)}"
            ),
            (
                "Margin",
                $"{Text.Decibels(MarginDb)} over capacity, which takes {_capacityPhotons:g3} with "
                    + $"{_profile.Format(PhotonKeys.Background)} in a slot"
            ),
        ];
        Array.ForEach(rows, row => Text.Row(output, row.Label, row.Text));
    }
}
