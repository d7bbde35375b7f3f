using FsoLink.Captures;
using FsoLink.Captures.Pipes;
using FsoLink.Hardware.FrontEnds.Streams;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds.Soapy;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.FrontEnds.Streams;

/// <summary>The streams of samples that carry a profile's waveform.</summary>
[Experimental("FsoLinkInternal")]
public sealed class StreamDesign(LinkProfile profile, LightShape light)
{
    internal static FrontEndPart Part => new("stream", Prepare, StreamKeys.Uses) { Describe = NameEnds };

    internal PipeLimits Limits { get; init; } =
        new(profile.Time(StreamKeys.ConnectTimeout), profile.Time(FrontEndKeys.StreamTimeout));

    /// <param name="text">A FIFO or a TCP address.</param>
    /// <param name="source">The setting or flag that gave it.</param>
    public static PipeAddress ParseAddress(string text, string source)
    {
        if (!StandardAddress.IsOutput(text) && PipeAddress.Parse(text) is { } address)
        {
            return address;
        }

        string hint = File.Exists(text) ? "That is no FIFO of its own." : "Make a FIFO with mkfifo.";
        throw new SettingsException(
            $"{source} cannot be '{Setting.Shorten(text)}'. Allowed: {PipeAddress.Allowed}. {hint}"
        );
    }

    /// <summary>A channel for each laser.</summary>
    internal StreamPort DrivePort(PipeAddress address) =>
        new(address, Type(light.Drive.IsComplex || FrontEndKeys.IsOnSubcarrier(profile)), light.Drive.Channels, Limits);

    /// <summary>A channel for each aperture.</summary>
    internal StreamPort ReceivePort(PipeAddress address) =>
        new(address, Type(FrontEndKeys.IsOnSubcarrier(profile)), light.Apertures, Limits);

    private static FrontEndPlan Prepare(FrontEndRequest request)
    {
        LinkProfile profile = request.Profile;
        RefuseDevice(profile, SoapyKeys.TxArgs, StreamKeys.Tx);
        RefuseDevice(profile, SoapyKeys.RxArgs, StreamKeys.Rx);
        var design = new StreamDesign(profile, request.Light);
        double mostDelaySamples = profile.Get(FrontEndKeys.MaxLatency) * request.SampleRate;
        var plan = new StreamPlan(
            request.Role == LinkRole.Receive ? null : design.DrivePort(Address(profile, StreamKeys.Tx, "rx")),
            request.Role == LinkRole.Transmit ? null : design.ReceivePort(Address(profile, StreamKeys.Rx, "tx")),
            request.SampleRate
        )
        {
            IsPaced = !request.Unpaced,
            ListenSamples = (long)mostDelaySamples,
            EndsWithPeer = request.IsTwoWay,
        };
        return new FrontEndPlan(_ => new StreamFrontEnd(plan, request.BlockSamples))
        {
            Lasers = request.Light.Lasers,
            MostDelaySamples = mostDelaySamples,
            TailSamples = StreamPlan.TailSamples,
        };
    }

    private static void RefuseDevice(LinkProfile profile, Setting<string> device, Setting<string> end)
    {
        if (profile.Get(device).Length > 0)
        {
            throw new SettingsException(
                $"{device.Key} names an SDR, but {FrontEndKeys.Kind.Key} is stream. "
                    + $"Set {end.Key} instead, to {PipeAddress.Allowed}."
            );
        }
    }

    private static PipeAddress Address(LinkProfile profile, Setting<string> end, string roleWithout) =>
        profile.Get(end) is { Length: > 0 } text
            ? ParseAddress(text, end.Key)
            : throw new SettingsException(
                $"A stream needs {end.Key}, unless this is --role {roleWithout}. Allowed: {PipeAddress.Allowed}."
            );

    private static string NameEnds(LinkProfile profile)
    {
        string End(string direction, Setting<string> end) =>
            profile.Get(end) is { Length: > 0 } address ? $" {direction} {address}" : "";
        return $"stream{End("to", StreamKeys.Tx)}{End("from", StreamKeys.Rx)}";
    }

    private SampleType Type(bool needsComplex)
    {
        string text = profile.Get(StreamKeys.SampleType);
        SampleType? type = text.Length == 0 ? SampleType.Float32(needsComplex) : TypeNames.Parse(text);
        profile.Require(StreamKeys.SampleType, type is not null, SampleType.Allowed);
        profile.Require(
            StreamKeys.SampleType,
            type!.IsComplex || !needsComplex,
            "a complex type, as in ci16_le, since this waveform has an I and a Q"
        );
        return type;
    }
}
