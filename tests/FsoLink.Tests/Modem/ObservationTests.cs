using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Mimo.Receivers;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Tests.Modem;

[Trait(Plain.Category, Plain.Kernel)]
public sealed class ObservationTests
{
    [Theory]
    [InlineData("eglc", 4)]
    [InlineData("ppm-polar-mimo", 2)]
    [InlineData("stecc-golay", 1)]
    public void StreamsAddUpToTheMatchedFilterAndTheGramMatrix(string profile, int streams)
    {
        var scheme = (SlotScheme)Version1Design.Of(new LinkParts(LinkProfile.Load(profile))).Scheme;
        SlotFrame frame = scheme.Frame;
        var random = new Random(1);
        Stream[] heard = [.. Enumerable.Range(0, streams).Select(_ => Draw(random, frame))];
        var builder = new ObservationBuilder(scheme, streams);
        for (int run = 0; run < frame.Runs; run++)
        {
            Array.ForEach(heard, stream => builder.Add(run, stream.Slots, stream.Series, stream.Scale));
            builder.Store(run);
        }

        for (int slot = 0; slot < frame.DataSlots; slot++)
        {
            (int word, int slotInWord) = Math.DivRem(slot, scheme.Code.Slots);
            Vector3[] seen = Array.ConvertAll(heard, stream => Whitened(stream, frame, slot));
            void Check(int row, Func<Vector3, float> term) =>
                Assert.Equal(
                    seen.Sum(term),
                    builder.Tiles.Values[builder.Tiles.IndexOf(slotInWord * Observation.RowsPerSlot + row, word)],
                    1e-3
                );
            Check(Observation.Z1, at => at.Y * at.X);
            Check(Observation.Z2, at => at.Z * at.X);
            Check(Observation.G11, at => at.Y * at.Y);
            Check(Observation.G22, at => at.Z * at.Z);
            Check(Observation.G12, at => at.Y * at.Z);
        }
    }

    private static Stream Draw(Random random, SlotFrame frame) =>
        new(
            Plain.Gaussians(random, frame.BodySlots + Lanes.Widest),
            [.. Enumerable.Range(0, frame.Runs + 1).Select(_ => new Vector4(Plain.Gaussians(random, 4)))],
            Scale: 0.5f + random.NextSingle()
        );

    // The slot less its level, and the two gains, on the straight line between the middles of the pilots around it.
    private static Vector3 Whitened(Stream stream, SlotFrame frame, int dataSlot)
    {
        (int run, int inRun) = Math.DivRem(dataSlot, frame.RunSlots);
        int slot = frame.RunStart(run) + inRun;
        float middleBefore = frame.PilotStart(run) + (SlotFrame.PilotSlots - 1) / 2f;
        float share = (slot - middleBefore) / (frame.PilotStart(run + 1) - frame.PilotStart(run));
        Vector4 path = Vector4.Lerp(stream.Series[run], stream.Series[run + 1], share);
        return new Vector3(stream.Slots[slot] - path.X, path.Y, path.Z) * stream.Scale;
    }

    private sealed record Stream(float[] Slots, Vector4[] Series, float Scale);
}
