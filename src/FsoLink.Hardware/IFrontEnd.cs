using FsoLink.Dsp;

namespace FsoLink.Hardware;

/// <summary>Takes a drive waveform, and gives received samples. One thread reads it.</summary>
[Experimental("FsoLinkInternal")]
public interface IFrontEnd : IDisposable
{
    /// <summary>The longest that anything waits for the transmitter to stop, before it goes on without it.</summary>
    static TimeSpan TransmitStopLimit => TimeSpan.FromMilliseconds(300);

    SampleLayout Layout { get; }

    /// <summary>The capacity that blocks given to <see cref="Read"/> must have.</summary>
    int BlockCapacity { get; }

    /// <summary>Whether samples come by a clock, and so are lost if they are not taken in time.</summary>
    bool IsRealTime { get; }

    /// <summary>
    /// Whether samples come as they happen, so that neither a frame nor the drive should wait for more. A pipe is live
    /// without being real-time.
    /// </summary>
    bool IsLive => IsRealTime;

    /// <summary>Whether a read is no more than a copy, which costs less than handing it to another thread.</summary>
    bool IsQuickToRead => false;

    /// <summary>
    /// Brings the device fully up with no drive, before a laser is switched on. <see cref="Start"/> follows.
    /// </summary>
    void StartSilent(CancellationToken cancellation) { }

    /// <summary>Starts streaming. A front end that only receives ignores the drive.</summary>
    void Start(IDrive drive, CancellationToken cancellation) { }

    /// <summary>
    /// Waits for the next samples, and sets the block's length and dropped count. The block may be empty. False at the
    /// end.
    /// </summary>
    bool Read(SampleBlock block);

    /// <summary>
    /// Throws if the device has failed or gone silent. Called from another thread, since <see cref="Read"/> may be
    /// stuck.
    /// </summary>
    void Check() { }

    /// <summary>Waits no longer than the limit. Any thread may call it, any number of times.</summary>
    void StopTransmitting(TimeSpan limit) { }
}

/// <summary>Where a front end gets the waveform to send, in DAC full scales of -1 to 1.</summary>
[Experimental("FsoLinkInternal")]
public interface IDrive
{
    /// <summary>Whether the payload is over, and only what closes a transmission is left to make.</summary>
    bool IsEnding => false;

    /// <summary>Waits for the next block, which is valid until the next call. Null at the end.</summary>
    SampleBlock? Next();
}
