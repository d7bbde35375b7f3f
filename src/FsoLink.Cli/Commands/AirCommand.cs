using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using FsoLink.Captures.Pipes;
using FsoLink.Cli.Views;
using FsoLink.Hardware.FrontEnds.Streams;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Streams;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Cli.Commands;

internal sealed class AirCommand : FsoCommand
{
    private readonly Argument<string?> _profile;
    private readonly ProfileFlags _settings;
    private readonly Option<string?> _in;
    private readonly Option<string?> _out;
    private readonly Option<string?> _type;
    private readonly Option<string?> _seed;

    public AirCommand(Host host)
        : base("air", "Pass a stream of drive samples through the simulated bench, as a filter.", host)
    {
        _profile = Positional("PROFILE", ProfileFlags.ProfileHelp, required: false);
        _settings = new ProfileFlags(this);
        _in = Flag("--in", "STREAM", $"The drive: - for standard input (the default); {PipeAddress.Allowed}.");
        _out = Flag("--out", "STREAM", "The received samples, likewise. Default: standard output.");
        _type = Flag("--type", "TYPE", "The samples' type, as in ri16_le. Default: 32-bit floats.");
        _seed = Flag("--seed", "N", "Seed the simulated fading and noise.");
    }

    protected override int Execute()
    {
        LinkProfile profile = _settings.Load(Value(_profile));
        _settings.WarnOfUnused(
            Work.BothEnds | Work.Channel | Work.FrontEnd,
            profile.With(FrontEndKeys.Kind, "simulated"),
            profile.With(FrontEndKeys.Kind, "stream")
        );
        if (CaptureFlags.Type(this, _type) is { } type)
        {
            profile = profile.With(StreamKeys.SampleType, type.ToString());
        }

        var link = new LinkParts(profile, cancellation: Host.Stop);
        string input = Value(_in) ?? "-";
        string output = Value(_out) ?? "-";
        PipeAddress to = PipeFlags.Output(Host, output) ?? StreamDesign.ParseAddress(output, _out.Name);
        PipeAddress from = PipeFlags.Input(Host, input) ?? StreamDesign.ParseAddress(input, _in.Name);
        ulong seed = Seed(_seed) ?? LiveSession.DrawSeed();
        AirReport report = AirSession.Run(link, from, to, seed, Host.Stop);
        PipeFlags.Print(this, output, () => ToJson(link, report, seed), writer => Write(writer, link, report, seed));
        return report.Fault is { } fault ? ExitStatus.Report(fault, Host) : ExitStatus.Done;
    }

    private static JsonObject ToJson(LinkParts link, AirReport report, ulong seed)
    {
        static JsonObject Describe(StreamPort port, long samples) =>
            new()
            {
                ["datatype"] = port.Type.ToString(),
                ["channels"] = port.Channels,
                ["samples"] = samples,
            };

        JsonObject json = JsonOutput.NewResult();
        json["seed"] = seed;
        json["sampleRate"] = link.SampleRate;
        json["input"] = Describe(report.Input, report.SamplesIn);
        json["output"] = Describe(report.Output, report.SamplesOut);
        json["ending"] = JsonNamingPolicy.CamelCase.ConvertName(report.Ending.ToString());
        return json;
    }

    private static void Write(TextWriter output, LinkParts link, AirReport report, ulong seed)
    {
        static string Describe(StreamPort port, long samples) =>
            Text.Printable($"{port.Address.Name}: {samples:n0} samples of {port.Channels} x {port.Type}");

        string ending = report.Ending switch
        {
            AirEnding.InputClosed => "the input ended",
            AirEnding.OutputClosed => "the output's reader left",
            AirEnding.Stalled => "a peer stalled",
            _ => "it was stopped",
        };
        double seconds = report.SamplesIn / link.SampleRate;
        string detector = PhotonChannel.DescribeDetector(link.Profile);
        Text.Row(output, "Channel", $"simulated, {detector}, {link.Channel.Description} (--seed {seed})");
        Text.Row(output, "In", Describe(report.Input, report.SamplesIn));
        Text.Row(output, "Out", Describe(report.Output, report.SamplesOut));
        Text.Row(output, "Signal", $"{Text.Seconds(seconds)} at {Text.SampleRate(link.SampleRate)}, until {ending}");
    }
}
