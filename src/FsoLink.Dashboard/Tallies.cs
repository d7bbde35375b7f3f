using FsoLink.Modem;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Dashboard;

/// <summary>A pipeline's running totals at one look. Every figure is found from the difference of two.</summary>
internal sealed record Tallies
{
    public Tallies() { }

    public Tallies(ReceivePipeline pipeline, TwoWayReport? twoWay = null)
    {
        Directions = twoWay?.Directions;
        FrameTally tally = pipeline.Tally;
        SignalStatus signal = pipeline.Signal;
        CaptureStage capture = pipeline.Capture;
        Seconds = pipeline.SignalSeconds;
        BusySeconds = pipeline.BusySeconds;
        Received = tally.Received;
        Failed = tally.Failed;
        Lost = tally.Lost;
        PayloadBits = tally.PayloadBits;
        Outages = tally.Outages.Totals() with { LongestSamples = tally.Outages.LongestSamplesSinceMark };
        SampleRate = pipeline.SampleRate;
        Bits = tally.TestBits;
        BitErrors = tally.TestBitErrors;
        ChannelBits = tally.ChannelBits;
        ChannelBitErrors = tally.ChannelBitErrors;
        Gaps = capture.Gaps;
        Dropped = capture.SamplesDropped;
        Underflows = capture.Underflows;
        Values = signal.ScreenedValues;
        Clipped = signal.ClippedValues;
        Photons = signal.Photons;
        PathGainSums = signal.PathGainSums is { } sums ? [.. sums] : null;
        Subcarriers = signal.Subcarriers?.Since(null);
    }

    public double Seconds { get; }

    private (double Demodulator, double Decoders) BusySeconds { get; }

    private long Received { get; }

    private long Failed { get; }

    private long Lost { get; }

    private long PayloadBits { get; }

    private OutageTotals Outages { get; }

    private double SampleRate { get; } = 1;

    private long Bits { get; }

    private long BitErrors { get; }

    private long ChannelBits { get; }

    private long ChannelBitErrors { get; }

    private long Gaps { get; }

    private long Dropped { get; }

    private long Underflows { get; }

    private long Values { get; }

    private long Clipped { get; }

    private PhotonTotals Photons { get; }

    private double[]? PathGainSums { get; }

    private SubcarrierQuality? Subcarriers { get; }

    private DirectionReport[]? Directions { get; }

    public Counters Since(Tallies then)
    {
        long received = Received - then.Received;
        long failed = Failed - then.Failed;
        long lost = Lost - then.Lost;
        OutageTotals outages = OutagesSince(then.Outages);
        return new Counters(
            Seconds - then.Seconds,
            received,
            failed,
            lost,
            Ratio(failed + lost, received + failed + lost),
            Ratio(BitErrors - then.BitErrors, Bits - then.Bits),
            Ratio(ChannelBitErrors - then.ChannelBitErrors, ChannelBits - then.ChannelBits),
            Gaps - then.Gaps,
            Dropped - then.Dropped,
            Underflows - then.Underflows,
            outages.Availability,
            outages.Count,
            outages.LongestSamples / SampleRate
        );
    }

    public RecentFigures RecentSince(Tallies then, double? snrDb, double queueFill)
    {
        Counters counted = Since(then);
        double busy = Math.Max(
            BusySeconds.Demodulator - then.BusySeconds.Demodulator,
            BusySeconds.Decoders - then.BusySeconds.Decoders
        );
        return new RecentFigures(
            snrDb is { } db && double.IsFinite(db) ? Math.Round(db, 2) : null,
            counted.Fer,
            counted.Ber,
            counted.PreFecBer,
            DirectionsSince(then)?.Max(direction => direction.GoodputBitsPerSecond)
                ?? Ratio(PayloadBits - then.PayloadBits, counted.Seconds),
            Ratio(Clipped - then.Clipped, Values - then.Values),
            queueFill,
            1 - Ratio(busy, counted.Seconds),
            Photons.Since(then.Photons).Signal,
            Photons.Since(then.Photons).Background
        );
    }

    public DirectionReading[]? DirectionsSince(Tallies then) =>
        Directions
            ?.Select(
                (now, index) =>
                    new DirectionReading(
                        now.Name,
                        now.Mode?.Name,
                        now.Mode?.PayloadBitsPerSample * SampleRate,
                        Ratio(8 * (now.Bytes - (then.Directions?[index].Bytes ?? 0)), Seconds - then.Seconds),
                        now.Retransmissions,
                        now.PacketsDropped
                    )
            )
            .ToArray();

    public float?[]? SubcarrierSnrDbSince(Tallies then) =>
        Subcarriers?.Since(then.Subcarriers).SnrDb().Select(db => BenchStatus.Rounded(db, 1)).ToArray();

    /// <summary>For each aperture and laser, over the mean of all.</summary>
    public float?[][]? PathGainsSince(Tallies then, int lasers)
    {
        double[]? sums = PathGainSums?.Select((sum, path) => sum - (then.PathGainSums?[path] ?? 0)).ToArray();
        return sums is { Length: > 1 }
            ? [.. sums.Select(sum => BenchStatus.Rounded(sum / sums.Average(), 3)).Chunk(lasers)]
            : null;
    }

    private static double? Ratio(double part, double whole) => whole > 0 ? part / whole : null;

    private OutageTotals OutagesSince(OutageTotals then)
    {
        // An outage that had begun by then counts too, with the part of it that came after.
        long outageSamples = Math.Max(0, Outages.OutageSamples - then.OutageSamples);
        return new OutageTotals(
            Outages.LinkSamples - then.LinkSamples,
            Math.Max(Outages.Count - then.Count, outageSamples > 0 ? 1 : 0),
            outageSamples,
            Math.Min(Outages.LongestSamples, outageSamples)
        );
    }
}
