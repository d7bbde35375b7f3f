using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace FsoLink.Experiments;

/// <summary>Adds up independent batches, and gives the frame error rate's confidence interval.</summary>
/// <param name="burstFrames">How many neighbouring frames can share one fade.</param>
internal sealed class PointEstimate(double burstFrames)
{
    // With fewer batches in error, their scatter says too little.
    private const int BatchesToTrustScatter = 8;
    private const double TailProbability = 0.025;

    private double _errorsSquared, _errorsTimesFrames, _framesSquared;
    private long _batches, _batchesInError;

    public ErrorCounts Total { get; private set; }

    /// <summary>One deep fade can bring a hundred errors, so a point that stopped at them would rest on a single event.</summary>
    public bool HasEnoughBursts => burstFrames <= 1 || _batchesInError >= BatchesToTrustScatter;

    public void Add(ErrorCounts batch)
    {
        Total += batch;
        _batches++;
        _batchesInError += batch.FrameErrors > 0 ? 1 : 0;
        _errorsSquared += (double)batch.FrameErrors * batch.FrameErrors;
        _errorsTimesFrames += (double)batch.FrameErrors * batch.Frames;
        _framesSquared += (double)batch.Frames * batch.Frames;
    }

    /// <summary>The counts and their interval, or null if nothing was counted.</summary>
    public SweepPoint? ToPoint() => Total.Frames > 0 && Interval() is var (low, high) ? new SweepPoint { Counts = Total, FerLow = low, FerHigh = high } : null;

    /// <summary>Clopper and Pearson's 95% interval. Where errors come in bursts, both counts are divided by the design effect (Korn and Graubard).</summary>
    public (double Low, double High) Interval()
    {
        double effect = DesignEffect(), frames = Math.Max(1, Total.Frames / effect), errors = frames * Total.FrameErrors / Total.Frames;
        return (errors == 0 ? 0 : BetaQuantile(errors, frames - errors + 1, TailProbability),
            Total.FrameErrors == Total.Frames ? 1 : BetaQuantile(errors + 1, frames - errors, 1 - TailProbability));
    }

    // Solved for ln p, so that a rate of 1e-9 is as precise as one of 0.1.
    private static double BetaQuantile(double a, double b, double probability)
    {
        // Past this the continued fraction converges too slowly, and the normal limit is exact to the digits shown.
        if (Math.Min(a, b) > 1e4)
        {
            return Normal.InvCDF(a / (a + b), Math.Sqrt(a * b / (a + b + 1)) / (a + b), probability);
        }

        double Excess(double logP) => SpecialFunctions.BetaRegularized(a, b, Math.Exp(logP)) - probability;
        return Excess(-700) > 0 ? 0 : Excess(-1e-15) < 0 ? 1 : Math.Exp(Bisection.FindRoot(Excess, -700, -1e-15, accuracy: 1e-5, maxIterations: 200));
    }

    // The variance of the error count over what independent frames would give.
    private double DesignEffect()
    {
        double rate = (double)Total.FrameErrors / Total.Frames;
        if (burstFrames <= 1 || !HasEnoughBursts || rate == 1)
        {
            return Math.Max(1, burstFrames);
        }

        double scatter = (_errorsSquared - 2 * rate * _errorsTimesFrames + rate * rate * _framesSquared) * _batches / (_batches - 1);
        double fewBatches = Math.Pow(StudentT.InvCDF(0, 1, _batchesInError - 1, 1 - TailProbability) / Normal.InvCDF(0, 1, 1 - TailProbability), 2);
        return Math.Max(1, scatter / (Total.Frames * rate * (1 - rate))) * fewBatches;
    }
}
