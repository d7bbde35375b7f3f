namespace FsoLink.Dsp.Interference;

/// <summary>
/// Samples in, as many samples out, with less interference. It comes before any search and knows nothing of frames.
/// What comes out, and how it is cut into blocks, does not depend on the blocks that go in.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface ICleaner
{
    /// <summary>Takes finite samples, and may overwrite them. Some may be held back until more have come.</summary>
    /// <param name="block">The samples.</param>
    /// <param name="bounds">For each plane, values that no sample passes. They only save time.</param>
    void Push(SampleBlock block, ReadOnlySpan<(float Low, float High)> bounds = default);

    /// <summary>The stream ends or breaks off here: gives out all that is held.</summary>
    void Flush();
}

/// <summary>Takes what a cleaner gives out, in order.</summary>
[Experimental("FsoLinkInternal")]
public interface ICleanSink
{
    /// <summary>It may overwrite the samples.</summary>
    void OnSamples(SampleBlock block);

    /// <summary>
    /// These samples, which are yet to come, carry nothing. They are counted from the stream's start.
    /// </summary>
    void OnErasure(long firstSample, int count);

    /// <summary>Whether reception was poor since the last call. The cleaner then looks for a cause sooner.</summary>
    bool TakeTrouble();

    /// <summary>
    /// Whether a window is received better as it came than cleaned. What was found is then the signal's own, as when
    /// frame after frame carries the same bytes. It may overwrite both.
    /// </summary>
    bool PrefersRaw(SampleBlock raw, SampleBlock cleaned) => false;
}
