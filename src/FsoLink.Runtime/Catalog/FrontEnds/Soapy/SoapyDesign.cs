using FsoLink.Hardware.FrontEnds.Soapy;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.FrontEnds.Soapy;

/// <summary>The SDRs that a profile describes.</summary>
internal sealed class SoapyDesign(LinkProfile profile)
{
    public static FrontEndPart Part => new("soapy", Prepare, SoapyKeys.Uses) { Describe = NameDevices };

    public SoapyPlan Plan(LinkRole role, int lasers, int apertures = 1)
    {
        if (
            role != LinkRole.Receive
            && profile.Get(SoapyKeys.TxChannels) is { Length: > 0 } channels
            && Indices(SoapyKeys.TxChannels, lasers).Length % lasers != 0
        )
        {
            throw new SettingsException(
                $"{SoapyKeys.TxChannels.Key} cannot be {channels}. Allowed: "
                    + $"one channel for each of the scheme's {lasers} lasers."
            );
        }

        profile.Require(
            SoapyKeys.RxChannels,
            role == LinkRole.Transmit || Indices(SoapyKeys.RxChannels, apertures).Length >= apertures,
            $"a channel for each of the {apertures} apertures"
        );
        return new SoapyPlan(
            role == LinkRole.Receive
                ? null
                : Port(
                    Direction.Transmit,
                    SoapyKeys.TxArgs,
                    Indices(SoapyKeys.TxChannels, lasers),
                    SoapyKeys.TxGain,
                    SoapyKeys.TxAntenna,
                    SoapyKeys.TxMapping
                ),
            role == LinkRole.Transmit
                ? null
                : Port(
                    Direction.Receive,
                    SoapyKeys.RxArgs,
                    Indices(SoapyKeys.RxChannels, apertures),
                    SoapyKeys.RxGain,
                    SoapyKeys.RxAntenna,
                    SoapyKeys.RxMapping
                ),
            profile.Get(FrontEndKeys.SampleRate),
            profile.Get(FrontEndKeys.Frequency),
            profile.Find(SoapyKeys.Bandwidth)
        )
        {
            OpenTimeout = profile.Time(SoapyKeys.OpenTimeout),
            StreamTimeout = profile.Time(FrontEndKeys.StreamTimeout),
            MaxLatency = profile.Time(FrontEndKeys.MaxLatency),
        };
    }

    private static FrontEndPlan Prepare(FrontEndRequest request)
    {
        if (request.Unpaced)
        {
            throw new SettingsException("--unpaced is for the simulated bench. An SDR keeps its own time.");
        }

        SoapyPlan plan = new SoapyDesign(request.Profile).Plan(
            request.Role,
            request.Light.Lasers,
            request.Light.Apertures
        );
        return new FrontEndPlan(cancellation => new SoapyFrontEnd(plan, request.BlockSamples, cancellation))
        {
            Lasers = plan.Transmit?.Channels.Length ?? 0,
            MostDelaySamples = plan.MaxLatency.TotalSeconds * request.SampleRate,
        };
    }

    private static string NameDevices(LinkProfile profile) =>
        string.Join(" and ", SoapyKeys.Devices.Select(profile.Get).Where(arguments => arguments.Length > 0));

    private int[] Indices(Setting<string> setting, int countIfUnset)
    {
        string text = profile.Get(setting);
        int[] indices =
            text.Length == 0
                ? [.. Enumerable.Range(0, countIfUnset)]
                : Array.ConvertAll(text.Split(','), item =>
                    Unit.None.Parse(item) is >= 0 and < 64 and var index && double.IsInteger(index) ? (int)index : -1
                );
        return indices.Contains(-1) || indices.Distinct().Count() < indices.Length
            ? throw new SettingsException(
                $"{setting.Key} cannot be '{Setting.Shorten(text)}'. Allowed: "
                    + "different channel numbers from 0 to 63, as in 0,1."
            )
            : indices;
    }

    private SoapyPort Port(
        Direction direction,
        Setting<string> ownArgs,
        int[] channels,
        Setting<double> gain,
        Setting<string> antenna,
        Setting<string> mapping
    )
    {
        Setting<string> args = profile.Get(ownArgs).Length > 0 ? ownArgs : SoapyKeys.Args;
        return new SoapyPort(
            direction,
            new SoapyArguments(profile.Get(args), args.Key),
            channels,
            profile.Find(gain),
            profile.Get(antenna),
            profile.Get(mapping)
        );
    }
}
