using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Tests.Modem;

/// <summary>A transmitter and a receiver with plain arrays between them, so that tests can be the channel.</summary>
internal sealed class Air(LinkProfile profile)
{
    public Air(params string[] settings)
        : this(LinkProfile.Load().With(settings)) { }

    public LinkParts Parts { get; } = new(profile);

    public int FrameSamples => Version1Design.Of(Parts).Scheme.FrameSamples;

    /// <summary>A clock error made by straight lines, with none of the product's interpolation.</summary>
    public static float[] Stretch(float[] samples, double ppm) =>
        [
            .. Enumerable
                .Range(0, (int)((samples.Length - 2) * (1 + ppm * 1e-6)))
                .Select(i =>
                {
                    double position = i / (1 + ppm * 1e-6);
                    return float.Lerp(samples[(int)position], samples[(int)position + 1], (float)(position % 1));
                }),
        ];

    public static float[] AddNoise(float[] samples, double snrDb, int seed = 1) =>
        [
            .. samples.Zip(
                Plain.Gaussians(new Random(seed), samples.Length, Math.Sqrt(2 * Math.Pow(10, -snrDb / 10))),
                (sample, noise) => sample + noise
            ),
        ];

    /// <summary>Where a payload frame starts in what <see cref="Transmit"/> gives.</summary>
    public int Start(int frame) => (FrameFormat.LeadInFrames + frame) * FrameSamples;

    public float[] Transmit(int frames) => TransmitBlock(frames).Real(0).ToArray();

    /// <summary>The whole drive, with a peak of one.</summary>
    public SampleBlock TransmitBlock(int frames, double level = 1)
    {
        IAirTransmitter transmitter = Parts.CreateTransmitter(new TestPayloadSource(frames), extraTailSamples: 0);
        transmitter.Level = level;
        var block = new SampleBlock(
            Version1Design.Of(Parts).Scheme.DriveLayout,
            Start(frames + Version1Design.Of(Parts).Body.DelayFrames + FrameFormat.LeadOutFrames)
        );
        transmitter.Read(block, block.Capacity);
        return block;
    }

    /// <summary>What each aperture receives at baseband.</summary>
    public float[][] ThroughTheBench(int frames)
    {
        SampleBlock drive = TransmitBlock(frames, level: 0.8);
        var bench = new SimulatedBench(BenchDesign.Model(Parts), drive.Length, seed: 1);
        var received = new SampleBlock(bench.ReceiveLayout, bench.ReceiveCapacity);
        bench.Process(drive, received);
        return [.. Enumerable.Range(0, received.Layout.Channels).Select(channel => received.Real(channel).ToArray())];
    }

    public (FrameTally Tally, SignalStatus Signal) Receive(float[] samples, int blockSamples = 4096) =>
        Receive([samples], blockSamples);

    public (FrameTally Tally, SignalStatus Signal) Receive(float[][] channels, int blockSamples = 4096) =>
        Receive([(channels, 0)], blockSamples);

    public (FrameTally Tally, SignalStatus Signal) Receive(
        (float[][] Channels, long DroppedBefore)[] stretches,
        int blockSamples = 4096
    )
    {
        var tally = new FrameTally(() => long.MaxValue / 2);
        var block = new SampleBlock(new SampleLayout(stretches[0].Channels.Length, IsComplex: false), blockSamples);
        var receiver = Parts.Air.CreateReceiver(block.Layout, new InlineDecoder(Parts.Air, tally));
        foreach ((float[][] channels, long dropped) in stretches)
        {
            for (int start = 0; start < channels[0].Length; start += blockSamples)
            {
                block.Length = Math.Min(blockSamples, channels[0].Length - start);
                block.DroppedBefore = start == 0 ? dropped : 0;
                for (int channel = 0; channel < channels.Length; channel++)
                {
                    channels[channel].AsSpan(start, block.Length).CopyTo(block.Plane(channel));
                }

                receiver.Push(block);
            }
        }

        receiver.Finish();
        return (tally, receiver.Status);
    }
}
