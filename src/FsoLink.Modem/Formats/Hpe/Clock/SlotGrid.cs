namespace FsoLink.Modem.Formats.Hpe.Clock;

/// <summary>
/// Where slots lie among the samples. They are read in rows: one for each symbol, with its repeats added up. A row
/// starts in the middle of the guard slots, so a grid that is a few slots off still has each symbol whole in one row.
/// </summary>
/// <param name="StartSample">Of the first row.</param>
/// <param name="SlotSamples">By the transmitter's clock.</param>
internal readonly record struct SlotGrid(double StartSample, double SlotSamples)
{
    public SlotGrid Later(double slots) => this with { StartSample = StartSample + slots * SlotSamples };
}

/// <summary>Takes the rows of slots that the clock reads.</summary>
internal interface IRowSink
{
    /// <param name="rows">They follow on from the last, unless there was a break.</param>
    /// <param name="grid">Of the first of them.</param>
    /// <param name="scale">What was done to their samples.</param>
    /// <returns>False if it can make nothing of this clock.</returns>
    bool OnRows(ReadOnlySpan<float> rows, SlotGrid grid, SampleScale scale);

    /// <summary>The next rows will not follow on.</summary>
    /// <param name="readsAgain">Whether the latest will come again, by a better clock.</param>
    void OnBreak(bool readsAgain);
}
