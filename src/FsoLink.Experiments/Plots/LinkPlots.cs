using FsoLink.Modem;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Experiments.Plots;

/// <summary>The plots of a replay.</summary>
internal static class LinkPlots
{
    public static readonly string[] Names = ["spectrum.svg", "eye.svg", "constellation.svg", "snr.svg", "errors.svg"];

    /// <summary>Times are counted from <paramref name="startSeconds"/> into the file.</summary>
    public static void Write(ReportFolder folder, LinkTrace trace, double sampleRate, double startSeconds)
    {
        double Ms(double seconds) => 1e3 * (startSeconds + seconds);
        folder.Write(
            Names[0],
            new Chart("Spectrum", "Frequency (MHz)", "Power per bin (dB)")
                .Line(null, trace.Spectrum.Points.Select(point => (point.Frequency * sampleRate / 1e6, point.Db)))
                .ToSvg()
        );
        IEnumerable<(double, double)> points = trace
            .Scope.Points.Where(point => Math.Abs(point.X) + Math.Abs(point.Y) < 300)
            .Select(point => ((double)point.X, (double)point.Y));
        if (trace.Scope.Kind == ScopeKind.Constellation)
        {
            folder.Write(
                Names[2],
                new Chart("Constellation, last frames", "I", "Q").Dots(null, points).Within(2).ToSvg(500, 500)
            );
        }
        else
        {
            folder.Write(
                Names[1],
                new Chart("Eye after the matched filter, last frames", "Time (symbols)", "Light over the head's mean")
                    .Dots(null, points)
                    .ToSvg()
            );
        }

        folder.Write(
            Names[3],
            new Chart("Estimated SNR", "Time (ms)", "SNR (dB)")
                .Dots(null, trace.Snr.Select(point => (Ms(point.Seconds), point.Db)), size: 2)
                .ToSvg()
        );
        Chart errors = new Chart("Errors", "Time (ms)", "Share in error")
            .Dots("Bits, before decoding", trace.Errors.Select(point => (Ms(point.Seconds), point.PreFecBer)), size: 2)
            .Line("Frames, failed or lost", trace.Errors.Select(point => (Ms(point.Seconds), point.Fer)));
        errors.Up.AbsoluteMinimum = -1e-4;
        errors.Up.MinimumRange = 0.01;
        folder.Write(Names[4], errors.ToSvg());
    }
}
