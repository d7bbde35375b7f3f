using System.Numerics;
using FsoLink.Captures.Files;
using FsoLink.Experiments.Plots;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Formats.Adaptive;
using FsoLink.Runtime.Sessions.TwoWay;

namespace FsoLink.Benchmarks;

/// <summary>
/// A two-way link's goodput against the SNR, beside that of every fixed mode and the channel's mutual information. It
/// is counted on the sample clock, so it does not depend on the host.
/// </summary>
internal static class GoodputCurves
{
    private const double SymbolsPerSecond = 2.5e6;
    private const string PlotPath = "two-way-goodput.svg";

    private static readonly double[] SnrsDb = [3, 6, 9, 12, 15, 18, 21, 24, 27, 30];

    private static readonly (string Name, string Setting)[] Airs =
    [
        ("No fading", "channel.fading=none"),
        ("Rytov variance 0.2, 1 ms", "channel.rytovVariance=0.2"),
        ("Rytov variance 1.5, 1 ms", "channel.rytovVariance=1.5"),
        ("Rytov variance 0.5, 30 ms", "channel.rytovVariance=0.5 channel.coherenceTime=30ms"),
    ];

    public static void Run()
    {
        OutputFile.Check(PlotPath, overwrite: false);
        OutputFile.WriteText(PlotPath, Chart.Grid(Array.ConvertAll(Airs, Draw), isDocument: true), overwrite: false);
        Console.WriteLine($"  Wrote {PlotPath}.");
    }

    private static Chart Draw((string Name, string Setting) air)
    {
        Console.WriteLine(
            $"  {air.Name}\n    SNR dB, Mb/s adapting, best fixed mode and its Mb/s, ratio, gain from combining, and that two modes higher"
        );
        LinkProfile profile = LinkProfile.Load(AdaptiveDesign.Name).With(air.Setting.Split(' '));
        Point[] points = Array.ConvertAll(SnrsDb, snrDb =>
            Measure(profile.With(FormattableString.Invariant($"channel.snrDb={snrDb}")), snrDb)
        );
        return new Chart(air.Name, "SNR (dB)", "Mb/s")
            .Line("Adaptive", points.Select(point => (point.SnrDb, point.Adaptive / 1e6)))
            .Line("Mutual information", points.Select(point => (point.SnrDb, point.Information / 1e6)))
            .Dots(
                "Fixed modes",
                points.SelectMany(point => point.Fixed.Select(goodput => (point.SnrDb, goodput / 1e6))),
                size: 2.5
            );
    }

    private static Point Measure(LinkProfile profile, double snrDb)
    {
        // A mode that needs 6 dB more is left out. One that could not be the best even if it never failed gets a short
        // run.
        double adaptive = Goodput(profile);
        AdaptiveMode[] modes = [.. AdaptiveMode.All.Where(mode => mode.ThresholdDb < snrDb + 6)];
        double[] goodputs = Array.ConvertAll(modes, mode =>
            Goodput(
                profile.With($"link.mode={mode.Name}"),
                isBrief: mode.PayloadBitsPerSample * 2 * SymbolsPerSecond < 0.9 * adaptive
            )
        );
        int best = Array.IndexOf(goodputs, goodputs.Max());
        int tooFast = Math.Min(best + 2, modes.Length - 1);
        double alone = Goodput(profile.With("link.softCombining=false"));
        double tooFastAlone = Goodput(profile.With("link.softCombining=false", $"link.mode={modes[tooFast].Name}"));
        Console.WriteLine(
            $"    {snrDb, 2} {adaptive / 1e6:0.00} {modes[best].Name, 10} {goodputs[best] / 1e6:0.00} "
                + $"{adaptive / goodputs[best]:0.00} "
                + $"{adaptive / alone:0.00}   {modes[tooFast].Name}: "
                + $"{tooFastAlone / 1e6:0.00} to {goodputs[tooFast] / 1e6:0.00}"
        );
        return new Point(snrDb, adaptive, goodputs, Information(profile, snrDb));
    }

    private static double Goodput(LinkProfile profile, bool isBrief = false)
    {
        var options = new RunOptions
        {
            Duration = TimeSpan.FromSeconds(isBrief ? 0.7 : 3),
            Unpaced = true,
            Seed = 1,
        };
        LinkReport report = TwoWaySession.Run(
            new LinkParts(profile),
            options,
            new TwoWayPlan(null, []),
            CancellationToken.None
        );
        return report.Fault is null && report.TwoWay!.Failure?.Contains("wrong", StringComparison.Ordinal) != true
            ? report.TwoWay.Directions.Average(direction => direction.GoodputBitsPerSecond)
            : throw new InvalidOperationException(report.TwoWay?.Failure, report.Fault);
    }

    // Of Gray-coded bits, with the best of the three modulations for each fade.
    private static double Information(LinkProfile profile, double snrDb)
    {
        var gains = new float[100_000];
        new LinkParts(profile).Channel.IndependentFading().Create(seed: 1).Fill(gains);
        return SymbolsPerSecond
            * gains.Average(gain =>
            {
                Vector3 bits = PamInformation.At(gain * gain * MathF.Pow(10, (float)snrDb / 10)) * new Vector3(1, 2, 3);
                return Math.Max(bits.X, Math.Max(bits.Y, bits.Z));
            });
    }

    private sealed record Point(double SnrDb, double Adaptive, double[] Fixed, double Information);
}
