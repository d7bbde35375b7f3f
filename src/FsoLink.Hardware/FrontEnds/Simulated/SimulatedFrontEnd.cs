using System.Diagnostics;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Simulated;

/// <summary>The simulated bench behind a sample clock. Like an SDR, it overflows if it is not read in time.</summary>
/// <param name="bench">The channel.</param>
/// <param name="pacedSampleRate">Null to run flat out and lose nothing.</param>
[Experimental("FsoLinkInternal")]
public sealed class SimulatedFrontEnd(SimulatedBench bench, double? pacedSampleRate) : IFrontEnd
{
    /// <summary>How long the device can hold samples that nobody reads.</summary>
    private const double BufferSeconds = 0.5;

    private readonly Stopwatch _clock = new();
    private IDrive? _drive;
    private long _samplesSinceClockStart;

    public SimulatedBench Bench => bench;

    public SampleLayout Layout => bench.ReceiveLayout;

    public int BlockCapacity => bench.ReceiveCapacity;

    public bool IsRealTime => pacedSampleRate is not null;

    public void Start(IDrive drive, CancellationToken cancellation) => _drive = drive;

    public bool Read(SampleBlock block)
    {
        block.Length = 0;
        block.DroppedBefore = 0;
        SampleBlock? next = _drive?.Next();
        if (next is not null && pacedSampleRate is { } rate)
        {
            next = KeepTime(next, rate, block);
        }

        if (next is not null)
        {
            bench.Process(next, block);
        }

        return next is not null || block.DroppedBefore > 0;
    }

    public void Dispose() => _clock.Stop();

    // Waits until the block's last sample is due, or drops the backlog if that is more than the device could hold.
    private SampleBlock? KeepTime(SampleBlock first, double rate, SampleBlock received)
    {
        _clock.Start();
        _samplesSinceClockStart += first.Length;
        double lateSeconds = _clock.Elapsed.TotalSeconds - _samplesSinceClockStart / rate;
        if (lateSeconds < BufferSeconds)
        {
            if (lateSeconds < 0)
            {
                Thread.Sleep((int)Math.Ceiling(-lateSeconds * 1000));
            }

            return first;
        }

        SampleBlock? next = first;
        while (
            next is not null
            && received.DroppedBefore < lateSeconds * rate
            && _clock.Elapsed.TotalSeconds - _samplesSinceClockStart / rate < lateSeconds + BufferSeconds
        )
        {
            received.DroppedBefore += bench.Skip(next);
            next = _drive?.Next();
        }

        // The time spent dropping is forgiven, or a host too slow to make the drive would never deliver again.
        _clock.Restart();
        _samplesSinceClockStart = 0;
        return next;
    }
}
