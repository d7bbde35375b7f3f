using System.Xml.Linq;
using FsoLink.Tests.Modem;

namespace FsoLink.Tests.Captures;

/// <summary>Traces that SciPy makes from the drive, as a generator and an oscilloscope would.</summary>
[Collection(nameof(Heavy))]
public sealed class ScopeReplayTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [SkippableTheory]
    [MemberData(nameof(EverySchemeTests.Profiles), MemberType = typeof(EverySchemeTests))]
    [Trait("Category", "Slow")]
    public void EachProfileDecodesFromALoopedInvertedCoupledEightBitTextTrace(string profile)
    {
        Outcome replay = Tool.Run($"replay --json --profile {profile}", Trace(profile, 3.7, "csv")).Expect(0);
        Assert.Equal((6, 0, 0), (replay["framesReceived"], replay["frameErrors"], replay["framesLost"]));
        Assert.Equal(80, replay["clockOffsetPpm"], 5.0);
    }

    [SkippableTheory]
    [InlineData("ofdm-clipped", 0.95, 0)]
    [InlineData("ook-polar", 0.8, 0)]
    [InlineData("ook-polar", 100, 0)]
    [InlineData("eglc", 12.5, 3)]
    [Trait("Category", "Slow")]
    public void AnyRateWillDoAndSoWillASubcarrier(string profile, double ratio, int cyclesPerSample) =>
        Assert.Equal(
            6,
            Tool.Run(
                    $"replay --json --profile {profile} --set frontEnd.frequency={cyclesPerSample * 20e6}",
                    Trace(profile, ratio, "wav", cyclesPerSample)
                )
                .Expect(0)["framesReceived"]
        );

    [Fact]
    public void AFileAtItsOwnLinkRateIsRecognised()
    {
        Tool.Run("generate --frames 5 --set frontEnd.sampleRate=1.25MS/s --out", _scratch["w.wav"]).Expect(0);
        Assert.Equal(5, Tool.Run("replay --json", _scratch["w.wav"]).Expect(0)["framesReceived"]);
    }

    [Fact]
    public void ARangeAndAFolderAndAReport()
    {
        Directory.CreateDirectory(_scratch["all"]);
        Tool.Run("run --unpaced --seed 1 --frames 100 --record", _scratch["all/a"]).Expect(0);
        Tool.Run("run ofdm-aco --unpaced --seed 1 --frames 3 --record", _scratch["all/b"]).Expect(0);
        _scratch.Write("all/c.txt", "notes");

        // A frame lasts 0.4864 ms, and the range cuts one at each end.
        Assert.Equal(
            20,
            Tool.Run("replay --json --from 10ms --to 20ms", _scratch["all/a"]).Expect(0)["framesReceived"]
        );
        var rows = Tool.Run("replay --json", _scratch["all"], "--report", _scratch["plots"]).Expect(1).Json[
            "captures"
        ]!.AsArray();
        Assert.Equal([100, 3, null], rows.Select(row => (int?)row!["result"]?["framesReceived"]));
        Assert.All(
            ["a.sigmf-meta/eye", "a.sigmf-meta/snr", "a.sigmf-meta/errors", "b.sigmf-meta/constellation"],
            name =>
                Assert.InRange(
                    XDocument
                        .Load(_scratch[$"plots/{name}.svg"])
                        .Descendants()
                        .Count(element => element.Name.LocalName == "ellipse"),
                    90,
                    7000
                )
        );
        Assert.Contains(
            "--force",
            Tool.Run("replay", _scratch["all/a"], "--report", _scratch["plots/a.sigmf-meta"]).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ALoopedFileArrivesFromACaptureThatStartsWithinIt()
    {
        byte[] sent = Plain.Bytes(2000);
        Tool.Run("generate --send", _scratch.Write("sent", sent), "--out", _scratch["w.f32"]).Expect(0);
        byte[] once = File.ReadAllBytes(_scratch["w.f32"]);
        Tool.Run(
                "replay",
                _scratch.Write("loop.f32", [.. once[200_000..], .. once, .. once[..300_000]]),
                "--receive",
                _scratch["got"]
            )
            .Expect(0);
        Assert.Equal(sent, File.ReadAllBytes(_scratch["got"]));
    }

    public void Dispose() => _scratch.Dispose();

    // Two turns of a three-frame loop, from within the first frame. Each channel has a file.
    private string[] Trace(string profile, double ratio, string format, int cyclesPerSample = 0)
    {
        double rate = Tool.Run($"generate {profile} --frames 3 --json --out", _scratch["w.npy"]).Expect(0)[
            "sampleRate"
        ];
        _scratch.Write(
            "s.py",
            $$"""
            import numpy as np
            from scipy import signal
            from scipy.io import wavfile
            x = np.load('w.npy'); x = (np.abs(1 + x) ** 2 if np.iscomplexobj(x) else x + 1).reshape(len(x), -1)
            x = np.tile(x @ np.array([[1, 0.4], [0.3, 0.9]])[:x.shape[1], :x.shape[1]], (2, 1))
            y = signal.resample(x, round(len(x) * {{ratio}} * (1 + 80e-6))); n = np.arange(len(y))[:, None]
            y = y * np.cos(2 * np.pi * {{cyclesPerSample}} * n * len(x) / len(y) + 1) if {{cyclesPerSample}} else y
            y = signal.lfilter(*signal.butter(1, 1e-4 / {{ratio}}, 'high'), y - y.mean(0), axis=0)[round(333 * {{ratio}}):]
            y = np.round(-120 * y / np.abs(y).max() + np.random.default_rng(1).normal(size=y.shape) / 2) * 0.004 + 0.3
            for c, v in enumerate(y.T):
                if '{{format}}' == 'wav': wavfile.write(f'C{c}.wav', round({{rate * ratio}}), v.astype('f4'))
                else: open(f'C{c}.csv', 'w').write('Model,Scope\n\nTIME,CH1\n' + ''.join(['%.7e,%.3f\n' % row for row in zip((np.arange(len(v)) / {{rate
                * ratio}} - 1e-4).tolist(), v.tolist())]))
            """
        );
        ChildProcess.Run(_scratch.Folder, $"{ChildProcess.Python("scipy")} s.py").Expect(0);
        return [.. _scratch.Names.Where(name => name[0] == 'C').Select(name => _scratch[name])];
    }
}
