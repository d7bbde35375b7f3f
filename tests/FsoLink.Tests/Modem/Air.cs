using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Framing;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Tests.Modem;

/// <summary>A transmitter and a receiver with plain arrays between them, so that tests can be the channel.</summary>
internal sealed class Air(params string[] settings)
{
    public LinkDesign Design { get; } = new(LinkProfile.Load().With(settings));

    public int FrameSamples => Design.Scheme.FrameSamples;

    /// <summary>A clock error made by straight lines, with none of the product's interpolation.</summary>
    public static float[] Stretch(float[] samples, double ppm) => [.. Enumerable.Range(0, (int)((samples.Length - 2) * (1 + ppm * 1e-6))).Select(i =>
    {
        double position = i / (1 + ppm * 1e-6);
        return float.Lerp(samples[(int)position], samples[(int)position + 1], (float)(position % 1));
    })];

    public static float[] AddNoise(float[] samples, double snrDb, int seed = 1) =>
        [.. samples.Zip(Plain.Gaussians(new Random(seed), samples.Length, Math.Sqrt(2 * Math.Pow(10, -snrDb / 10))), (sample, noise) => sample + noise)];

    /// <summary>Where a payload frame starts in what <see cref="Transmit"/> gives.</summary>
    public int Start(int frame) => (FrameFormat.LeadInFrames + frame) * FrameSamples;

    public float[] Transmit(int frames)
    {
        var transmitter = new Transmitter(Design.Format, Design.Scheme, new TestPayloadSource(frames));
        var block = new SampleBlock(SampleLayout.SingleReal, 5000);
        var samples = new List<float>();
        while (transmitter.Read(block, block.Capacity))
        {
            samples.AddRange(block.Real(0));
        }

        return [.. samples];
    }

    public (FrameTally Tally, SignalStatus Signal) Receive(float[] samples, int blockSamples = 4096) => Receive([(samples, 0)], blockSamples);

    public (FrameTally Tally, SignalStatus Signal) Receive((float[] Samples, long DroppedBefore)[] stretches, int blockSamples = 4096)
    {
        var tally = new FrameTally(() => long.MaxValue / 2);
        var receiver = new Receiver(Design.Format, Design.Scheme, SampleLayout.SingleReal, new InlineDecoder(Design.Format, tally));
        var block = new SampleBlock(SampleLayout.SingleReal, blockSamples);
        foreach ((float[] samples, long dropped) in stretches)
        {
            for (int start = 0; start < samples.Length; start += blockSamples)
            {
                (block.Length, block.DroppedBefore) = (Math.Min(blockSamples, samples.Length - start), start == 0 ? dropped : 0);
                samples.AsSpan(start, block.Length).CopyTo(block.Plane(0));
                receiver.Push(block);
            }
        }

        receiver.Finish();
        return (tally, receiver.Status);
    }
}
