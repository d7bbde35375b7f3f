using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using FsoLink.Fuzz;

namespace FsoLink.Tests.Photons;

public sealed class TimeTagTests : IDisposable
{
    private const string Link = "--set modulation.order=4 --set modulation.slotTime=1ns --set frame.bytes=900";

    private readonly Scratch _scratch = new();
    private readonly byte[] _frame = Plain.Bytes(900);
    private readonly double[] _seconds;

    public TimeTagTests()
    {
        Tool.Run($"generate ccsds-hpe {Link} --send", _scratch.Write("frame", _frame), "--symbols", _scratch["symbols"])
            .Expect(0);
        double[] slots = PlainPhotons.Arrivals(
            new Random(1),
            File.ReadAllBytes(_scratch["symbols"]),
            order: 4,
            signal: 1.6,
            background: 0.02
        );
        _seconds = Array.ConvertAll(slots, slot => 100 + slot * 1.00003e-9);
    }

    private long[] Picoseconds => Array.ConvertAll(_seconds, time => (long)Math.Round(time * 1e12));

    [Theory]
    [InlineData("", "{0:f12}\n", "")]
    [InlineData("\uFEFFchannel,time (ps)\r\n", "1,{1}\r\n", "")]
    [InlineData("", "2\t{1}\n", "--time-unit ps")]
    [InlineData("# ticks\n", "{2}\n", "--time-unit 4ps")]
    public void TextKeepsEveryDigit(string header, string row, string flags)
    {
        string rows = string.Concat(
            _seconds.Zip(Picoseconds, (time, ps) => string.Format(CultureInfo.InvariantCulture, row, time, ps, ps / 4))
        );
        AssertDecodes(_scratch.Write("tags.csv", header + rows), flags);
    }

    [Fact]
    public void IntegersAreTicksAndNotAnAdcsCodes()
    {
        long[] picoseconds = Picoseconds;
        uint[] ticks = Array.ConvertAll(picoseconds, time => (uint)(time - picoseconds[0]));
        AssertDecodes(
            _scratch.Write(
                "a.npy",
                SeedFiles.Npy("<i8", ticks.Length, MemoryMarshal.AsBytes<long>(picoseconds).ToArray())
            ),
            "--time-unit ps"
        );
        AssertDecodes(_scratch.Write("a.bin", MemoryMarshal.AsBytes<uint>(ticks)), "--time-unit ps --type ru32_le");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ALoneWeakCodewordIsFoundWhereverItLies()
    {
        // Its one marker must stand out among 7584 places, and lies where the light begins.
        byte[] symbols = File.ReadAllBytes(_scratch["symbols"]);
        for (int seed = 0; seed < 12; seed++)
        {
            double[] slots = PlainPhotons.Arrivals(new Random(seed), symbols, order: 4, signal: 1.7, background: 0.2);
            AssertDecodes(Save(Array.ConvertAll(slots, slot => slot * 0.99995e-9)), "");
        }
    }

    [Fact]
    public void UnsortedAndRepeatedTagsGetANote()
    {
        double[] tags = [.. _seconds.Reverse(), .. _seconds[..10]];
        string notes = AssertDecodes(Save(tags), "").Error;
        Assert.Contains("were sorted", notes, StringComparison.Ordinal);
        Assert.Contains("repeat the one before", notes, StringComparison.Ordinal);
    }

    [Fact]
    public void AnHourOfDarknessIsNeverCountedOut()
    {
        Outcome outcome = AssertDecodes(Save([-1800, .. _seconds, 1800]), "--json");
        Assert.Equal(3600, outcome["signalSeconds"], 1e-6);
        Assert.InRange(outcome["samples"], 1, 1e6);
        Assert.Equal((0, 0), (outcome["fer"], outcome["sampleGaps"]));
    }

    [Fact]
    public void AbsurdTagsAreRefusedWithTheirCause()
    {
        (string Path, string Reason)[] files =
        [
            (Save([.. _seconds[..5], double.NaN]), "time tag 6 is missing"),
            (Save([1e300, .. _seconds]), "1e+300 s (tag 1)"),
            (Save([]), "holds no time tags"),
            (Save(new double[1000]), "one codeword takes 37.9us"),
            (Save(Array.ConvertAll(_seconds, time => time * 1e6)), "give --time-unit"),
            (Save(Array.ConvertAll(_seconds, time => time + 1.7e9)), "too coarse"),
            (
                _scratch.Write("a.f32", MemoryMarshal.AsBytes<float>(Array.ConvertAll(_seconds, time => (float)time))),
                "too coarse"
            ),
            (_scratch.Write("a.cf32", new byte[80]), "complex numbers"),
        ];
        Assert.All(files, file =>
            Assert.Contains(
                file.Reason,
                Tool.Run($"replay --time-tags {Link}", file.Path).Expect(2).Error,
                StringComparison.Ordinal
            )
        );
    }

    [Theory]
    [InlineData("a.npy")]
    [InlineData("a.txt")]
    [Trait("Category", "Slow")]
    public void ADamagedFileIsReadOrRefusedAndGivesNoWrongFrame(string name)
    {
        byte[] sound =
            name == "a.npy"
                ? SeedFiles.Npy("<f8", _seconds.Length, MemoryMarshal.AsBytes<double>(_seconds).ToArray())
                : Encoding.ASCII.GetBytes(
                    string.Concat(_seconds.Select(time => FormattableString.Invariant($"{time:f12}\n")))
                );
        var random = new Random(1);
        for (int trial = 0; trial < 30; trial++)
        {
            byte[] damaged = sound[..(trial % 4 == 0 ? random.Next(1, sound.Length) : sound.Length)];
            for (int change = 0; change < trial % 5; change++)
            {
                damaged[random.Next(trial % 3 == 0 ? Math.Min(140, damaged.Length) : damaged.Length)] ^= (byte)(
                    1 << random.Next(8)
                );
            }

            Outcome outcome = Tool.Run(
                $"replay --time-tags {Link} --force",
                _scratch.Write(name, damaged),
                "--receive",
                _scratch["out"]
            );
            Assert.DoesNotContain("Internal fault", outcome.Error, StringComparison.Ordinal);
            Assert.True(
                outcome.Status == 0
                    ? File.ReadAllBytes(_scratch["out"]).SequenceEqual(_frame)
                    : outcome.Status is 1 or 2
            );
        }
    }

    public void Dispose() => _scratch.Dispose();

    private string Save(double[] seconds) =>
        _scratch.Write($"{Path.GetRandomFileName()}.f64", MemoryMarshal.AsBytes<double>(seconds));

    private Outcome AssertDecodes(string path, string flags)
    {
        Outcome outcome = Tool.Run($"replay --time-tags {Link} --force {flags}", path, "--receive", _scratch["out"])
            .Expect(0);
        Assert.Equal(_frame, File.ReadAllBytes(_scratch["out"]));
        return outcome;
    }
}
