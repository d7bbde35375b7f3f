using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Settings;

namespace FsoLink.Tests.Modem;

/// <summary>What every optical profile must do, now and later.</summary>
public sealed class EverySchemeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string> Profiles =>
        [.. BuiltInProfiles.All.Select(profile => profile.Name).Except(["bpsk-awgn", "ccsds-hpe", "adaptive"])];

    [Theory]
    [MemberData(nameof(Profiles))]
    [Trait("Category", "Slow")]
    public void ItRunsThroughTurbulenceRecordsAndReplaysAtBasebandAndOnASubcarrier(string profile) =>
        Assert.All(["0", "100MHz"], frequency =>
        {
            Outcome live = Tool.Run(
                    $"run {profile} --unpaced --seed 1 --frames 100 --json --require fer<=0.02 --force --set "
                        + $"frontEnd.frequency={frequency} --record",
                    _scratch["r"]
                )
                .Expect(0);
            Outcome replay = Tool.Run("replay --json", _scratch["r"]).Expect(0);
            Assert.Equal((live["framesReceived"], live["preFecBer"]), (replay["framesReceived"], replay["preFecBer"]));
            Assert.Equal(Math.Min(32, LinkProfile.Load(profile).Get(ChannelKeys.Snr)), live["snrDb"], 3.0);
        });

    [Theory]
    [MemberData(nameof(Profiles))]
    [Trait("Category", "Slow")]
    public void ItsGeneratedDriveStaysInRangeAndReplays(string profile) => Assert.All(["0", "100MHz"], frequency =>
        {
            Tool.Run(
                    $"generate {profile} --frames 5 --force --set frontEnd.driveLevel=0.5 --set "
                        + $"frontEnd.frequency={frequency} --out",
                    _scratch["g"]
                )
                .Expect(0);
            Assert.All(
                System
                    .Runtime.InteropServices.MemoryMarshal.Cast<byte, float>(
                        File.ReadAllBytes(_scratch["g.sigmf-data"])
                    )
                    .ToArray()
                    .Distinct(),
                sample => Assert.InRange(sample, -0.50001, 0.50001)
            );
            Assert.Equal(5, Tool.Run("replay --json", _scratch["g"]).Expect(0)["framesReceived"]);
        });

    [Theory]
    [MemberData(nameof(Profiles))]
    [Trait("Category", "Slow")]
    public void ItSweepsAtEveryFidelity(string profile) => Assert.All(["symbol", "waveform", "hardware"], fidelity =>
        {
            double snrDb = LinkProfile.Load(profile).Get(ChannelKeys.Snr);
            var points = Tool.Run(
                    $"sweep {profile} --json --fidelity {fidelity} --snr -15,{snrDb} --max-frames 64 --set "
                        + $"channel.snrDb={snrDb + 20}"
                )
                .Expect(0)
                .Json["points"]!;
            Assert.InRange((double)points[0]!["fer"]!, 0.5, 1);
            Assert.InRange((double)points[1]!["fer"]!, 0, 0.05);
        });

    [Theory]
    [MemberData(nameof(Profiles))]
    [Trait("Category", "Slow")]
    public void ItJoinsMidStreamAndSurvivesNaNsLostSamplesAndABlockedBeam(string profile)
    {
        var link = new Air(
            BenchDesign
                .WithSteadyBeams(LinkProfile.Load(profile))
                .With("frontEnd.clockOffsetPpm=-100", "spaceTime.blockDelay=0")
        );
        float[][] planes = link.ThroughTheBench(40);
        int frame = link.FrameSamples;
        for (int plane = 0; plane < planes.Length; plane++)
        {
            planes[plane][link.Start(10) + frame / 2] = float.NaN;
            planes[plane].AsSpan(link.Start(20) + frame / 2, 3 * frame).Clear();
            planes[plane] =
            [
                .. planes[plane][(link.Start(2) - frame / 3)..(link.Start(30) + frame / 2)],
                .. planes[plane][(link.Start(30) + frame / 2 + 101)..],
            ];
        }

        (long, long, long) Counts(int blockSamples)
        {
            FrameTally tally = link.Receive(planes, blockSamples).Tally;
            return (tally.Received, tally.Failed + tally.Lost, tally.ChannelBitErrors);
        }

        (long received, long others, _) = Counts(5000);
        Assert.InRange(received, 38 - 1 - 4 - 1, 38 - 3);
        Assert.Equal(38, received + others);
        Assert.Equal(Counts(5000), Counts(333));
    }

    /// <summary>
    /// Where the ideal receiver loses about one frame in a hundred, the real one with a little more must do better.
    /// </summary>
    [Theory]
    [InlineData("ofdm-clipped", "channel.fading=none", 6.8, 1, 3000)]
    [InlineData("ofdm-aco", "channel.fading=none", 2.5, 1, 3000)]
    [InlineData("ofdm-biased", "channel.fading=none modulation.order=256 modulation.llr=max-log", 32.9, 1, 2000)]
    [InlineData("ofdm-unclipped", "channel.rytovVariance=0.2", 15.5, 1, 5000)]
    [InlineData("eglc", "code.k=2048", 28, 1.5, 20_000)]
    [InlineData("ppm-polar-mimo", "code.n=256", -1.5, 1.5, 3000)]
    [InlineData("stecc-hamming", "code.k=512", 13.5, 1.5, 3000)]
    [InlineData("stecc-golay", "code.k=384 spaceTime.iterations=2", 12.5, 1.5, 1500)]
    [Trait("Category", "Slow")]
    public void WaveformFidelityIsCloseToSymbolFidelity(
        string profile,
        string settings,
        double snrDb,
        double allowanceDb,
        int frames
    )
    {
        double Fer(string fidelity, double db) =>
            (double)
                Experiments.ReferenceCurveTests.Point(
                    $"{profile} --fidelity {fidelity} --snr {db} --errors 1e6 --max-frames {frames}{Tool.Set(settings)}"
                )["fer"]!;
        double ideal = Fer("symbol", snrDb);
        Assert.InRange(ideal, 0.004, 0.03);
        Assert.InRange(Fer("waveform", snrDb + allowanceDb), 0, ideal);
    }

    [Theory]
    [InlineData("ofdm-clipped", 100_000, "modulation.carrier=0.6 modulation.oversampling=2 code.prime=7")]
    [InlineData("eglc", 10_000, "")]
    [InlineData("ppm-polar-mimo", 10_000, "")]
    [InlineData("stecc-hamming", 10_000, "")]
    [InlineData("stecc-golay", 10_000, "frame.codewords=4")]
    [Trait("Category", "Slow")]
    public void NoFrameIsLostOnACleanChannel(string profile, int frames, string settings)
    {
        var parts = new LinkParts(
            BenchDesign.WithSteadyBeams(
                LinkProfile.Load(profile).With(settings.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            )
        );
        Assert.Equal(
            frames,
            Link.Run(
                parts.Profile,
                new RunOptions
                {
                    Frames = frames,
                    Unpaced = true,
                    Seed = 1,
                }
            ).FramesReceived
        );
    }

    public void Dispose() => _scratch.Dispose();
}
