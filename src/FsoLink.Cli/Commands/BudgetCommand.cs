using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Optics;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class BudgetCommand : FsoCommand
{
    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;

    public BudgetCommand(Host host)
        : base(
            "budget",
            "Work out a path's turbulence, losses, SNR and outage, or its photons, from the channel.* and "
                + "budget.* settings.",
            host
        )
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
    }

    protected override int Execute()
    {
        LinkProfile profile = _settings.Load(Value(_profile));
        if (PhotonChannel.IsCounting(profile))
        {
            var view = new PhotonBudgetView(profile);
            _settings.WarnOfUnused(Work.Budget, profile);
            Print(view.ToJson, view.Write);
            return ExitStatus.Done;
        }

        LinkBudget budget = BudgetDesign.Of(profile);
        _settings.WarnOfUnused(Work.Budget, profile);
        double requiredDb = profile.Get(BudgetKeys.RequiredSnr);
        double outage = budget.Outage(new ChannelDesign(profile).OpticalTurbulence, requiredDb);
        JsonObject json = JsonOutput.NewResult();
        foreach (
            (string name, double value) in new[]
            {
                ("rytovVariance", budget.RytovVariance),
                ("coherenceRadiusMetres", budget.CoherenceRadiusMetres),
                ("coherenceLengthMetres", budget.CoherenceLengthMetres),
                ("atmosphericLossDb", budget.AtmosphericLossDb),
                ("geometricLossDb", budget.GeometricLossDb),
                ("pointingLossDb", budget.PointingLossDb),
                ("opticsLossDb", budget.OpticsLossDb),
                ("totalLossDb", budget.TotalLossDb),
                ("receivedPowerDbm", budget.ReceivedDbm),
                ("noiseBandwidthHz", budget.NoiseBandwidthHertz),
                ("snrDb", budget.SnrDb),
                ("outageProbability", outage),
            }
        )
        {
            json[name] = JsonOutput.Number(value);
        }

        json["profile"] = profile.ToJsonObject();
        Print(
            () => json,
            output =>
            {
                Text.Row(
                    output,
                    "Path",
                    $"{profile.Format(ChannelKeys.Distance)} at {profile.Format(ChannelKeys.Wavelength)}, Cn2 "
                        + $"{profile.Format(ChannelKeys.Cn2)}"
                );
                Text.Row(
                    output,
                    "Turbulence",
                    $"Rytov variance {budget.RytovVariance:g4}, coherence length "
                        + $"{budget.CoherenceLengthMetres * 100:0.0} cm"
                );
                Text.Row(
                    output,
                    "Sent",
                    $"{profile.Format(BudgetKeys.Power)}, or {budget.ReceivedDbm + budget.TotalLossDb:0.0} dBm"
                );
                Text.Row(
                    output,
                    "  Atmosphere",
                    $"{Text.Decibels(budget.AtmosphericLossDb)} at {budget.AttenuationDbPerKm:g3} dB/km"
                );
                Text.Row(
                    output,
                    "  Geometry",
                    $"{Text.Decibels(budget.GeometricLossDb)} from a beam of "
                        + $"{profile.Format(ChannelKeys.PointingBeamRadius)} onto an aperture of "
                        + $"{profile.Format(ChannelKeys.PointingApertureRadius)} (radii)"
                );
                Text.Row(output, "  Pointing", Text.Decibels(budget.PointingLossDb));
                Text.Row(output, "  Optics", Text.Decibels(budget.OpticsLossDb));
                Text.Row(output, "Received", $"{budget.ReceivedDbm:0.0} dBm");
                Text.Row(
                    output,
                    "SNR",
                    $"{Text.Decibels(budget.SnrDb)} in {Unit.Hertz.Format(budget.NoiseBandwidthHertz)}"
                );
                Text.Row(
                    output,
                    "Outage",
                    $"below {Text.Decibels(requiredDb)} for "
                        + $"{(outage < 1e-11 ? "under 1e-11" : Text.Rate(outage))} of the time, on one path"
                );
            }
        );
        return ExitStatus.Done;
    }
}
