using FsoLink.Runtime;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Dashboard;

/// <summary>Makes a status of each look at a link. One thread looks; any may ask for a reset.</summary>
internal sealed class StatusBuilder(LinkControls controls, LinkFacts link)
{
    // About a second.
    private const int RecentLooks = 12;
    private const int FadeBins = 40;
    private const int FewestHeads = 16;
    private const double FirstFadeDb = -30;

    private readonly Queue<Tallies> _recent = new([new Tallies()]);
    private volatile Tallies _baseline = new();
    private volatile Tallies _latest = new();

    public void ResetCounters()
    {
        _baseline = _latest;
        controls.Probe?.ForgetFades();
        controls.Pipeline?.Tally.Outages.Mark();
    }

    /// <summary>Adds what can change between looks.</summary>
    public BenchStatus WithControls(BenchStatus status) =>
        status with
        {
            Totals = status.Totals is null ? null : _latest.Since(_baseline),
            Lasers = [.. controls.Lasers.Select(LaserReport.ToJson)],
            Controls = new ControlValues(
                controls.DriveLevel,
                controls.DriveLevel is null ? null : controls.MostDriveLevel,
                controls.SignalPhotons is null ? controls.Air?.SnrDb : null,
                controls.Air?.RytovVariance,
                controls.SignalPhotons
            ),
            Recording = controls.Recorder?.State,
        };

    /// <summary>A slow link has looks with no new samples. They keep the pictures of the one before.</summary>
    public BenchStatus Look(LinkSnapshot snapshot, BenchStatus before)
    {
        Tallies now = _latest = new Tallies(controls.Pipeline!, snapshot.Totals.TwoWay);
        Tallies then = _recent.Peek();
        ProbeReading probe = controls.Probe!.Look();
        _recent.Enqueue(now);
        _ = _recent.Count > RecentLooks && _recent.TryDequeue(out _);
        double rate = controls.Pipeline!.SampleRate;
        return WithControls(
            new BenchStatus(link, snapshot.State)
            {
                Advice = snapshot.IsStarting || snapshot.Totals.OnlyTransmits ? null : snapshot.Problem?.Advice,
                Interference = snapshot.Totals.Interference is { IsEmpty: false } met ? met.Description : null,
                Seconds = now.Seconds,
                Totals = now.Since(_baseline),
                Recent = now.RecentSince(then, snapshot.RecentSnrDb, snapshot.QueueFill),
                Apertures =
                    probe.Levels.Length == 0
                        ? before.Apertures
                        : Array.ConvertAll(probe.Levels, level => new ApertureReading(
                            BenchStatus.Rounded(level.SwingDbfs, 2),
                            BenchStatus.Rounded(level.Mean, 5)
                        )),
                Spectrum = probe.Spectrum is [var first, var second, ..]
                    ? new SpectrumPicture(
                        first.Frequency * rate,
                        (second.Frequency - first.Frequency) * rate,
                        Array.ConvertAll(probe.Spectrum, point => BenchStatus.Rounded(Math.Max(point.Db, -160), 1))
                    )
                    : before.Spectrum,
                Scope = new ScopePicture(
                    controls.Probe.Scope.Kind.ToString().ToLowerInvariant(),
                    Array.ConvertAll(probe.Points, point => BenchStatus.Rounded(point.X, 3)),
                    Array.ConvertAll(probe.Points, point => BenchStatus.Rounded(point.Y, 3))
                ),
                SubcarrierSnrDb = now.SubcarrierSnrDbSince(then),
                PathGains = now.PathGainsSince(then, controls.Pipeline!.Air.DriveLayout.Channels),
                Fades = Histogram(probe.HeadAmplitudes),
                Directions = now.DirectionsSince(then),
            }
        );
    }

    /// <summary>With one more look, so that the page ends on the final counts.</summary>
    public BenchStatus End(BenchStatus last, LinkReport? report, Exception? fault)
    {
        last = report is null
            ? last
            : Look(
                new LinkSnapshot(
                    report,
                    report.Diagnosis,
                    IsStarting: false,
                    last.Recent?.SnrDb ?? report.SnrDb,
                    QueueFill: 0
                ),
                last
            );
        return WithControls(last with { State = "ended", Fault = (fault ?? report?.Fault)?.Message });
    }

    // In 1 dB steps of the light. The two ends take all that lies beyond them.
    private static FadeHistogram? Histogram(float[] amplitudes)
    {
        double sum = 0;
        double squares = 0;
        var counts = new int[FadeBins];
        foreach (float amplitude in amplitudes)
        {
            sum = sum + amplitude;
            squares = squares + (double)amplitude * amplitude;
        }

        if (amplitudes.Length < FewestHeads || !double.IsNormal(squares))
        {
            return null;
        }

        float mean = (float)(sum / amplitudes.Length);
        foreach (float amplitude in amplitudes)
        {
            counts[(int)Math.Clamp(10 * MathF.Log10(amplitude / mean) - FirstFadeDb, 0, FadeBins - 1)]++;
        }

        return new FadeHistogram(
            squares * amplitudes.Length / (sum * sum) - 1,
            FirstFadeDb,
            1,
            Array.ConvertAll(counts, count => BenchStatus.Rounded((double)count / amplitudes.Length, 5))
        );
    }
}
