using FsoLink.Runtime;
using FsoLink.Runtime.Control;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Dashboard;

/// <summary>Makes a status of each look at a link. One thread looks; any may ask for a reset.</summary>
internal sealed class StatusBuilder(ControlDesk desk, LinkFacts link)
{
    // About a second.
    private const int RecentLooks = 12;
    private const int FadeBins = 40, FewestHeads = 16;
    private const double FirstFadeDb = -30;

    private readonly Queue<Tallies> _recent = new([new Tallies()]);
    private volatile Tallies _baseline = new(), _latest = new();

    public void ResetCounters()
    {
        _baseline = _latest;
        desk.Probe?.ForgetFades();
    }

    /// <summary>Adds what can change between looks.</summary>
    public BenchStatus WithDesk(BenchStatus status) => status with
    {
        Totals = status.Totals is null ? null : _latest.Since(_baseline),
        Lasers = [.. desk.Lasers.Select(LaserReport.ToJson)],
        Controls = new ControlValues(desk.DriveLevel, desk.DriveLevel is null ? null : desk.MostDriveLevel, desk.Air?.SnrDb, desk.Air?.RytovVariance),
        Recording = desk.Recorder?.State,
    };

    /// <summary>A slow link has looks with no new samples. They keep the pictures of the one before.</summary>
    public BenchStatus Look(LinkSnapshot snapshot, BenchStatus before)
    {
        (Tallies now, Tallies then, ProbeReading probe) = (_latest = new Tallies(desk.Pipeline!), _recent.Peek(), desk.Probe!.Look());
        _recent.Enqueue(now);
        _ = _recent.Count > RecentLooks && _recent.TryDequeue(out _);
        double rate = desk.Design.SampleRate;
        return WithDesk(new BenchStatus(link, snapshot.State)
        {
            Advice = snapshot.IsStarting || snapshot.Totals.OnlyTransmits ? null : snapshot.Problem?.Advice,
            Seconds = now.Seconds,
            Totals = now.Since(_baseline),
            Recent = now.RecentSince(then, desk.Design.Format.PayloadBytes * 8, snapshot.RecentSnrDb, snapshot.QueueFill),
            Apertures = probe.Levels.Length == 0 ? before.Apertures
                : Array.ConvertAll(probe.Levels, level => new ApertureReading(BenchStatus.Rounded(20 * Math.Log10(Math.Max(level.Swing, 1e-7)), 2), BenchStatus.Rounded(level.Mean, 5))),
            Spectrum = probe.Spectrum is [var first, var second, ..]
                ? new SpectrumPicture(first.Frequency * rate, (second.Frequency - first.Frequency) * rate, Array.ConvertAll(probe.Spectrum, point => BenchStatus.Rounded(Math.Max(point.Db, -160), 1)))
                : before.Spectrum,
            Scope = new ScopePicture(
                desk.Probe.Scope.Kind.ToString().ToLowerInvariant(),
                Array.ConvertAll(probe.Points, point => BenchStatus.Rounded(point.X, 3)),
                Array.ConvertAll(probe.Points, point => BenchStatus.Rounded(point.Y, 3))),
            SubcarrierSnrDb = now.SubcarrierSnrDbSince(then),
            PathGains = now.PathGainsSince(then, desk.Design.Scheme.DriveLayout.Channels),
            Fades = Histogram(probe.HeadAmplitudes),
        });
    }

    /// <summary>With one more look, so that the page ends on the final counts.</summary>
    public BenchStatus End(BenchStatus last, LinkReport? report, Exception? fault)
    {
        last = report is null ? last : Look(new LinkSnapshot(report, report.Diagnosis, IsStarting: false, last.Recent?.SnrDb ?? report.SnrDb, QueueFill: 0), last);
        return WithDesk(last with { State = "ended", Fault = (fault ?? report?.Fault)?.Message });
    }

    // In 1 dB steps of the light. The two ends take all that lies beyond them.
    private static FadeHistogram? Histogram(float[] amplitudes)
    {
        (double sum, double squares, var counts) = (0, 0, new int[FadeBins]);
        foreach (float amplitude in amplitudes)
        {
            (sum, squares) = (sum + amplitude, squares + (double)amplitude * amplitude);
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

        return new FadeHistogram(squares * amplitudes.Length / (sum * sum) - 1, FirstFadeDb, 1, Array.ConvertAll(counts, count => BenchStatus.Rounded((double)count / amplitudes.Length, 5)));
    }
}
