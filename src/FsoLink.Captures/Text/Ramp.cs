using System.Globalization;

namespace FsoLink.Captures.Text;

/// <summary>Whether a column rises evenly, as time does, allowing for how it was rounded; and by how much.</summary>
internal sealed class Ramp
{
    private double _first;
    private double _last;
    private double _largest;
    private double _mean;
    private double _covariance;
    private double _squaredErrors;
    private double _leastStep = double.MaxValue;
    private double _mostStep = double.MinValue;
    private long _rows;
    private long _rises;
    private long _falls;
    private int _digits;

    /// <summary>The least-squares step.</summary>
    public double Step => _covariance / Spread(_rows);

    public bool IsEven =>
        _rises > 0
        && _falls == 0
        && Math.Max(_mostStep - Step, Step - _leastStep) <= 1.01 * Quantum + 0.1 * Step
        && Scatter <= 0.5 * Quantum + 0.1 * Step;

    /// <summary>Too steadily for a signal.</summary>
    public bool MostlyRises => _rises >= 16 && _rises > 50 * _falls;

    public bool IsIndex => _leastStep == 1 && _mostStep == 1 && double.IsInteger(_first);

    /// <summary>Of the step, as a share of it.</summary>
    public double Uncertainty => 3 * Scatter / (Step * _rows) + 1e-9;

    private double Scatter => Math.Sqrt(_squaredErrors / _rows);

    // The last printed digit of the largest value, or a float's if it came from one.
    private double Quantum =>
        Math.Max(Math.Pow(10, Math.Floor(Math.Log10(_largest * (1 + 1e-12))) + 1 - _digits), 1.2e-7 * _largest);

    /// <summary>The rate whose own digits, or whose step's, are the fewest within the uncertainty.</summary>
    public static double Tidy(double rate, double uncertainty)
    {
        static double Round(double value, int digits) =>
            double.Parse(value.ToString($"g{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return Enumerable
            .Range(1, 12)
            .SelectMany(digits => new[] { Round(rate, digits), Round(1 / Round(1 / rate, digits), 15) })
            .FirstOrDefault(tidy => Math.Abs(tidy / rate - 1) <= uncertainty, rate);
    }

    public void Add(double value, int digits)
    {
        if (_rows == 0)
        {
            _first = value;
        }
        else
        {
            double step = value - _last;
            _leastStep = Math.Min(_leastStep, step);
            _mostStep = Math.Max(_mostStep, step);
            _rises = _rises + (step > 0 ? 1 : 0);
            _falls = _falls + (step >= 0 ? 0 : 1);
        }

        // Each value's error against the line so far adds to the residual, with no difference of large sums.
        double offset = value - _first - _mean;
        double ahead = (_rows + 1) / 2.0;
        _squaredErrors +=
            _rows < 2 ? 0 : Math.Pow(offset - Step * ahead, 2) / (1 + 1.0 / _rows + ahead * ahead / Spread(_rows));
        _mean += offset / ++_rows;
        _covariance += offset * (_rows - 1) / 2;
        _last = value;
        _largest = Math.Max(_largest, Math.Abs(value));
        _digits = Math.Max(_digits, digits);
    }

    private static double Spread(double rows) => rows * (rows * rows - 1) / 12;
}
