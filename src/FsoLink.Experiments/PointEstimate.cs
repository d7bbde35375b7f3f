using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace FsoLink.Experiments;

/// <summary>Adds up independent batches, and gives the error rates' confidence intervals.</summary>
/// <param name="burstFrames">How many neighbouring frames can share one fade.</param>
internal sealed class PointEstimate(double burstFrames)
{
    // With fewer batches in error, their scatter says too little.
    private const int BatchesToTrustScatter = 8;
    private const double TailProbability = 0.025;

    public PointSums Sums { get; set; }

    public ErrorCounts Total => Sums.Total;

    /// <summary>
    /// One deep fade can bring a hundred errors, so a point that stopped at them would rest on a single event.
    /// </summary>
    public bool HasEnoughBursts => burstFrames <= 1 || Sums.BatchesInError >= BatchesToTrustScatter;

    public void Add(ErrorCounts batch) =>
        Sums = new PointSums(
            Total + batch,
            Sums.Batches + 1,
            Sums.BatchesInError + (batch.FrameErrors > 0 ? 1 : 0),
            Sums.FrameErrors.Add(batch.FrameErrors, batch.Frames),
            Sums.BitErrors.Add(batch.BitErrors, batch.Frames),
            Sums.FramesSquared + (double)batch.Frames * batch.Frames,
            burstFrames
        );

    /// <summary>The counts and their intervals, or null if nothing was counted.</summary>
    public SweepPoint? ToPoint() =>
        Total.Frames > 0 && Interval() is var (low, high) && BitInterval(high) is var (bitLow, bitHigh)
            ? new SweepPoint
            {
                Sums = Sums,
                FerLow = low,
                FerHigh = high,
                BerLow = bitLow,
                BerHigh = bitHigh,
            }
            : null;

    /// <summary>
    /// Clopper and Pearson's 95% interval. Where errors come in bursts, both counts are divided by the design effect
    /// (Korn and Graubard).
    /// </summary>
    public (double Low, double High) Interval()
    {
        double effect = DesignEffect(Sums.FrameErrors, Total.FrameErrors, Total.FrameErrors);
        double frames = Math.Max(1, Total.Frames / effect);
        double errors = frames * Total.FrameErrors / Total.Frames;
        return (
            errors == 0 ? 0 : BetaQuantile(errors, frames - errors + 1, TailProbability),
            Total.FrameErrors == Total.Frames ? 1 : BetaQuantile(errors + 1, frames - errors, 1 - TailProbability)
        );
    }

    // Solved for ln p, so that a rate of 1e-9 is as precise as one of 0.1.
    public static double BetaQuantile(double a, double b, double probability)
    {
        // Past this the continued fraction converges too slowly, and the normal limit is exact to the digits shown.
        if (Math.Min(a, b) > 1e4)
        {
            return Normal.InvCDF(a / (a + b), Math.Sqrt(a * b / (a + b + 1)) / (a + b), probability);
        }

        double Excess(double logP) => SpecialFunctions.BetaRegularized(a, b, Math.Exp(logP)) - probability;
        if (Excess(-700) > 0)
        {
            return 0;
        }

        return Excess(-1e-15) < 0
            ? 1
            : Math.Exp(Bisection.FindRoot(Excess, -700, -1e-15, accuracy: 1e-5, maxIterations: 200));
    }

    // Bit errors come by the frame, so they are taken as so many equal events as have the same mean and variance (Fay
    // and Feuer's gamma interval).
    // With none seen, a frame in error is taken to have half its bits wrong.
    private (double Low, double High) BitInterval(double ferHigh)
    {
        double errors = Total.BitErrors;
        double rate = errors / Total.Bits;
        double variance = Math.Max(Total.BitErrorSquares - errors * errors / Total.Frames, errors * (1 - rate));
        double events = Math.Min(
            1e12,
            errors * errors / (variance * DesignEffect(Sums.BitErrors, errors, Total.BitErrorSquares))
        );
        return !(events > 0)
            ? (0, ferHigh / 2)
            : (
                rate * GammaQuantile(events, TailProbability) / events,
                Math.Min(1, rate * GammaQuantile(events + 1, 1 - TailProbability) / events)
            );
    }

    // A gamma variable is the limit of a beta one, which is solved for with care.
    private static double GammaQuantile(double shape, double probability) =>
        BetaQuantile(shape, 1e4 * (shape + 100), probability)
        * 1e4
        * (shape + 100)
        * (1 + 1e-4 * shape / (shape + 100));

    // The variance of a count over what independent frames would give, from its sum and its sum of squares over frames.
    private double DesignEffect(Scatter batches, double sum, double squares)
    {
        double independent = squares - sum * sum / Total.Frames;
        if (burstFrames <= 1 || !HasEnoughBursts || independent <= 0)
        {
            return Math.Max(1, burstFrames);
        }

        double scatter = batches.About(sum / Total.Frames, Sums.FramesSquared) * Sums.Batches / (Sums.Batches - 1);
        double fewBatches = Math.Pow(
            StudentT.InvCDF(0, 1, Sums.BatchesInError - 1, 1 - TailProbability)
                / Normal.InvCDF(0, 1, 1 - TailProbability),
            2
        );
        return Math.Max(1, scatter / independent) * fewBatches;
    }
}
