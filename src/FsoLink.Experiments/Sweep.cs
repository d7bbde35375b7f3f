using FsoLink.Dsp;
using FsoLink.Experiments.Simulation;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Settings;

namespace FsoLink.Experiments;

/// <summary>Measures error rates against SNR by Monte Carlo.</summary>
public static class Sweep
{
    internal const int MaxPoints = 1000;
    internal const int MaxThreads = 1024;

    /// <summary>Runs each point in turn on all threads. Cancelling gives the points so far, the last of them cut short.</summary>
    /// <exception cref="SettingsException">The profile or the options do not make a sweep.</exception>
    public static IReadOnlyList<SweepPoint> Run(LinkProfile profile, SweepOptions options, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(profile);
        ArgumentNullException.ThrowIfNull(options);
        return Run(profile, options, progress: null, cancellation);
    }

    /// <summary>Progress is the point's index, the share of it that is done, and its counts.</summary>
    internal static IReadOnlyList<SweepPoint> Run(LinkProfile profile, SweepOptions options, Action<int, double, ErrorCounts>? progress, CancellationToken cancellation)
    {
        double snrOverEbN0Db = new LinkDesign(profile, cancellation: cancellation).SnrOverEbN0Db, offsetDb = options.Axis == SweepAxis.EbN0 ? snrOverEbN0Db : 0;
        Check(options, offsetDb);
        var points = new List<SweepPoint>();
        foreach (double db in options.PointsDb.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            var design = new LinkDesign(profile.With(Keys.Snr, db + offsetDb), cancellation: cancellation);
            ITrial trial = options.Fidelity == Fidelity.Symbol ? new SymbolTrial(design) : new WaveformTrial(design);

            // Seeded by its value, a point gives the same counts whatever other points are asked for.
            var runner = new PointRunner(trial, options, VectorRandom.DeriveSeed(options.Seed, (ulong)(long)Math.Round(db * 1e6)));
            PointEstimate estimate = runner.Run((share, counts) => progress?.Invoke(points.Count, share, counts), cancellation);
            if (estimate.Total.Frames > 0)
            {
                (double low, double high) = estimate.Interval();
                double ebN0Db = options.Axis == SweepAxis.EbN0 ? db : db - snrOverEbN0Db;
                points.Add(new SweepPoint { SnrDb = db + offsetDb, EbN0Db = ebN0Db, Counts = estimate.Total, FerLow = low, FerHigh = high });
            }
        }

        return points;
    }

    private static void Check(SweepOptions options, double offsetDb)
    {
        string axis = options.Axis == SweepAxis.Snr ? "--snr" : "--ebn0";
        string? problem = options switch
        {
            { PointsDb.Count: < 1 or > MaxPoints } => $"{axis} gives {options.PointsDb.Count} points. Allowed: 1 to {MaxPoints}.",
            _ when options.PointsDb.Any(db => db + offsetDb is not (>= -50 and <= 300)) => $"{axis} is out of range. Allowed: an SNR of {Keys.Snr.Allowed}.",
            { FrameErrors: < 1 } => $"--errors cannot be {options.FrameErrors}. Allowed: 1 or more.",
            { MaxFrames: < 1 } => $"--max-frames cannot be {options.MaxFrames}. Allowed: 1 or more.",
            { Threads: < 1 or > MaxThreads } => $"--threads cannot be {options.Threads}. Allowed: 1 to {MaxThreads}.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new SettingsException(problem);
        }
    }
}
