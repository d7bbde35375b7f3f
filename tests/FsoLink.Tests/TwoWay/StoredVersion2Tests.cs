using System.Text.Json.Nodes;
using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Tests.TwoWay;

/// <summary>What was stored when version 2 frames were new. The files are never made again.</summary>
public sealed class StoredVersion2Tests : IDisposable
{
    private static readonly string Note = string.Concat(Enumerable.Repeat("Light that talks back. ", 60));

    private readonly Scratch _scratch = new();

    [Fact]
    public void AOneWayFileIsReceivedAndIsSentTheSameToday()
    {
        Tool.Run("replay", Sample("one-way.sigmf-meta"), "--receive", _scratch["got"]).Expect(0);
        Assert.Equal(Note, File.ReadAllText(_scratch["got"]));

        Tool.Run(
                "generate adaptive --set link.mode=pam4-0.67 --type ri8 --send",
                _scratch["got"],
                "--out",
                _scratch["today"]
            )
            .Expect(0);
        Assert.Equal(File.ReadAllBytes(Sample("one-way.sigmf-data")), File.ReadAllBytes(_scratch["today.sigmf-data"]));
    }

    // End b had this seed, and so the session that the recorded end a echoes.
    [Fact]
    public void AnEndOfTodayTakesAFileFromARecordedPeer()
    {
        using var file = ReceivedFile.ToPath(_scratch["got"], overwrite: false);
        using var traffic = new FileTraffic(null, new FileReceiver(file));
        var end = new LinkEnd(
            new EndSettings(LinkSide.B) { Seed = VectorRandom.DeriveSeed(1, 1) },
            traffic,
            new LinkClock()
        );
        var air = new AdaptiveFormat(AdaptiveMode.Slowest, LinkSide.B);
        IAirReceiver receiver = air.CreateReceiver(
            SampleLayout.SingleReal,
            new InlineDecoder(air, new FrameTally(() => long.MaxValue) { Observer = end })
        );
        float[] samples = Array.ConvertAll(File.ReadAllBytes(Sample("link.sigmf-data")), code => (sbyte)code / 128f);
        var block = new SampleBlock(SampleLayout.SingleReal, samples.Length) { Length = samples.Length };
        samples.CopyTo(block.Plane(0));
        receiver.Push(block);
        receiver.Finish();
        Assert.Equal(Note, File.ReadAllText(_scratch["got"]));
    }

    [Fact]
    public void ALinksRecordingReplaysAndItsResultKeepsItsFields()
    {
        JsonObject stored = JsonNode.Parse(File.ReadAllText(Sample("link.json")))!.AsObject();
        Assert.Equal(
            (double)stored["framesReceived"]!,
            Tool.Run("replay --json", Sample("link.sigmf-meta")).Expect(0)["framesReceived"]
        );

        JsonNode today = Tool.Run("link --unpaced --seed 1 --duration 0.1s --json").Expect(0).Json;
        Assert.Empty(Names(stored).Except(Names(today)));
        Assert.Empty(Names(stored["directions"]![0]!).Except(Names(today["directions"]![0]!)));
    }

    public void Dispose() => _scratch.Dispose();

    private static IEnumerable<string> Names(JsonNode node) => node.AsObject().Select(field => field.Key);

    private static string Sample(string name) => Repository.Sample($"v2/{name}");
}
