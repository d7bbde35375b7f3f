using System.Diagnostics;

namespace FsoLink.Hardware.Safety;

/// <summary>Times a step that should be brief. Any thread may start it, stop it or look at it.</summary>
[Experimental("FsoLinkInternal")]
public sealed class StallTimer
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(4);

    private long _startTimestamp;

    public bool HasRunOut =>
        Volatile.Read(ref _startTimestamp) is not 0 and var start && Stopwatch.GetElapsedTime(start) > Limit;

    public void Start() => Volatile.Write(ref _startTimestamp, Stopwatch.GetTimestamp());

    public void Stop() => Volatile.Write(ref _startTimestamp, 0);
}
