using FsoLink.Modem;
using FsoLink.Runtime.Reporting;

namespace FsoLink.Experiments.Plots;

/// <summary>The plots of a replay. One that would have nothing in it is left out.</summary>
[Experimental("FsoLinkInternal")]
public static class LinkPlots
{
    private const string Spectrum = "spectrum.svg";
    private const string Eye = "eye.svg";
    private const string Constellation = "constellation.svg";
    private const string Slots = "slots.svg";
    private const string Snr = "snr.svg";
    private const string Errors = "errors.svg";

    public static readonly string[] Names = [Spectrum, Eye, Constellation, Slots, Snr, Errors];

    /// <summary>Times are counted from <paramref name="startSeconds"/> into the file.</summary>
    public static void Write(ReportFolder folder, LinkTrace trace, double sampleRate, double startSeconds)
    {
        bool isConstellation = trace.Scope.Kind == ScopeKind.Constellation;
        folder.WriteOrRemove(Spectrum, DrawSpectrum(trace, FrequencyAxis.For(sampleRate)));
        folder.WriteOrRemove(
            Eye,
            trace.Scope.Kind is ScopeKind.Constellation or ScopeKind.Slots ? null : DrawEye(ScopePoints(trace))
        );
        folder.WriteOrRemove(Slots, trace.Scope.Kind == ScopeKind.Slots ? DrawSlots(ScopePoints(trace)) : null);
        folder.WriteOrRemove(Constellation, isConstellation ? DrawConstellation(ScopePoints(trace)) : null);
        folder.WriteOrRemove(Snr, DrawSnr(trace, startSeconds));
        folder.WriteOrRemove(Errors, DrawErrors(trace, startSeconds));
    }

    private static (double, double)[] ScopePoints(LinkTrace trace) =>
        [
            .. trace
                .Scope.Points.Where(point => Math.Abs(point.X) + Math.Abs(point.Y) < 300)
                .Select(point => ((double)point.X, (double)point.Y)),
        ];

    private static string? DrawSpectrum(LinkTrace trace, FrequencyAxis axis) =>
        trace.Spectrum.Count == 0
            ? null
            : new Chart("Spectrum, before cleaning", axis.Title, "Power per bin (dB)")
                .Line(null, trace.Spectrum.Points.Select(point => (axis.Place(point.Frequency), point.Db)))
                .ToSvg();

    private static string? DrawEye((double, double)[] points) =>
        points.Length == 0
            ? null
            : new Chart("Eye after the matched filter, last frames", "Time (symbols)", "Light over the head's mean")
                .Dots(null, points)
                .ToSvg();

    private static string DrawSlots((double X, double Y)[] points) =>
        new Chart(
            "Where pulses fall, last codewords",
            "Time (symbols, from the middle of the guard slots)",
            "Share of an even spread"
        )
            .Line(
                null,
                points
                    .GroupBy(point => point.X)
                    .OrderBy(place => place.Key)
                    .Select(place => ((place.Key + 1) / 2, place.Average(point => point.Y)))
            )
            .ToSvg();

    private static string? DrawConstellation((double, double)[] points) =>
        points.Length == 0
            ? null
            : new Chart("Constellation, last frames", "I", "Q").Dots(null, points).Within(2).ToSvg(500, 500);

    private static string? DrawSnr(LinkTrace trace, double startSeconds) =>
        !trace.Snr.Any()
            ? null
            : new Chart("Estimated SNR", "Time (ms)", "SNR (dB)")
                .Dots(null, trace.Snr.Select(point => (1e3 * (startSeconds + point.Seconds), point.Db)), size: 2)
                .ToSvg();

    private static string? DrawErrors(LinkTrace trace, double startSeconds)
    {
        if (!trace.Errors.Any())
        {
            return null;
        }

        double Ms(double seconds) => 1e3 * (startSeconds + seconds);
        Chart errors = new Chart("Errors", "Time (ms)", "Share in error")
            .Dots("Bits, before decoding", trace.Errors.Select(point => (Ms(point.Seconds), point.PreFecBer)), size: 2)
            .Line("Frames, failed or lost", trace.Errors.Select(point => (Ms(point.Seconds), point.Fer)));
        errors.Up.AbsoluteMinimum = -1e-4;
        errors.Up.MinimumRange = 0.01;
        return errors.ToSvg();
    }
}
