using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Dsp;
using FsoLink.Optics.Fading;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.FrontEnds;

namespace FsoLink.Native;

/// <summary>Anything that fills the caller's buffer with floats: a transmitter, fades, or a sample file.</summary>
internal sealed unsafe class SourceExports(SourceExports.Fill fill, Func<JsonObject> describe, IDisposable? owned)
    : IDescribed,
        IDisposable
{
    private readonly Fill _fill = fill;

    /// <summary>Returns the samples per channel.</summary>
    public delegate int Fill(Span<float> values);

    public JsonObject Describe() => describe();

    public void Dispose() => owned?.Dispose();

    [UnmanagedCallersOnly(EntryPoint = "fsolink_transmitter_open")]
    public static int OpenTransmitter(long profile, long frames, byte* data, long bytes, long* handle) =>
        Boundary.Open(handle, () =>
        {
            LinkProfile link = ProfileExports.Of(profile);
            LinkTransmitter transmitter = data is null
                ? new(link, frames)
                : new(link, new UnmanagedMemoryStream(data, bytes));
            return new SourceExports(
                transmitter.Read,
                () => Shape(transmitter.Layout, transmitter.SampleRate),
                transmitter
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "fsolink_fading_open")]
    public static int OpenFading(long profile, ulong seed, long* handle) => Boundary.Open(handle, () =>
        {
            LinkProfile link = ProfileExports.Of(profile);
            IFading fading = Link.CreateFading(link, seed);
            int Draw(Span<float> gains)
            {
                fading.Fill(gains);
                return gains.Length;
            }

            return new SourceExports(
                Draw,
                () => Shape(new SampleLayout(1, IsComplex: false), link.Get(FrontEndKeys.SampleRate)),
                owned: null
            );
        });

    [UnmanagedCallersOnly(EntryPoint = "fsolink_capture_open")]
    public static int OpenCapture(byte* path, byte* json, long* handle) => Boundary.Open(handle, () =>
        {
            var given = new Options(json, "rate", "type", "channels", "variables", "timeColumn", "decimalComma");
            var options = new CaptureOptions
            {
                SampleRate = given.Number("rate"),
                Type = given.Text("type"),
                Channels = given.Small("channels"),
                Variables = given.Texts("variables") ?? [],
                TimeColumn = given.Small("timeColumn"),
                DecimalComma = given.Flag("decimalComma"),
            };
            CaptureReader reader = CaptureReader.Open(Boundary.Text(path), options);
            return new SourceExports(reader.Read, () => DescribeCapture(reader), reader);
        });

    [UnmanagedCallersOnly(EntryPoint = "fsolink_read")]
    public static int Read(long handle, float* values, long room, long* samples) =>
        Boundary.Use<SourceExports>(handle, self =>
            *samples = self._fill(new Span<float>(values, Boundary.Length(room)))
        );

    private static JsonObject Shape(SampleLayout layout, double? sampleRate) =>
        new()
        {
            ["channels"] = layout.Channels,
            ["complex"] = layout.IsComplex,
            ["sampleRate"] = sampleRate,
        };

    private static JsonObject DescribeCapture(CaptureReader reader)
    {
        JsonObject json = Shape(new SampleLayout(reader.Channels, reader.IsComplex), reader.SampleRate);
        json["format"] = reader.Format;
        json["samples"] = reader.Samples;
        json["notes"] = JsonOutput.Array(reader.Notes, note => note);
        json["profile"] = reader.Info.Link is { } link ? JsonNode.Parse(link.Profile.GetRawText()) : null;
        return json;
    }
}
