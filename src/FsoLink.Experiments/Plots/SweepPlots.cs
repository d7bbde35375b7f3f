using FsoLink.Experiments.Studies;

namespace FsoLink.Experiments.Plots;

/// <summary>The plots of a sweep of one profile.</summary>
internal static class SweepPlots
{
    public static Chart ErrorRates(SweepResult result)
    {
        SweepPoint[] points = [.. result.Points.Distinct().OrderBy(result.Position)];
        var chart = new Chart(Title(result), SweepScale.Title(result.Options.Axis), "Error rate", isLog: true);
        chart.Estimates("Frames", [.. points.Select(at => (result.Position(at), (at.Fer, at.FerLow, at.FerHigh)))]);
        chart.Estimates("Bits", [.. points.Select(at => (result.Position(at), (at.Ber, at.BerLow, at.BerHigh)))]);
        if (result.Options.Axis != SweepAxis.DriveLevel && points is [var first, .., var last])
        {
            ErrorRatePlot.AddClosedForm(
                chart,
                "Bits",
                result.Parts,
                result.Options.Axis,
                (result.Position(first), result.Position(last)),
                points.Min(point => point.BerHigh)
            );
        }

        return chart;
    }

    public static Chart InformationRates(SweepResult result)
    {
        SweepPoint[] points = [.. result.Points.OrderBy(result.Position)];
        var chart = new Chart(Title(result), SweepScale.Title(result.Options.Axis), "Bits per coded bit");
        void Add(string name, Func<SweepPoint, double?> rate)
        {
            if (points.Any(point => rate(point) is not null))
            {
                chart.Line(name, points.Select(point => (result.Position(point), rate(point) ?? double.NaN)));
            }
        }

        Add("Mutual information", point => point.Information?.Mutual);
        Add("GMI", point => point.Information?.Gmi);
        Add("The code's rate", _ => result.CodeRate);
        return chart;
    }

    public static Chart PhotonEfficiency(SweepResult result)
    {
        SweepPoint[] points = [.. result.Points.OrderBy(result.Position)];
        IEnumerable<(double, double)> Of(Func<SweepPoint, double?> bits) =>
            points.Select(point => (result.Position(point), bits(point) ?? double.NaN));

        return new Chart(Title(result), SweepScale.Title(result.Options.Axis), "Bits per photon")
            .Line("Capacity", Of(point => point.CapacityBitsPerPhoton))
            .Line("Sent", Of(point => point.BitsPerPhoton))
            .Dots("Decoded", Of(point => point.BitsPerPhoton * (1 - point.Fer)), size: 3);
    }

    private static string Title(SweepResult result) => $"{result.Parts.Profile.Name} at {result.FidelityName} fidelity";
}
