using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace FsoLink.Experiments.Plots;

/// <summary>One plot as SVG, in the style that all share. Points that cannot be drawn are left out.</summary>
internal sealed class Chart
{
    // Okabe and Ito's colours, then two of Tol's, which colour-blind readers can tell apart.
    private static readonly OxyColor[] Colours = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999", "#882255", "#999933"],
        OxyColor.Parse
    );

    private readonly PlotModel _model;
    private readonly List<(double X, double High, OxyColor Colour)> _bounds = [];
    private readonly bool _isLog;
    private double _lowestDrawn = double.MaxValue;
    private int _curves;

    public Chart(string title, string across, string up, bool isLog = false)
    {
        _isLog = isLog;
        _model = new PlotModel
        {
            Title = Plain(title),
            TitleFontSize = 14,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            Padding = new OxyThickness(12, 8, 24, 16),
        };
        _model.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendItemSpacing = 16,
                LegendLineSpacing = 6,
            }
        );
        Across = new LinearAxis
        {
            Position = AxisPosition.Bottom,
            Title = Plain(across),
            AxisTitleDistance = 10,
        };
        Up = isLog ? new LogarithmicAxis { StringFormat = "0e0" } : new LinearAxis();
        Up.Title = Plain(up);
        Up.AxisTitleDistance = 16;
        Up.MinimumPadding = 0.03;
        Up.MaximumPadding = 0.03;
        foreach (Axis axis in new[] { Across, Up })
        {
            axis.MajorGridlineStyle = LineStyle.Solid;
            axis.MajorGridlineColor = OxyColor.Parse("#E4E4E4");
            _model.Axes.Add(axis);
        }
    }

    public Axis Across { get; }

    public Axis Up { get; }

    public Chart Line(string? name, IEnumerable<(double X, double Y)> points)
    {
        var line = new LineSeries
        {
            Title = Plain(name),
            Color = NextColour(),
            StrokeThickness = 1.5,
        };
        line.Points.AddRange(Drawable(points).Select(point => new DataPoint(point.X, point.Y)));
        _model.Series.Add(line);
        return this;
    }

    /// <summary>Many faint lines in one colour, which darken where they crowd, as an eye's do.</summary>
    public Chart Traces(IEnumerable<IEnumerable<(double X, double Y)>> traces)
    {
        OxyColor colour = OxyColor.FromAColor(60, NextColour());
        foreach (IEnumerable<(double X, double Y)> trace in traces)
        {
            var line = new LineSeries { Color = colour, StrokeThickness = 1 };
            line.Points.AddRange(Drawable(trace).Select(point => new DataPoint(point.X, point.Y)));
            _model.Series.Add(line);
        }

        return this;
    }

    public Chart Dots(string? name, IEnumerable<(double X, double Y)> points, double size = 1)
    {
        var dots = new ScatterSeries
        {
            Title = Plain(name),
            MarkerType = MarkerType.Circle,
            MarkerSize = size,
            MarkerFill = OxyColor.FromAColor(150, NextColour()),
        };
        dots.Points.AddRange(Drawable(points).Select(point => new ScatterPoint(point.X, point.Y)));
        _model.Series.Add(dots);
        return this;
    }

    /// <summary>
    /// A line with a bar at each point. A rate of zero is an open triangle below all other points, whose bar reaches up
    /// to its bound.
    /// </summary>
    public void Estimates(string name, (double X, (double Rate, double Low, double High) Y)[] points)
    {
        MarkerType marker = new[] { MarkerType.Circle, MarkerType.Square, MarkerType.Diamond }[_curves % 3];
        OxyColor colour = NextColour();
        LineSeries line = new()
        {
            Title = Plain(name),
            Color = colour,
            StrokeThickness = 1.5,
            MarkerType = marker,
            MarkerFill = colour,
        };
        LineSeries bars = new() { Color = colour, StrokeThickness = 1 };
        foreach ((double x, (double rate, double low, double high)) in points)
        {
            double bottom = rate > 0 ? Math.Max(low, rate / 100) : high;
            _lowestDrawn = Math.Min(_lowestDrawn, bottom);
            if (rate > 0)
            {
                line.Points.Add(new DataPoint(x, rate));
                bars.Points.AddRange([new DataPoint(x, bottom), new DataPoint(x, high), DataPoint.Undefined]);
            }
            else
            {
                _bounds.Add((x, high, colour));
            }
        }

        Across.MinimumPadding = 0.03;
        Across.MaximumPadding = 0.03;
        Array.ForEach<Series>([bars, line], _model.Series.Add);
    }

    /// <summary>In the colour of the curve before.</summary>
    public void Dashed(string name, IEnumerable<(double X, double Y)> points)
    {
        _curves--;
        ((LineSeries)Line(name, points)._model.Series[^1]).LineStyle = LineStyle.Dash;
    }

    /// <summary>Puts names at the whole numbers across.</summary>
    public void Name(Func<double, string> name)
    {
        Across.MajorStep = 1;
        Across.MinorStep = 1;
        Across.LabelFormatter = position => Plain(name(position));
    }

    /// <summary>Both axes run from minus this to this.</summary>
    public Chart Within(double reach)
    {
        Across.Minimum = -reach;
        Across.Maximum = reach;
        Up.Minimum = -reach;
        Up.Maximum = reach;
        return this;
    }

    /// <summary>Several plots in rows, as one picture.</summary>
    public static string Grid(Chart[] charts, bool isDocument)
    {
        const int Width = 400;
        const int Height = 360;
        int columns = charts.Length is 2 or 4 ? 2 : 3;
        int rows = (charts.Length + columns - 1) / columns;

        // Each plot numbers its clip paths from one.
        IEnumerable<string> cells = charts.Select(
            (chart, index) =>
                $"<g transform=\"translate({index % columns * Width},{index / columns * Height})\">"
                + chart
                    .ToSvg(Width, Height, isDocument: false)
                    .Replace("\"clipPath", $"\"plot{index}-", StringComparison.Ordinal)
                    .Replace("url(#clipPath", $"url(#plot{index}-", StringComparison.Ordinal)
                + "</g>\n"
        );
        return charts is [var only]
            ? only.ToSvg(height: 520, isDocument: isDocument)
            : $"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{columns * Width}\" "
                + $"height=\"{rows * Height}\" viewBox=\"0 0 {columns * Width} {rows * Height}\">"
                + $"<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{string.Concat(cells)}</svg>\n";
    }

    public string ToSvg(int width = 720, int height = 460, bool isDocument = true)
    {
        DrawBounds();

        // With a view box it scales to a page's width.
        string svg = SvgExporter.ExportToString(
            _model,
            width,
            height,
            isDocument,
            new GenerousMeasurer(),
            useVerticalTextAlignmentWorkaround: true
        );
        svg = isDocument ? svg : svg[svg.IndexOf("<svg ", StringComparison.Ordinal)..];
        return svg.Insert(
            svg.IndexOf("<svg ", StringComparison.Ordinal) + "<svg ".Length,
            $"viewBox=\"0 0 {width} {height}\" "
        );
    }

    // XML cannot hold control characters, and OxyPlot takes a brace after ^ or _ as markup.
    private static string? Plain(string? text) =>
        text is null
            ? null
            : string.Concat(
                text.Select(letter =>
                    char.IsControl(letter) || letter >= '\uFFFE'
                        ? '?'
                        : letter switch
                        {
                            '{' => '(',
                            '}' => ')',
                            _ => letter,
                        }
                )
            );

    private static ScatterSeries Triangles(string? name, OxyColor colour) =>
        new()
        {
            Title = name,
            MarkerType = MarkerType.Custom,
            MarkerOutline = [new(-1, -0.8), new(1, -0.8), new(0, 1)],
            MarkerSize = 5,
            MarkerFill = OxyColors.White,
            MarkerStroke = colour,
        };

    // They wait for the last curve, since only then is it known what lies below all points.
    private void DrawBounds()
    {
        double floor = _lowestDrawn / 2;
        foreach ((double x, double high, OxyColor colour) in _bounds)
        {
            LineSeries bar = new()
            {
                Color = colour,
                StrokeThickness = 1,
                LineStyle = LineStyle.Dot,
            };
            bar.Points.AddRange([new DataPoint(x, floor), new DataPoint(x, high)]);
            ScatterSeries marker = Triangles(name: null, colour);
            marker.Points.Add(new ScatterPoint(x, floor));
            _model.Series.Add(bar);
            _model.Series.Add(marker);
        }

        if (_bounds.Count > 0)
        {
            _model.Series.Add(Triangles("No errors: dotted to the 95% bound", OxyColors.Black));
            _bounds.Clear();
        }
    }

    private OxyColor NextColour() => Colours[_curves++ % Colours.Length];

    private IEnumerable<(double X, double Y)> Drawable(IEnumerable<(double X, double Y)> points) =>
        points.Where(point => double.IsFinite(point.X + point.Y) && (!_isLog || point.Y > 0));

    // The viewer picks the font, so leave room for a wide one. The exporter only measures with this, and never draws.
    private sealed class GenerousMeasurer : ClippingRenderContext
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(0.6 * fontSize * (text?.Length ?? 0), 1.1 * fontSize);

        public override void DrawLine(
            IList<ScreenPoint> points,
            OxyColor stroke,
            double thickness,
            EdgeRenderingMode edgeRenderingMode,
            double[] dashArray,
            LineJoin lineJoin
        ) => throw new NotSupportedException();

        public override void DrawPolygon(
            IList<ScreenPoint> points,
            OxyColor fill,
            OxyColor stroke,
            double thickness,
            EdgeRenderingMode edgeRenderingMode,
            double[] dashArray,
            LineJoin lineJoin
        ) => throw new NotSupportedException();

        public override void DrawText(
            ScreenPoint p,
            string text,
            OxyColor fill,
            string fontFamily,
            double fontSize,
            double fontWeight,
            double rotate,
            HorizontalAlignment halign,
            VerticalAlignment valign,
            OxySize? maxSize
        ) => throw new NotSupportedException();

        protected override void SetClip(OxyRect clippingRectangle) => throw new NotSupportedException();

        protected override void ResetClip() => throw new NotSupportedException();
    }
}
