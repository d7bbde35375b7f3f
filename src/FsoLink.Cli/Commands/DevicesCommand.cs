using System.CommandLine;
using System.Text.Json.Nodes;
using FsoLink.Cli.Views;
using FsoLink.Hardware.FrontEnds.Soapy;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds.Soapy;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class DevicesCommand : FsoCommand
{
    private readonly Argument<string?> _args;
    private readonly ProfileFlags _settings;

    public DevicesCommand(Host host)
        : base(
            "devices",
            "Show what an SDR can do. With none named: the installed modules and the radios on USB. "
                + "It never searches the LAN.",
            host
        )
    {
        _args = Positional(
            "ARGS",
            "A SoapySDR device, as in driver=lime. Default: the one in the settings.",
            required: false
        );
        _settings = new ProfileFlags(this);
    }

    protected override int Execute()
    {
        LinkProfile profile = _settings.Load(null);
        SoapyArguments[] named = Value(_args) is { } text
            ? [new SoapyArguments(text, "The device")]
            :
            [
                .. new[] { SoapyKeys.Args, SoapyKeys.TxArgs, SoapyKeys.RxArgs }
                    .Where(key => profile.Get(key).Length > 0)
                    .DistinctBy(profile.Get)
                    .Select(key => new SoapyArguments(profile.Get(key), key.Key)),
            ];
        TimeSpan limit = TimeSpan.FromSeconds(profile.Get(SoapyKeys.OpenTimeout));
        string[] modules = [.. SoapyLibrary.Modules().Select(path => Path.GetFileName(path))];
        DeviceSurvey[] devices = [.. named.Select(arguments => DeviceSurvey.Of(arguments, limit, Host.Stop))];
        string[] found = named.Length > 0 ? [] : DeviceSurvey.FindOnUsb(limit, Host.Stop);
        Print(
            () => ToJson(modules, found, devices),
            output => Write(output, modules, named.Length > 0 ? null : found, devices)
        );
        return ExitStatus.Done;
    }

    private static JsonObject ToJson(string[] modules, string[] found, DeviceSurvey[] devices)
    {
        static JsonArray Ranges(IEnumerable<SoapyRange> ranges) =>
            JsonOutput.Array(ranges, range => new JsonArray(
                JsonOutput.Number(range.Least),
                JsonOutput.Number(range.Most)
            ));
        JsonObject json = JsonOutput.NewResult();
        json["soapyVersion"] = SoapyLibrary.Version;
        json["modules"] = JsonOutput.Array(modules, module => module);
        json["presets"] = JsonOutput.Array(Presets.FrontEndNames, name => name);
        json["found"] = JsonOutput.Array(found, arguments => arguments);
        json["devices"] = JsonOutput.Array(devices, device => new JsonObject
        {
            ["args"] = device.Arguments,
            ["driver"] = device.Driver,
            ["hardware"] = device.Hardware,
            ["channels"] = JsonOutput.Array(device.Channels, channel => new JsonObject
            {
                ["direction"] = channel.Direction == Direction.Transmit ? "tx" : "rx",
                ["index"] = channel.Index,
                ["fullDuplex"] = channel.IsFullDuplex,
                ["antennas"] = JsonOutput.Array(channel.Antennas, name => name),
                ["sampleRates"] = Ranges(channel.SampleRates),
                ["frequencies"] = Ranges(channel.Frequencies),
                ["gains"] = Ranges([channel.Gain]),
            }),
        });
        return json;
    }

    private static void Write(TextWriter output, string[] modules, string[]? found, DeviceSurvey[] devices)
    {
        static string OrNone(string text) => text.Length == 0 ? "not stated" : text;
        Text.Row(
            output,
            "SoapySDR",
            $"{SoapyLibrary.Version}; modules: {(modules.Length == 0 ? "none" : string.Join(", ", modules))}"
        );
        if (found is not null)
        {
            Text.Row(output, "Presets", string.Join(", ", Presets.FrontEndNames));
            Array.ForEach(found.Length > 0 ? found : ["none"], arguments => Text.Row(output, "On USB", arguments));
            output.WriteLine(
                "\nName a device to see what it can do, as in: fsolink devices driver=redpitaya,addr=ADDRESS"
            );
        }

        foreach (DeviceSurvey device in devices)
        {
            Text.Row(
                output,
                "Device",
                $"{device.Arguments}: {device.Driver}, "
                    + $"{device.Hardware}{(device.Channels.Length == 0 ? "; it has no channels" : "")}"
            );
            foreach (ChannelSurvey channel in device.Channels)
            {
                Text.Row(
                    output,
                    $"{channel.Direction} {channel.Index}",
                    $"{(channel.IsFullDuplex ? "full" : "half")} duplex; antennas: "
                        + $"{OrNone(string.Join(", ", channel.Antennas))}"
                );
                Text.Row(output, "  rates", OrNone(RangeText.Describe(channel.SampleRates, "S/s")));
                Text.Row(output, "  frequencies", OrNone(RangeText.Describe(channel.Frequencies, "Hz")));
                Text.Row(output, "  gain", RangeText.Describe([channel.Gain], "dB"));
            }
        }
    }
}
