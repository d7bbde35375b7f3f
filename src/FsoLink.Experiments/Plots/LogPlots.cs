using FsoLink.Runtime.Reporting;

namespace FsoLink.Experiments.Plots;

/// <summary>The plots of a long run, from its CSV log.</summary>
[Experimental("FsoLinkInternal")]
public static class LogPlots
{
    public static readonly string[] Names =
    [
        "availability.svg",
        "level.svg",
        "snr.svg",
        "errors.svg",
        "laser-current.svg",
        "laser-temperature.svg",
    ];

    private const double DotSize = 3;

    public static void Write(ReportFolder folder, LoggedLink link)
    {
        (double unitSeconds, string unit) = link.Totals.Seconds switch
        {
            < 300 => (1, "s"),
            < 5 * 3600 => (60, "min"),
            < 5 * 86400 => (3600, "h"),
            _ => (86400, "days"),
        };
        string across = FormattableString.Invariant(
            $"Running time ({unit}){(link.FirstUtc is null ? "" : ", from ")}{link.FirstUtc:yyyy-MM-dd HH:mm:ss 'UTC'}"
        );

        // All share one time axis, so that a stretch with no reading shows as a gap.
        Chart NewChart(string title, string up, bool isLog = false)
        {
            var chart = new Chart(title, across, up, isLog);
            chart.Across.Minimum = 0;
            chart.Across.Maximum = Math.Max(1, Math.Ceiling(link.Totals.Seconds)) / unitSeconds;
            chart.Up.MinimumRange = isLog ? 0 : 1;
            return chart;
        }

        IEnumerable<(double, double)> Scaled(IEnumerable<(double Seconds, double Value)> points, double scale = 1) =>
            points.Select(point => (point.Seconds / unitSeconds, point.Value * scale));

        Chart availability = NewChart("Availability", "Time in no outage (%)");
        availability.Up.AbsoluteMinimum = -3;
        availability.Up.AbsoluteMaximum = 103;
        folder.Write(Names[0], availability.Dots(null, Scaled(link.Availability, 100), DotSize).ToSvg());

        Chart level = NewChart("Received level", "Swing (dBFS)").Dots(null, Scaled(link.Series("levelDbfs")), DotSize);
        folder.Write(Names[1], level.ToSvg());

        Chart snr = NewChart("Estimated SNR", "SNR (dB)").Dots(null, Scaled(link.Series("snrDb")), DotSize);
        folder.Write(Names[2], snr.ToSvg());

        Chart errors = NewChart("Errors, where there were any", "Share in error", isLog: true)
            .Dots("Frames, failed or lost", Scaled(link.Series("fer")), DotSize)
            .Dots("Bits, before decoding", Scaled(link.Series("preFecBer")), DotSize)
            .Dots("Bits, after decoding", Scaled(link.Series("ber")), DotSize);
        errors.Up.Maximum = 1.5;
        folder.Write(Names[3], errors.ToSvg());

        void WriteLasers(string name, string reading, string up, double scale)
        {
            int[] lasers =
            [
                .. Enumerable.Range(1, CsvLog.Lasers).Where(laser => link.Series($"laser{laser}{reading}").Any()),
            ];
            Chart chart = NewChart($"Laser {reading.ToLowerInvariant()}", up);
            foreach (int laser in lasers)
            {
                chart.Dots($"Laser {laser}", Scaled(link.Series($"laser{laser}{reading}"), scale), DotSize);
            }

            if (lasers.Length > 0)
            {
                folder.Write(name, chart.ToSvg());
            }
        }

        WriteLasers(Names[4], "Current", "Current (mA)", 1000);
        WriteLasers(Names[5], "Temperature", "Temperature (°C)", 1);
    }
}
