using FsoLink.Tests.Hardware;
using static FsoLink.Tests.Hardware.SoapyBench;

namespace FsoLink.Tests.Photons;

[Collection(nameof(RealTime))]
public sealed class HpeSoapyTests
{
    [SkippableTheory]
    [Trait("Category", "Slow")]
    [InlineData("")]
    [InlineData("frontEnd.frequency=100MHz")]
    public void AFileGoesThroughAnSdr(string settings)
    {
        using var scratch = new Scratch();
        byte[] file = Plain.Bytes(3 * 1115);
        scratch.Write("in", file);

        // At this rate the whole transmission fits in the receiver's queue, so a slow host drops none of it.
        string flags = Tool.Set(
            $"modulation.order=4 frontEnd.sampleRate=2MS/s frontEnd.timeout=30s frontEnd.maxLatency=30s {settings}"
        );
        Run(scratch, $"\"$FSOLINK\" run ccsds-hpe {Loopback()}{flags} --send in --receive out").Expect(0);
        Assert.Equal(file, File.ReadAllBytes(scratch["out"]));
    }
}
