using System.Text.Json.Nodes;

namespace FsoLink.Tests.Photons;

/// <summary>What other people's encoders give.</summary>
internal static class HpeVectors
{
    public static JsonNode Case(string kind, int index) =>
        JsonNode.Parse(File.ReadAllText(Repository.SharedData("hpe/vectors.json")))![kind]![index]!;

    public static byte[] Bytes(JsonNode? hex) => Convert.FromHexString((string)hex!);

    public static byte[] Frames(JsonNode chain) => [.. chain["transferFrames"]!.AsArray().SelectMany(Bytes)];

    public static string Settings(JsonNode chain) =>
        Tool.Set(
            $"modulation.order={chain["M"]} code.rate={chain["rate"]} interleaver.rows={chain["N"]} "
                + $"interleaver.step={chain["B"]} frame.bytes={Bytes(chain["transferFrames"]![0]).Length} "
                + "modulation.slotTime=1ns"
        );
}
