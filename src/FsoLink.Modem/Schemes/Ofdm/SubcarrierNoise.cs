using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// The noise on each subcarrier, before equalising. All share one estimate, which is the most precise, except those
/// whose own errors show that they differ from it: a line, or noise that is not white.
/// </summary>
internal sealed class SubcarrierNoise(OfdmGrid grid)
{
    private const double Memory = 31.0 / 32;

    // A subcarrier stands apart once the log of its ratio to the shared noise is this many standard errors from zero.
    private const double ApartSigmas = 4;

    private const int EagerTests = 16;
    private const int SymbolsPerLateTest = 8;

    // Neighbours on each side that are pooled, to show sooner what many subcarriers have in common.
    private const int PooledNeighbours = 3;

    // Decisions' errors are many, so they are believed only where they are this far over what is expected.
    private const double LeastJammedRatio = 2;

    // An error is exponential, so it passes these many times its mean once in 3000, and once in 20,000.
    private const double SuspectOverMean = 8;
    private const double LargestOverMean = 10;

    // An upper bound overrules the shared estimate if that is this many times as much.
    private const double StaleRatio = 2;

    private readonly double _jammedRatio = Math.Max(
        LeastJammedRatio,
        1 + 2 * ApartSigmas / Math.Sqrt(grid.DataSymbols)
    );
    private readonly double[] _errorSums = new double[grid.Subcarriers.Length];

    private readonly double[] _ratios = [.. grid.Subcarriers.Select(_ => 1.0)];
    private readonly double[] _lasting = [.. grid.Subcarriers.Select(_ => 1.0)];
    private readonly double[] _sorted = new double[grid.Subcarriers.Length];
    private NoiseTracker _shared = new(
        gain: 0.25,
        lowestRatio: double.NegativeInfinity,
        highestRatio: double.PositiveInfinity
    );
    private double _frames;
    private long _symbols;

    /// <summary>The complex variance of an ordinary subcarrier, in the stream's own units.</summary>
    public double Shared => _shared.Variance;

    /// <summary>Each subcarrier's noise and distortion, over what an ordinary one would have in its place.</summary>
    public ReadOnlySpan<double> Ratios => _ratios;

    /// <summary>Forgets all, and starts from a guess.</summary>
    public void Restart(double variance)
    {
        _shared.Variance = variance;
        Forget();
        Array.Fill(_lasting, 1);
        Array.Fill(_ratios, 1);
    }

    /// <summary>
    /// Takes in a variance that is no less than the noise. A guess from the sync header holds all that its short
    /// equaliser left, and would otherwise take many frames to fall.
    /// </summary>
    public void Limit(double upperBound)
    {
        if (double.IsNormal(upperBound) && Shared > StaleRatio * upperBound)
        {
            _shared.Variance = upperBound;
            Forget();
        }
    }

    /// <summary>
    /// The median of a symbol's squared errors over their noise, scaled to a mean. No line can move it.
    /// </summary>
    public double Typical(ReadOnlySpan<double> errors)
    {
        for (int index = 0; index < errors.Length; index++)
        {
            _sorted[index] = errors[index] / _lasting[index];
        }

        _sorted.AsSpan().Sort();
        return _sorted[_sorted.Length / 2] / Math.Log(2);
    }

    /// <summary>Takes in a training symbol.</summary>
    /// <param name="errors">The squared error of each subcarrier.</param>
    /// <param name="distortions">How much of each the signal's own distortion should be.</param>
    /// <param name="floor">What rounding leaves.</param>
    public void Train(ReadOnlySpan<double> errors, ReadOnlySpan<double> distortions, double floor)
    {
        double measured = 0;
        double reliability = 0;
        for (int index = 0; index < errors.Length; index++)
        {
            double expected = Shared + distortions[index];
            double error = Math.Min(errors[index] / _ratios[index], LargestOverMean * expected);

            // A strong symbol's error is mostly distortion, and says little about the noise.
            double perExpected = 1 / expected;
            double weight = Shared * perExpected * Shared * perExpected;
            measured += weight * (error - distortions[index]);
            reliability += weight;
            _errorSums[index] = Memory * _errorSums[index] + errors[index] * perExpected;
        }

        double before = Shared;
        if (double.IsFinite(measured / reliability))
        {
            _shared.Add(measured / reliability, reliability / errors.Length);
            _shared.Variance = Math.Max(Shared, before / 2 + floor);
        }

        _frames = Memory * _frames + 1;
        _symbols++;
        if (_symbols <= EagerTests || _symbols % SymbolsPerLateTest == 0)
        {
            for (int index = 0; index < errors.Length; index++)
            {
                _lasting[index] = RatioIfApart(index, 0) ?? RatioIfApart(index, PooledNeighbours) ?? 1;
            }
        }
    }

    /// <summary>The noise to add to a subcarrier's ordinary distortion, to give all that it has.</summary>
    public double Of(int index, double distortion) =>
        _ratios[index] * Shared + Math.Max(0, _ratios[index] - 1) * distortion;

    /// <summary>
    /// Whether any subcarrier is apart, or has an error in this training symbol that says it might be.
    /// </summary>
    public bool IsUneven(ReadOnlySpan<double> errors, ReadOnlySpan<double> distortions)
    {
        bool isUneven = _symbols < EagerTests;
        for (int index = 0; index < errors.Length; index++)
        {
            isUneven |=
                _lasting[index] > LeastJammedRatio || errors[index] > SuspectOverMean * (Shared + distortions[index]);
        }

        return isUneven;
    }

    /// <summary>Drops what the last frame's decisions showed.</summary>
    public void StartFrame() => _lasting.CopyTo(_ratios, 0);

    /// <summary>
    /// Takes in a subcarrier's mean squared distance from its decisions, which is never more than its noise and
    /// distortion. Returns whether that raised its noise.
    /// </summary>
    public bool Raise(int index, double decisionError, double distortion)
    {
        double ordinary = Shared + distortion;
        bool isJammed =
            decisionError > _jammedRatio * _ratios[index] * ordinary && double.IsNormal(decisionError / ordinary);
        if (isJammed)
        {
            _ratios[index] = decisionError / ordinary;
        }

        return isJammed;
    }

    private void Forget()
    {
        Array.Clear(_errorSums);

        _frames = 0;
        _symbols = 0;
    }

    private double? RatioIfApart(int index, int reach)
    {
        int first = Math.Max(0, index - reach);
        int end = Math.Min(_errorSums.Length, index + reach + 1);
        double errors = 0;
        for (int near = first; near < end; near++)
        {
            errors += _errorSums[near];
        }

        // Twice the log-likelihood ratio of so many exponential errors, whose mean would be one.
        double count = _frames * (end - first);
        double mean = errors / count;
        bool mayBeApart = Math.Abs(mean - 1) * Math.Sqrt(count) > ApartSigmas / 2;
        bool isApart = mayBeApart && 2 * count * (mean - 1 - Math.Log(mean)) > ApartSigmas * ApartSigmas;
        return isApart && double.IsNormal(mean) ? mean : null;
    }
}
