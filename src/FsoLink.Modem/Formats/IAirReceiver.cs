using FsoLink.Dsp;

namespace FsoLink.Modem.Formats;

/// <summary>
/// Samples in, frames of soft values out. From the first frame that it finds, it accounts for all of the time: as
/// frames found or frames lost, until the transmitter is heard to finish. It gives no frame twice.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface IAirReceiver
{
    SignalStatus Status { get; }

    /// <summary>Whether the transmitter has been heard to finish. Any thread may ask.</summary>
    bool SawEnd { get; }

    /// <summary>Frames that were found again, and left out.</summary>
    long FramesRepeated { get; }

    /// <summary>
    /// Takes the next samples, and may overwrite them. The frames that are found and lost do not depend on how the
    /// stream is cut into blocks.
    /// </summary>
    void Push(SampleBlock block);

    /// <summary>
    /// Some samples that are yet to be pushed were blanked, and carry nothing. They are counted over all that is
    /// pushed.
    /// </summary>
    void Erase(long firstSample, int count) { }

    /// <summary>The stream has ended: settles what is outstanding, and flushes the sink.</summary>
    void Finish();
}

/// <summary>Takes what a receiver makes of the stream, in order.</summary>
[Experimental("FsoLinkInternal")]
public interface ISoftFrameSink
{
    /// <summary>
    /// Enough of a frame arrived to try to decode it. The values mean what the format's decoder expects.
    /// </summary>
    void OnFrame(in FrameSlot slot, ReadOnlySpan<float> softValues);

    /// <summary>A run of frames like this one, from this one on, never arrived.</summary>
    void OnLost(in FrameSlot first, long count);

    /// <summary>
    /// So many frames should have come by now, and have not. This lets an outage count while it lasts. Each call
    /// replaces the one before. When the outage ends its frames are given as lost, and then the count is zero.
    /// </summary>
    void OnOverdue(in FrameSlot first, long count);

    /// <summary>No more frames are coming for now.</summary>
    void Flush();
}
