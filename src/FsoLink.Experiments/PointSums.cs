namespace FsoLink.Experiments;

/// <summary>What the scatter of one count between batches is found from.</summary>
internal readonly record struct Scatter(double Squares, double TimesFrames)
{
    public Scatter Add(long count, long frames) =>
        new(Squares + (double)count * count, TimesFrames + (double)count * frames);

    /// <summary>The sum of each batch's squared distance from its share of the total.</summary>
    public double About(double perFrame, double framesSquared) =>
        Squares - 2 * perFrame * TimesFrames + perFrame * perFrame * framesSquared;
}

/// <summary>All that is kept of a point's batches. The frames of one fade are <paramref name="BurstFrames"/>.</summary>
internal readonly record struct PointSums(
    ErrorCounts Total,
    long Batches,
    long BatchesInError,
    Scatter FrameErrors,
    Scatter BitErrors,
    double FramesSquared,
    double BurstFrames
)
{
    /// <summary>What a live receiver estimated.</summary>
    public double? MeasuredSnrDb { get; init; }
}
