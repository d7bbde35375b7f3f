using FsoLink.Runtime.Settings;

namespace FsoLink.Experiments;

/// <summary>Reads a sweep's points: numbers and MATLAB-style ranges, separated by commas.</summary>
[Experimental("FsoLinkInternal")]
public static class PointList
{
    /// <summary>Null if the text is malformed, or gives no points or too many.</summary>
    public static double[]? Parse(string text)
    {
        var points = new List<double>();
        foreach (string item in text.Split(','))
        {
            (double first, double step, double last) = Array.ConvertAll(item.Split(':'), Unit.Decibels.Parse) switch
            {
                [{ } only] => (only, 1, only),
                [{ } from, { } to] => (from, 1, to),
                [{ } from, { } by, { } to] => (from, by, to),
                _ => (0.0, double.NaN, 0.0),
            };
            double steps = Math.Floor((last - first) / step + 1e-9);
            if (!(steps >= 0 && points.Count + steps < Sweep.MaxPoints))
            {
                return null;
            }

            points.AddRange(Enumerable.Range(0, (int)steps + 1).Select(index => Math.Round(first + index * step, 9)));
        }

        return [.. points];
    }
}
