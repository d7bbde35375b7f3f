using System.Text.Json.Nodes;
using FsoLink.Runtime;

namespace FsoLink.Tests.Cli;

/// <summary>What users stored with a release must open in every later one.</summary>
public sealed class StoredFormatTests
{
    [Theory]
    [InlineData("test-payload")]
    [InlineData("ofdm-ldpc")]
    [InlineData("eglc-turbo")]
    [InlineData("ppm-polar")]
    [InlineData("stecc-convolutional")]
    public void AVersion1RecordingOfTheTestPayloadReplays(string name)
    {
        Outcome replay = Tool.Run("replay --json", Repository.Sample($"v1/{name}.sigmf-meta")).Expect(0);
        Assert.Equal((3, 3, 0), (replay["framesSent"], replay["framesReceived"], replay["ber"]));
    }

    [Fact]
    public void AVersion1RecordingOfAnInterleavedFileReplays()
    {
        using var scratch = new Scratch();
        Tool.Run("replay", Repository.Sample("v1/file.sigmf-meta"), "--receive", scratch["out"]).Expect(0);
        Assert.Equal(
            "Light travels faster than sound, which is why this link is optical.\n",
            File.ReadAllText(scratch["out"])
        );
    }

    [Theory]
    [InlineData("v1/profile.json")]
    [InlineData("v1/codebook-profile.json")]
    public void AVersion1ProfileKeepsEveryValue(string name) =>
        AssertContains(Read(name), JsonNode.Parse(LinkProfile.Load(Repository.Sample(name)).ToJson()));

    [Fact]
    public void EveryFieldOfAVersion1ResultIsStillWritten()
    {
        Repository.AssertHasFieldsOf("v1/run.json", Tool.Run("run --unpaced --frames 3 --json").Expect(0).Json);
        Repository.AssertHasFieldsOf("v1/sweep.json", Tool.Run("sweep --snr 3 --max-frames 10 --json").Expect(0).Json);
    }

    [Theory]
    [InlineData("experiment")]
    [InlineData("illustration")]
    public void AVersion1ExperimentStillRunsAndGivesEveryField(string name) =>
        Repository.AssertHasFieldsOf(
            $"v1/{name}-results.json",
            Tool.Run("sweep --json", Repository.Sample($"v1/{name}.json")).Expect(0).Json
        );

    private static JsonNode Read(string name) => JsonNode.Parse(File.ReadAllText(Repository.Sample(name)))!;

    private static void AssertContains(JsonNode? stored, JsonNode? loaded)
    {
        if (stored is JsonObject section)
        {
            Assert.All(section, field => AssertContains(field.Value, loaded?[field.Key]));
        }
        else
        {
            Assert.True(JsonNode.DeepEquals(stored, loaded), stored?.GetPath());
        }
    }
}
