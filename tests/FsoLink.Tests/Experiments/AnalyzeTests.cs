using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace FsoLink.Tests.Experiments;

[Collection(nameof(Heavy))]
public sealed class AnalyzeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [SkippableTheory]
    [InlineData(0.05, "--dark 0.2")]
    [InlineData(0.5, "--dark dark.npy")]
    [Trait("Category", "Slow")]
    public void ASteadyBeamFromNumPyGivesItsIndexAndCoherenceTime(double logVariance, string dark)
    {
        _scratch.Write(
            "s.py",
            $$"""
            import numpy as np
            n = 2 ** 20; r = np.random.default_rng(1); lag = np.minimum(np.arange(n), n - np.arange(n))
            z = np.fft.irfft(np.fft.rfft(r.normal(size=n)) * np.sqrt(np.abs(np.fft.rfft(np.exp(-(lag / 200) ** (5 / 3))))))
            np.save('beam.npy', 0.2 - 0.1 * np.exp(z * {{logVariance}} ** 0.5 - {{logVariance}} / 2) + 0.03 * r.normal(size=n)); np.save('dark.npy', 0.2 + 0.03 * r.normal(size=100000))
            """
        );
        ChildProcess.Run(_scratch.Folder, $"{ChildProcess.Python("numpy")} s.py").Expect(0);
        Outcome air = Tool.Run(
                "analyze --json --rate 100kS/s --distance 1km "
                    + $"{dark.Replace("dark.npy", _scratch["dark.npy"], StringComparison.Ordinal)}",
                _scratch["beam.npy"]
            )
            .Expect(0);
        Plain.Near(Math.Exp(logVariance) - 1, air["scintillationIndex"], 0.1);
        Plain.Near(2e-3, air["coherenceTime"], 0.2);
        Plain.Near(
            air["rytovVariance"],
            1.23 * air["cn2"] * Math.Pow(2 * Math.PI / 1550e-9, 7.0 / 6) * Math.Pow(1000, 11.0 / 6),
            1e-6
        );
        Plain.Near(
            Plain.Q((Math.Log(2) - logVariance / 2) / Math.Sqrt(logVariance)),
            (double)air.Json["fades"]![0]!["timeShare"]!,
            logVariance > 0.1 ? 0.15 : 4
        );
    }

    [Theory]
    [InlineData("ook-polar", "frontEnd.dcOffset=0.2", "modulated")]
    [InlineData("ofdm-clipped", "frontEnd.receiveScale=-0.02", "modulated")]
    [InlineData("ook-polar", "frontEnd.acCoupling=20kHz channel.snrDb=10", "ac-coupled")]
    [InlineData("ook-polar", "frontEnd.frequency=100MHz channel.snrDb=10", "ac-coupled")]
    [Trait("Category", "Slow")]
    public void AModulatedBeamNeedsNoDarkLevel(string profile, string settings, string beam)
    {
        Tool.Run(
            $"run {profile} --unpaced --seed 1 --duration "
                + $"1.5s{Tool.Set($"frontEnd.sampleRate=4MS/s channel.rytovVariance=0.36 channel.coherenceTime=0.7ms {settings}")} "
                + "--record",
            _scratch["r"]
        );
        Outcome air = Tool.Run("analyze --json", _scratch["r"]).Expect(0);
        Assert.Equal(beam, (string?)air.Json["beam"]);
        Plain.Near(0.3290, air["scintillationIndex"], 0.1);
        Plain.Near(0.7e-3, air["coherenceTime"], 0.2);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void ASavedTraceGivesAnotherSchemeTheSameAir()
    {
        const string Air = "--set channel.rytovVariance=1";
        Tool.Run($"run --unpaced --seed 1 --duration 2s --set frontEnd.sampleRate=2MS/s {Air} --record", _scratch["r"]);
        JsonNode models = Tool.Run(
                "analyze --json",
                _scratch["r"],
                "--trace",
                _scratch["air"],
                "--report",
                _scratch["plots"]
            )
            .Expect(0)
            .Json["models"]!;
        Assert.InRange((double)models[0]!["ksDistance"]!, 0, (double)models[1]!["ksDistance"]!);
        Assert.Equal(4, Directory.GetFiles(_scratch["plots"]).Length);
        foreach (string fidelity in new[] { "symbol", "waveform" })
        {
            double Fer(string air) =>
                (double)
                    ReferenceCurveTests.Point(
                        $"ofdm-aco --snr 12 --fidelity {fidelity} --errors 1e6 --max-frames 700 {air}"
                    )["fer"]!;
            Plain.Near(Fer(Air), Fer($"--set channel.trace={_scratch["air"]}"), 0.3);
        }
    }

    [Fact]
    public void StillAirHasNoScintillationAndASignalAboutZeroIsRefused()
    {
        float[] noise = Plain.Gaussians(new Random(1), 100_000);
        string file = _scratch.Write("n.f32", MemoryMarshal.AsBytes(noise.AsSpan()));
        Outcome still = Tool.Run("analyze --json --rate 1e6 --dark -5", file).Expect(0);
        Assert.Equal((0, null), (still["scintillationIndex"], (double?)still.Json["coherenceTime"]));
        Assert.Contains("--dark", Tool.Run("analyze --rate 1e6", file).Expect(2).Error, StringComparison.Ordinal);
        Assert.Contains("--rate", Tool.Run("analyze", file).Expect(2).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ATraceThatExistsIsRefusedBeforeTheCaptureIsRead() =>
        Assert.Contains(
            "--force",
            Tool.Run("analyze", _scratch["absent.f32"], "--trace", _scratch.Write("air.npy", "precious"))
                .Expect(2)
                .Error,
            StringComparison.Ordinal
        );

    public void Dispose() => _scratch.Dispose();
}
