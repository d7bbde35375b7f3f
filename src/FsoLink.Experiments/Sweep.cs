using FsoLink.Dsp;
using FsoLink.Experiments.Simulation;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Channels.Photons;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;

namespace FsoLink.Experiments;

/// <summary>Measures error rates against SNR by Monte Carlo.</summary>
public static class Sweep
{
    [Experimental("FsoLinkInternal")]
    public const int MaxPoints = 1000;

    [Experimental("FsoLinkInternal")]
    public const int MaxThreads = 1024;

    /// <summary>
    /// Runs each point in turn on all threads. Cancelling gives the points so far, the last of them cut short.
    /// </summary>
    /// <exception cref="SettingsException">The profile or the options do not make a sweep.</exception>
    public static IReadOnlyList<SweepPoint> Run(
        LinkProfile profile,
        SweepOptions options,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(profile);
        ArgumentNullException.ThrowIfNull(options);
        var points = new List<SweepPoint>();
        RunInto(profile, options, points, progress: null, cancellation);
        return points;
    }

    /// <summary>
    /// Adds each point as it is done, so that a fault loses none. Progress is the point's index, its share done, and
    /// its counts.
    /// </summary>
    [Experimental("FsoLinkInternal")]
    public static void RunInto(
        LinkProfile profile,
        SweepOptions options,
        List<SweepPoint> points,
        Action<int, double, ErrorCounts>? progress,
        CancellationToken cancellation
    )
    {
        var link = new LinkParts(profile.With(ChannelKeys.SnrFromBudget, false), cancellation: cancellation);
        var scale = new SweepScale(options.Axis, link);
        Check(options, link);
        var hardware = new HardwareSweep(profile, options, cancellation);
        if (options.Axis == SweepAxis.DriveLevel && new LaserDesign(profile) is { HasDriver: true } drivers)
        {
            // The last step must not be the first to learn that it is over the limit.
            var strongest = new LinkParts(profile.With(FrontEndKeys.DriveLevel, options.Points.Max()));
            drivers.Arm(
                options.Arm,
                strongest.Format.Light.Lasers,
                new DriveLimits(strongest.Profile, strongest.Format).Peak()
            );
        }

        foreach (double value in options.Points.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            void Report(double share, ErrorCounts counts) => progress?.Invoke(points.Count, share, counts);
            SweepPoint? point =
                options.Fidelity == Fidelity.Hardware
                    ? hardware.Run(value, link.Format.SnrOverEbN0Db, Report)
                    : Simulate(value, Report);
            if (point is not null)
            {
                points.Add(options.Axis == SweepAxis.EbN0 ? point with { EbN0Db = value } : point);
            }
        }

        SweepPoint? Simulate(double value, Action<double, ErrorCounts> report)
        {
            // Photons are a setting like any other, as they are in an experiment, whose counts this must repeat.
            double snrDb = link.Profile.Get(ChannelKeys.Snr);
            PointEstimate estimate = PointRunner.Count(
                options.Axis == SweepAxis.Photons
                    ? Job("", profile.With(PhotonKeys.Signal, value), snrDb, options, snrDb, cancellation)
                    : Job("", profile, scale.SnrDb(value), options, value, cancellation),
                default,
                sums => report(options.ShareDone(sums.Total), sums.Total),
                cancellation
            );
            return estimate.ToPoint() is { } point ? scale.Place(point, value) : null;
        }
    }

    /// <summary>One point at symbol or waveform fidelity, with exact detection.</summary>
    internal static PointJob Job(
        string key,
        LinkProfile profile,
        double snrDb,
        SweepOptions options,
        double value,
        CancellationToken cancellation
    )
    {
        var link = new LinkParts(
            profile
                .With(ChannelKeys.Snr, snrDb)
                .With(ChannelKeys.SnrFromBudget, false)
                .With(SpaceTimeKeys.SearchLimit, 0),
            cancellation: cancellation
        );
        ITrial trial = (options.Fidelity, link.Format) switch
        {
            (Fidelity.Symbol, HpeDesign design) => new PulseTrial(link, design),
            (Fidelity.Symbol, _) => new SymbolTrial(link),
            _ => new WaveformTrial(link),
        };
        return new PointJob(key, trial, options, PointSeed(options, value));
    }

    /// <summary>Seeded by its value, a point gives the same counts whatever other points are asked for.</summary>
    internal static ulong PointSeed(SweepOptions options, double value) =>
        VectorRandom.DeriveSeed(options.Seed, (ulong)(long)Math.Round(value * 1e6));

    internal static void Check(SweepOptions options, LinkParts link)
    {
        string axis = "--" + SweepScale.Name(options.Axis);
        string? problem = options switch
        {
            { Points.Count: < 1 or > MaxPoints } =>
                $"{axis} gives {options.Points.Count} points. Allowed: 1 to {MaxPoints}.",
            { Axis: SweepAxis.DriveLevel }
                when options.Fidelity != Fidelity.Hardware
                    || options.Points.Any(level => level is not (> 0 and <= 1)) =>
                $"{axis} needs --fidelity hardware, and levels above 0 and up to 1.",
            { Axis: SweepAxis.ReceivedPower, Fidelity: Fidelity.Hardware } =>
                $"{axis} needs symbol or waveform fidelity, since a bench does not say what power it receives.",
            { MeasuresInformation: true, Fidelity: not Fidelity.Symbol } => "--information needs symbol fidelity.",
            _ when !options.Points.All(new SweepScale(options.Axis, link).Allows) =>
                $"{axis} is out of range. Allowed: an SNR of {ChannelKeys.Snr.Allowed}.",
            { FrameErrors: < 1 } => $"--errors cannot be {options.FrameErrors}. Allowed: 1 or more.",
            { MaxFrames: < 1 } => $"--max-frames cannot be {options.MaxFrames}. Allowed: 1 or more.",
            { Threads: < 1 or > MaxThreads } => $"--threads cannot be {options.Threads}. Allowed: 1 to {MaxThreads}.",
            _ => PhotonAxis.Problem(options, link),
        };
        if (problem is not null)
        {
            throw new SettingsException(problem);
        }
    }
}
