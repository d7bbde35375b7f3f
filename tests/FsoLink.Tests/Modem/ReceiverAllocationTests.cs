using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Tests.Modem;

public sealed class ReceiverAllocationTests
{
    [Theory]
    [InlineData("ook-polar", "frontEnd.laserBandwidth=300kHz")]
    [InlineData("ofdm-biased", "frontEnd.laserBandwidth=300kHz modulation.carrier=0.55")]
    [InlineData("eglc", "frontEnd.laserSkew=350ns")]
    [InlineData(
        "eglc",
        "frontEnd.laserBandwidth=2MHz spaceTime.kind=none modulation.order=4 receiver.equalizer=volterra"
    )]
    public void AnEqualizerAtWorkAllocatesNothing(string profile, string settings)
    {
        const int Frames = 60;
        var link = new Air(LinkProfile.Load(profile).With(settings.Split(' ')));
        float[][] planes = link.ThroughTheBench(Frames);
        var block = new SampleBlock(new SampleLayout(planes.Length, IsComplex: false), link.FrameSamples)
        {
            Length = link.FrameSamples,
        };
        IDemodulator demodulator = Version1Design.Of(link.Parts).Scheme.CreateDemodulator(block.Layout, new Discard());
        long before = 0;
        for (int frame = 0; frame < Frames; frame++)
        {
            before = frame == Frames / 3 ? GC.GetAllocatedBytesForCurrentThread() : before;
            for (int plane = 0; plane < planes.Length; plane++)
            {
                planes[plane].AsSpan(frame * block.Length, block.Length).CopyTo(block.Plane(plane));
            }

            demodulator.Push(block);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.InRange(demodulator.Status.FramesFound, Frames - 3, Frames);
    }

    private sealed class Discard : IAirFrameSink
    {
        public void OnFrame(FrameHeader header, Span<float> bodyLlrs) { }
    }
}
