using FsoLink.Experiments.Analysis;

namespace FsoLink.Experiments.Plots;

/// <summary>The plots of measured air.</summary>
[Experimental("FsoLinkInternal")]
public static class AirPlots
{
    public static readonly string[] Names = ["intensity.svg", "distribution.svg", "correlation.svg", "index.svg"];

    private const int MostPoints = 2000;

    public static void Write(ReportFolder folder, AirAnalysis air)
    {
        float[] gains = air.Envelope.Gains;
        double ms = 1e3 / air.Envelope.SampleRate;
        int each = 1 + gains.Length / MostPoints;
        IEnumerable<(double, double)> range = gains
            .Chunk(each)
            .SelectMany(
                (run, index) => new[] { (index * each * ms, (double)run.Min()), ((index + 0.5) * each * ms, run.Max()) }
            );
        bool drifts = air.Envelope.DriftSeconds is not null;
        Chart intensity = new Chart("Intensity", "Time (ms)", "Over its mean").Line(drifts ? "Intensity" : null, range);
        if (drifts)
        {
            intensity.Line(
                "Drift",
                air.Envelope.Drift.Select((slow, bin) => (bin * ms, slow)).Where((_, bin) => bin % each == 0)
            );
        }

        folder.Write(Names[0], intensity.ToSvg());
        Chart overTime = new Chart("Scintillation index against time", "Time (s)", "Index")
            .Dots("Each stretch", air.OverTime.Select(stretch => (stretch.Seconds, stretch.Index)), size: 3)
            .Line("Whole capture", [(0, air.ScintillationIndex), (air.Seconds, air.ScintillationIndex)])
            .Line("Plain estimate", [(0, air.Envelope.PlainIndex), (air.Seconds, air.Envelope.PlainIndex)]);
        overTime.Up.Minimum = 0;
        folder.Write(Names[3], overTime.ToSvg());

        double[] sorted = [.. air.Envelope.Detrended.Order()];
        int[] ranks =
        [
            .. Enumerable
                .Range(0, 60)
                .Select(step => (int)Math.Pow(sorted.Length, step / 60.0) - 1)
                .Concat(Enumerable.Range(1, 20).Select(step => (sorted.Length - 1) * step / 20))
                .Distinct()
                .Order(),
        ];
        Chart distribution = new Chart(
            "Time spent below a level",
            air.Envelope.DriftSeconds is null ? "Level over the mean (dB)" : "Level over the drifting mean (dB)",
            "Share of the time",
            isLog: true
        ).Dots(
            "Measured",
            ranks.Select(rank => (10 * Math.Log10(sorted[rank]), (rank + 0.5) / sorted.Length)),
            size: 3
        );
        Array.ForEach(air.Fits, fit =>
            distribution.Line(
                fit.Name,
                ranks.Select(rank => (10 * Math.Log10(sorted[rank]), fit.Law.ShareBelow(sorted[rank])))
            )
        );
        distribution.Up.Minimum = 0.1 / sorted.Length;
        folder.Write(Names[1], distribution.ToSvg());

        double[] lags = [.. Enumerable.Range(0, air.Correlation.Length).Select(lag => lag * ms)];
        folder.Write(
            Names[2],
            new Chart("Correlation of the normal scores", "Lag (ms)", "Correlation")
                .Dots("Measured", lags.Zip(air.Correlation).Skip(1), size: 3)
                .Line(
                    "exp(-(t/tau)^(5/3))",
                    lags.Select(lag =>
                        (lag, Math.Exp(-Math.Pow(lag / 1e3 / air.CoherenceSeconds ?? double.NaN, 5.0 / 3)))
                    )
                )
                .ToSvg()
        );
    }
}
