using System.Runtime.InteropServices;

namespace FsoLink.Tests.Cli;

/// <summary>The figures here came from the first release's own tool. They are never regenerated.</summary>
public sealed class ReleasedBehaviourTests
{
    private const string Spread = "frontEnd.frequency=70MHz interleaver.span=2ms";

    /// <summary>
    /// A hash would differ between CPUs in the last bit of a float. A projection onto a chirp does not, and still moves
    /// with any one sample.
    /// </summary>
    [Theory]
    [InlineData("ook-polar", "", 31616, 81.4931, -261.2911)]
    [InlineData("ook-polar", Spread, 77824, 69.8327, -178.4203)]
    [InlineData("ofdm-biased", "", 344448, 72.8094, -2.1797)]
    [InlineData("ofdm-biased", Spread, 741888, -92.7725, -4.4568)]
    [InlineData("ofdm-clipped", "", 349440, 46.5299, 39.2082)]
    [InlineData("ofdm-clipped", Spread, 752640, 6.2952, -47.2353)]
    [InlineData("ofdm-unclipped", "", 698880, 153.9206, -13.9895)]
    [InlineData("ofdm-unclipped", Spread, 752640, -3.2929, -34.3021)]
    [InlineData("ofdm-aco", "", 688896, -6.5208, -286.8782)]
    [InlineData("ofdm-aco", Spread, 1483776, -190.2277, -23.6351)]
    [InlineData("eglc", "", 108000, -265.8184, 100.2998)]
    [InlineData("eglc", Spread, 360000, 265.1836, 220.7383)]
    [InlineData("ppm-polar-mimo", "", 267072, -1.2006, 92.8583)]
    [InlineData("ppm-polar-mimo", Spread, 575232, -116.2638, 197.3299)]
    [InlineData("stecc-hamming", "", 73632, -89.8211, -3.7617)]
    [InlineData("stecc-hamming", Spread, 158592, -30.5019, 175.2796)]
    [InlineData("stecc-golay", "", 103584, -100.7346, -86.8847)]
    [InlineData("stecc-golay", Spread, 223104, -83.1286, -19.1760)]
    [InlineData("ook-polar", "code.kind=ldpc", 117312, -217.0699, -197.3774)]
    [InlineData("ook-polar", "code.kind=turbo", 31616, 54.9974, -280.1608)]
    [InlineData("ook-polar", "code.kind=convolutional", 31616, 29.8935, -190.9239)]
    [InlineData("ook-polar", "code.kind=none", 31616, 13.5528, -325.9105)]
    [InlineData("ook-polar", "channel.snrDb=3", 31616, 123.4347, -230.1994)]
    [InlineData("ook-polar", "code.crc=crc16 code.k=128", 46592, -306.4016, -25.9799)]
    [Trait("Category", "Slow")]
    public void EachProfileSendsWhatItAlwaysDid(string profile, string settings, int values, double cosine, double sine)
    {
        using var scratch = new Scratch();
        Tool.Run($"generate {profile} --frames 3{Tool.Set(settings)} --out", scratch["drive"]).Expect(0);
        float[] drive = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(scratch["drive.sigmf-data"])).ToArray();

        double Project(Func<double, double> wave) =>
            drive.Select((value, i) => value * wave((long)i * i % 1_000_003)).Sum();
        Assert.Equal(values, drive.Length);
        Assert.Equal(cosine, Project(Math.Cos), tolerance: 1e-3);
        Assert.Equal(sine, Project(Math.Sin), tolerance: 1e-3);
    }

    [Theory]
    [InlineData("eglc-turbo", 3, 0, 0, 192, 0)]
    [InlineData("file", 20, 0, 0, 3840, 0)]
    [InlineData("ofdm-ldpc", 3, 0, 0, 1056, 0)]
    [InlineData("ppm-polar", 3, 0, 0, 288, 0)]
    [InlineData("stecc-convolutional", 3, 0, 0, 192, 0)]
    [InlineData("test-payload", 3, 0, 0, 288, 0)]
    public void EachStoredRecordingCountsAsItAlwaysDid(
        string name,
        int received,
        int failed,
        int lost,
        int payloadBits,
        int bitErrors
    )
    {
        Outcome replay = Tool.Run("replay --json", Repository.Sample($"v1/{name}.sigmf-meta")).Expect(0);

        Assert.Equal(received, replay["framesReceived"]);
        Assert.Equal(failed, replay["frameErrors"]);
        Assert.Equal(lost, replay["framesLost"]);
        Assert.Equal(payloadBits, replay["payloadBits"]);
        Assert.Equal(bitErrors, replay["bitErrors"]);
    }
}
