using System.Diagnostics;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Own;

/// <summary>Runs a user's device: a block out, then whatever has come in.</summary>
[Experimental("FsoLinkInternal")]
public sealed class DeviceFrontEnd(
    ISampleDevice device,
    SampleLayout driveLayout,
    SampleLayout receivedLayout,
    int blockSamples
) : IFrontEnd
{
    // Room to catch up after the host has been late.
    private const int BlocksPerRead = 4;

    private readonly float[] _drive = new float[blockSamples * driveLayout.Planes];
    private readonly float[] _received = new float[BlocksPerRead * blockSamples * receivedLayout.Planes];
    private IDrive? _source;
    private long _silentSamples;
    private long _lastProgress;
    private int _isStopped;

    public required bool Transmits { get; init; }

    public required bool Receives { get; init; }

    /// <summary>How long to go on listening after the drive has ended.</summary>
    public required long ListenSamples { get; init; }

    /// <summary>How long it may make no progress.</summary>
    public required TimeSpan Timeout { get; init; }

    public SampleLayout Layout => receivedLayout;

    public int BlockCapacity => Lanes.Pad(BlocksPerRead * blockSamples);

    public bool IsRealTime => device.IsRealTime;

    private bool IsStopped => Volatile.Read(ref _isStopped) != 0;

    public void Start(IDrive drive, CancellationToken cancellation)
    {
        _source = drive;
        NoteProgress();
    }

    public bool Read(SampleBlock block)
    {
        block.Length = 0;
        block.DroppedBefore = 0;
        if (IsStopped || (Transmits && !Send()))
        {
            return false;
        }

        if (Receives)
        {
            Receive(block);
        }

        if (!Receives || block.Length > 0)
        {
            NoteProgress();
        }
        else if (!Transmits)
        {
            // Nothing else sets the pace.
            Thread.Sleep(1);
        }

        return true;
    }

    public void Check()
    {
        long last = Volatile.Read(ref _lastProgress);
        if (last != 0 && device.IsRealTime && Stopwatch.GetElapsedTime(last) > Timeout)
        {
            throw new HardwareException($"The front end has made no progress for {Timeout.TotalSeconds} s.");
        }
    }

    public void StopTransmitting(TimeSpan limit)
    {
        if (Interlocked.Exchange(ref _isStopped, 1) == 0)
        {
            Deadline.TryRun(Silence, limit);
        }
    }

    public void Dispose()
    {
        StopTransmitting(IFrontEnd.TransmitStopLimit);
        Deadline.TryRun(device.Dispose, Timeout);
    }

    // The laser goes off next, whatever the device's own code throws.
    private void Silence()
    {
        try
        {
            device.StopTransmitting();
        }
        catch (Exception) { }
    }

    private void NoteProgress() => Volatile.Write(ref _lastProgress, Stopwatch.GetTimestamp());

    // False once the drive has ended, and what was sent has had time to come back.
    private bool Send()
    {
        if (_source!.Next() is { } next)
        {
            Span<float> values = _drive.AsSpan(0, next.Length * driveLayout.Planes);
            next.CopyToInterleaved(values);
            device.Write(values);
            return true;
        }

        Array.Clear(_drive);
        device.Write(_drive);
        _silentSamples += blockSamples;
        return _silentSamples <= ListenSamples + blockSamples;
    }

    private void Receive(SampleBlock block)
    {
        int count = device.Read(_received, out long dropped);
        if (count < 0 || count > BlocksPerRead * blockSamples || dropped < 0)
        {
            throw new HardwareException($"The front end's Read gave {count} samples after a gap of {dropped}.");
        }

        block.Length = count;
        block.DroppedBefore = dropped;
        block.CopyFromInterleaved(_received, receivedLayout.Planes, firstPlane: 0);
    }
}
