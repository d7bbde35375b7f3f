using System.Diagnostics.Metrics;

namespace FsoLink.Dashboard;

/// <summary>
/// Publishes the page's figures through System.Diagnostics.Metrics. They are read only when a listener asks.
/// </summary>
internal static class BenchMeter
{
    public const string Name = "FsoLink";

    public static Meter Create(StatusFeed feed)
    {
        var meter = new Meter(Name);
        void Each(string name, string unit, string? tag, Func<BenchStatus, IEnumerable<double?>> read) =>
            meter.CreateObservableGauge(
                "fsolink." + name,
                () =>
                    read(feed.Latest.Status)
                        .Index()
                        .Where(value => value.Item is not null)
                        .Select(value => new Measurement<double>(
                            value.Item!.Value,
                            tag is null ? [] : new KeyValuePair<string, object?>[] { new(tag, value.Index) }
                        )),
                unit
            );
        void One(string name, string unit, Func<BenchStatus, double?> read) =>
            Each(name, unit, null, status => [read(status)]);

        One("locked", "1", status => status.State == "locked" ? 1 : 0);
        One("frames.received", "{frame}", status => status.Totals?.FramesReceived);
        One("frames.failed", "{frame}", status => status.Totals?.FrameErrors);
        One("frames.lost", "{frame}", status => status.Totals?.FramesLost);
        One("availability", "1", status => status.Totals?.Availability);
        One("outages", "{outage}", status => status.Totals?.Outages);
        One("sample_gaps", "{gap}", status => status.Totals?.SampleGaps);
        One("snr", "dB", status => status.Recent?.SnrDb);
        One("fer", "1", status => status.Recent?.Fer);
        One("ber", "1", status => status.Recent?.Ber);
        One("pre_fec_ber", "1", status => status.Recent?.PreFecBer);
        One("goodput", "bit/s", status => status.Recent?.GoodputBitsPerSecond);
        One("clipped_fraction", "1", status => status.Recent?.ClippedFraction);
        One("queue_fill", "1", status => status.Recent?.QueueFill);
        One("headroom", "1", status => status.Recent?.Headroom);
        One("scintillation_index", "1", status => status.Fades?.ScintillationIndex);
        Each("level", "dBFS", "aperture", status => status.Apertures.Select(aperture => (double?)aperture.LevelDbfs));
        Each("path_gain", "1", "path", status =>
            status.PathGains?.SelectMany(gains => gains).Select(gain => (double?)gain) ?? []
        );
        Each("laser.current", "A", "laser", status => status.Lasers.Select(laser => (double?)laser["current"]));
        Each("laser.temperature", "Cel", "laser", status =>
            status.Lasers.Select(laser => (double?)laser["temperature"])
        );
        Each("laser.interlock_open", "1", "laser", status => status.Lasers.Select(laser =>
                (bool?)laser["interlockOpen"] is { } isOpen
                    ? isOpen
                        ? 1
                        : 0
                    : (double?)null
            ));
        return meter;
    }
}
