using System.Globalization;

namespace FsoLink.Captures.Timing;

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
    private long _changesOfStep;
    private double _lastStep;
    private double _resolution = double.MaxValue;
    private int _digits;

    public long Count => _rows;

    public double First => _first;

    public double MeanStep => (_last - _first) / (_rows - 1);

    public bool HasFallen => _falls > 0;

    public bool OnlyRises => _rises > 0 && _falls == 0;

    /// <summary>The least-squares step.</summary>
    public double Step => _covariance / Spread(_rows);

    public bool IsEven =>
        _rises > 0
        && _falls == 0
        && Math.Max(_mostStep - Step, Step - _leastStep) <= 1.01 * Quantum + 0.1 * Step
        && Scatter <= 0.5 * Quantum + 0.1 * Step;

    /// <summary>
    /// Uneven as a logging program's times are: all along, and about a steady mean. Even times with a gap are not.
    /// </summary>
    public bool IsJittered
    {
        get
        {
            bool isSlight = _leastStep > 0.5 * MeanStep && _mostStep < 1.5 * MeanStep;
            bool isAllAlong = _changesOfStep > _rows / 10 && _mostStep < 10 * MeanStep + Quantum;
            return _rows >= 16 && OnlyRises && (isSlight || isAllAlong) && Scatter < 0.02 * (_last - _first);
        }
    }

    public string JitterNote =>
        $"Its times are uneven, with steps from {_leastStep / MeanStep:0.##} to {_mostStep / MeanStep:0.##} of their "
        + "mean. The rate is the mean, and the samples are taken as evenly spaced.";

    /// <summary>Too steadily for a signal.</summary>
    public bool MostlyRises => _rises >= 16 && _rises > 50 * _falls;

    public bool IsIndex => _leastStep == 1 && _mostStep == 1 && double.IsInteger(_first);

    /// <summary>Of the step, as a share of it.</summary>
    public double Uncertainty => 3 * Scatter / (Step * _rows) + 1e-9;

    private double Scatter => Math.Sqrt(_squaredErrors / _rows);

    // The last printed digit of the largest value, or a float's if it may have come from one. Unix times never do.
    private double Quantum
    {
        get
        {
            double lastDigit = Math.Pow(10, Math.Floor(Math.Log10(_largest * (1 + 1e-12))) + 1 - _digits);
            double precision = _largest < 1e9 ? 1.2e-7 : 2.3e-16;
            return _resolution < double.MaxValue ? _resolution : Math.Max(lastDigit, precision * _largest);
        }
    }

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

    /// <summary>The rate of an instrument's step, which may have been a float on its way. Null if it is none.</summary>
    public static double? RateOf(double stepSeconds) =>
        1 / stepSeconds is > 1e-9 and < 1e15
            ? Tidy(1 / stepSeconds, (float)stepSeconds == stepSeconds ? 1.2e-7 : 1e-12)
            : null;

    /// <summary>Takes a clock's reading, whose last printed digit is worth so many seconds.</summary>
    public void AddClock(double seconds, double resolutionSeconds)
    {
        _resolution = Math.Min(_resolution, resolutionSeconds);
        Add(seconds, digits: 17);
    }

    /// <summary>
    /// Takes a value that was written with so many significant digits. A missing one keeps its place.
    /// </summary>
    public void Add(double value, int digits)
    {
        if (double.IsNaN(value) && _rows < 2)
        {
            _rows = 0;
            return;
        }

        value = double.IsNaN(value) ? _last + Step : value;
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
            _changesOfStep += _rows > 1 && Math.Abs(step - _lastStep) > 0.02 * step ? 1 : 0;
            _lastStep = step;
        }

        // Each value's error against the line so far adds to the residual, with no difference of large sums.
        double offset = value - _first - _mean;
        double ahead = (_rows + 1) / 2.0;
        if (_rows >= 2)
        {
            double error = offset - Step * ahead;
            _squaredErrors += error * error / (1 + 1.0 / _rows + ahead * ahead / Spread(_rows));
        }

        _mean += offset / ++_rows;
        _covariance += offset * (_rows - 1) / 2;
        _last = value;
        _largest = Math.Max(_largest, Math.Abs(value));
        _digits = Math.Max(_digits, digits);
    }

    private static double Spread(double rows) => rows * (rows * rows - 1) / 12;
}
