using FsoLink.Experiments.Plots;
using FsoLink.Runtime;

namespace FsoLink.Experiments.Studies;

internal static class ErrorRatePlot
{
    public static Chart Of(ExperimentResult result)
    {
        Experiment experiment = result.Experiment;
        var chart = new Chart(
            experiment.Title,
            experiment.AxisTitle,
            experiment.CountsBits ? "Bit error rate" : "Frame error rate",
            isLog: true
        );
        foreach ((Curve curve, CurvePoint[] points) in experiment.Curves.Zip(result.Curves))
        {
            chart.Estimates(curve.Name, [.. points.Select(point => (point.Position, experiment.Rate(point.Point)))]);
            if (experiment is { CountsBits: true, DecibelAxis: { } axis } && points is [var first, .., var last])
            {
                double lowest = points.Min(point => point.Point.BerHigh);
                AddClosedForm(
                    chart,
                    curve.Name,
                    new LinkParts(curve.Profile),
                    axis,
                    (first.Position, last.Position),
                    lowest
                );
            }
        }

        // Choices have no scale, so each is named at its place.
        CurvePoint[] all = [.. result.Curves.SelectMany(points => points)];
        if (experiment.Swept is { } swept && all.Any(point => swept.Parse(point.Label, "axis") is not (double or int)))
        {
            chart.Name(position => all.FirstOrDefault(point => point.Position == position)?.Label ?? "");
        }

        return chart;
    }

    /// <summary>Draws the bit error rate's closed form, if there is one, to a tenth of the lowest measured.</summary>
    public static void AddClosedForm(
        Chart chart,
        string name,
        LinkParts link,
        SweepAxis axis,
        (double First, double Last) range,
        double lowestBer
    )
    {
        const int Steps = 100;
        if (ClosedForm.Ber(link) is not { } ber)
        {
            return;
        }

        var scale = new SweepScale(axis, link);
        IEnumerable<(double Position, double Ber)> points = Enumerable
            .Range(0, Steps + 1)
            .Select(step => double.Lerp(range.First, range.Last, (double)step / Steps))
            .Select(position => (position, ber(scale.SnrDb(position))));
        chart.Dashed($"{name}, closed form", points.Where(point => point.Ber > lowestBer / 10));
    }
}
