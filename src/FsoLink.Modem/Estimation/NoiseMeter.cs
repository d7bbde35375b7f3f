namespace FsoLink.Modem.Estimation;

/// <summary>
/// Picks the noise variance that a link reports. Each way of measuring it is swollen by something that is not noise: a
/// fit's residual by a fade that moves, the step between neighbours by an equaliser's colouring. None reads low, so the
/// one that is lowest over many frames is nearest the truth. The lowest of each single frame would be biased.
/// </summary>
internal sealed class NoiseMeter(int candidates)
{
    private const double Memory = 0.95;

    // The first candidate rests on the most symbols, so another must be clearly lower to be preferred.
    private const double FirstCandidateHandicap = 0.9;

    private readonly double[] _shareSums = new double[candidates];

    /// <summary>Takes one frame's measurements, always in the same order, and returns the one to report.</summary>
    public double Choose(params ReadOnlySpan<double> variances)
    {
        double total = 0;
        foreach (double variance in variances)
        {
            total += variance;
        }

        int best = 0;
        for (int candidate = 0; double.IsNormal(total) && candidate < _shareSums.Length; candidate++)
        {
            // As shares, so that one wild frame weighs no more than any other.
            double share = variances[candidate] / total * (candidate == 0 ? FirstCandidateHandicap : 1);
            _shareSums[candidate] = Memory * _shareSums[candidate] + share;
            if (_shareSums[candidate] < _shareSums[best])
            {
                best = candidate;
            }
        }

        return variances[best];
    }
}
