namespace FsoLink.Hardware;

/// <summary>
/// A front end of your own: something that takes a drive and gives back samples. One thread calls
/// <see cref="Write"/> and <see cref="Read"/> in turn. Samples are interleaved, and full scale is -1 to 1.
/// </summary>
public interface ISampleDevice : IDisposable
{
    /// <summary>Whether samples come by a clock, and so are lost if they are not taken in time.</summary>
    bool IsRealTime { get; }

    /// <summary>Sends the next of the drive. It may wait for room, which is how a device sets the pace.</summary>
    void Write(ReadOnlySpan<float> drive);

    /// <summary>Gives what has arrived, without waiting for more, and returns the samples per channel.</summary>
    /// <param name="received">Takes the samples. It has room for several times what one write sends.</param>
    /// <param name="droppedBefore">Samples per channel that were lost just before these.</param>
    int Read(Span<float> received, out long droppedBefore);

    /// <summary>
    /// Silences the output, before the laser goes off. It is called from another thread, perhaps during a write.
    /// </summary>
    void StopTransmitting() { }
}
