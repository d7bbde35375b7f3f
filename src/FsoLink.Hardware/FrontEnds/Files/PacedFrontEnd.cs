using System.Diagnostics;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Files;

/// <summary>
/// Plays a file no faster than a person can follow. Nothing is dropped if the receiver is slower still.
/// </summary>
/// <param name="inner">It is not disposed of here.</param>
/// <param name="samplesPerSecond">The pace.</param>
/// <param name="cancellation">Ends the waiting.</param>
[Experimental("FsoLinkInternal")]
public sealed class PacedFrontEnd(IFrontEnd inner, double samplesPerSecond, CancellationToken cancellation) : IFrontEnd
{
    private readonly Stopwatch _clock = new();
    private long _samples;

    public SampleLayout Layout => inner.Layout;

    public int BlockCapacity => inner.BlockCapacity;

    public bool IsRealTime => false;

    public bool Read(SampleBlock block)
    {
        _clock.Start();
        cancellation.WaitHandle.WaitOne(
            TimeSpan.FromSeconds(Math.Max(0, _samples / samplesPerSecond - _clock.Elapsed.TotalSeconds))
        );
        bool more = inner.Read(block);
        _samples += block.Length;
        return more;
    }

    public void Dispose() => _clock.Stop();
}
