using System.Diagnostics;

namespace FsoLink.Hardware.FrontEnds.Streams;

/// <summary>Writes the drive to a stream on a thread of its own, and closes the stream after it.</summary>
/// <param name="writer">The stream.</param>
/// <param name="pacedSampleRate">Null to send as fast as the peer takes it.</param>
/// <param name="stop">Ends the sending.</param>
internal sealed class DriveSender(BlockWriter writer, double? pacedSampleRate, CancellationToken stop)
{
    // A peer with a clock of its own, such as a sound card, must never run dry. So the drive starts ahead and runs a
    // little fast, and it is the full pipe that holds it to the peer's clock.
    private const double HeadStartSeconds = 0.25;
    private const double PaceMargin = 1.001;
    private const int LongestSleepMilliseconds = 20;

    private volatile Exception? _fault;
    private volatile bool _hasFinished;

    /// <summary>Whether it is no fault for the peer to close before the drive has ended.</summary>
    public bool PeerMayClose { get; init; }

    public Exception? Fault => _fault;

    /// <summary>Whether the whole drive has gone out. It is set before the peer can see the stream end.</summary>
    public bool HasFinished => _hasFinished;

    /// <summary>Final once it has finished.</summary>
    public long Samples => writer.Samples;

    public void Start(IDrive drive) =>
        new Thread(() => Run(drive)) { Name = "stream out", IsBackground = true }.Start();

    private void Run(IDrive drive)
    {
        try
        {
            // A receiver leaves once it has heard that the payload is over, which is before the drive's last sample.
            if (!Send(drive) && !PeerMayClose && !drive.IsEnding && !stop.IsCancellationRequested)
            {
                throw new HardwareException($"The peer closed {writer.End.Name} before the transmission's end.");
            }

            _hasFinished = !stop.IsCancellationRequested;
        }
        catch (Exception error)
        {
            _fault = error;
        }
        finally
        {
            writer.End.Close();
        }
    }

    private bool Send(IDrive drive)
    {
        long started = Stopwatch.GetTimestamp();
        while (drive.Next() is { } block)
        {
            KeepTime(started);
            if (!writer.Write(block))
            {
                return false;
            }
        }

        return writer.Flush();
    }

    private void KeepTime(long started)
    {
        while (pacedSampleRate is { } rate && !stop.IsCancellationRequested)
        {
            double dueSeconds = writer.Samples / (rate * PaceMargin) - HeadStartSeconds;
            double earlySeconds = dueSeconds - Stopwatch.GetElapsedTime(started).TotalSeconds;
            if (earlySeconds <= 0)
            {
                return;
            }

            Thread.Sleep((int)Math.Min(Math.Ceiling(earlySeconds * 1000), LongestSleepMilliseconds));
        }
    }
}
