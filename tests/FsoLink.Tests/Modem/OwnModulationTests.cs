using FsoLink.Experiments;
using FsoLink.Runtime;

namespace FsoLink.Tests.Modem;

public sealed class OwnModulationTests : IDisposable
{
    private readonly Scratch _scratch = new();

    // Two pulses a whole word apart differ by 2 in two slots, so the error rate is Q(sqrt(2 SNR)).
    [Fact]
    [Trait(Plain.Category, Plain.Kernel)]
    public void ManchesterCodingHasItsClosedForm()
    {
        LinkProfile profile = LinkProfile
            .Load()
            .With("code.kind=none", "channel.fading=none")
            .WithModulation(
                new Table(
                    1,
                    [
                        [5, 0],
                        [0, 5],
                    ]
                )
            );
        SweepPoint point = Sweep.Run(profile, new SweepOptions { Points = [4], FrameErrors = 10_000 })[0];
        Assert.Equal(1, point.Ber / Plain.Q(Math.Sqrt(2 * Math.Pow(10, 0.4))), 0.04);
        Assert.Equal(4, point.EbN0Db, 1e-6);
    }

    [Fact]
    public void APpmTableForTwoLasersCountsWhatTheBuiltInSchemeDoes()
    {
        LinkProfile plain = LinkProfile.Load().With("channel.memory=independent", "code.kind=none");
        double[][] words =
        [
            .. Enumerable
                .Range(0, 16)
                .Select(word =>
                    Enumerable.Range(0, 8).Select(row => row / 2 == (word >> 2 * (row % 2) & 3) ? 1.0 : 0).ToArray()
                ),
        ];
        SweepPoint Run(LinkProfile profile) =>
            Sweep.Run(profile, new SweepOptions { Points = [0], FrameErrors = 5000 })[0];
        SweepPoint own = Run(plain.WithModulation(new Table(2, words)));
        SweepPoint builtIn = Run(plain.With("modulation.kind=ppm", "spaceTime.kind=multiplexing"));
        Assert.Equal(1, own.Ber / builtIn.Ber, 0.002);
        Assert.Equal(builtIn.EbN0Db, own.EbN0Db, 1e-6);
    }

    [Fact]
    public void ItsRecordingReplaysInTheToolWithNoneOfTheUsersCode()
    {
        LinkProfile profile = LinkProfile
            .Load()
            .WithModulation(
                new Table(
                    1,
                    [
                        [1, 1, 0, 0, 0],
                        [1, 0, 1, 0, 0],
                        [0, 0, 1, 0, 1],
                        [0, 1, 0, 1, 0],
                    ]
                )
            );
        Assert.Equal(
            100,
            Link.Run(
                profile,
                new RunOptions
                {
                    Frames = 100,
                    Unpaced = true,
                    Seed = 1,
                    RecordPath = _scratch["r"],
                }
            ).FramesReceived
        );
        Assert.Equal(
            22,
            Tool.Run("replay --json --require framesReceived==100", _scratch["r"]).Expect(0)["snrDb"],
            1.5
        );
    }

    [Theory]
    [InlineData("", "1 to 64 slots")]
    [InlineData("1,0,1", "1 to 64 slots")]
    [InlineData("1,-1", "intensities from 0")]
    [InlineData("0,0", "intensities from 0")]
    [InlineData("1,0,1,0", "all differ")]
    public void ABadTableIsRefused(string table, string reason) =>
        Assert.Contains(
            reason,
            Tool.Run($"run --set modulation.kind=codebook --set modulation.codebook={table}").Expect(2).Error,
            StringComparison.Ordinal
        );

    public void Dispose() => _scratch.Dispose();

    private sealed class Table(int lasers, double[][] words) : IModulation
    {
        public int Bits => int.Log2(words.Length);

        public int Slots => words[0].Length / lasers;

        public int Lasers => lasers;

        public void Map(int word, Span<double> light) => words[word].CopyTo(light);
    }
}
