using FsoLink.Captures;
using FsoLink.Captures.Pipes;
using FsoLink.Dsp;

namespace FsoLink.Hardware.FrontEnds.Streams;

/// <summary>One end of a stream of raw samples, with its channels interleaved.</summary>
[Experimental("FsoLinkInternal")]
public sealed record StreamPort(PipeAddress Address, SampleType Type, int Channels, PipeLimits Limits)
{
    public SampleLayout Layout => new(Channels, Type.IsComplex);
}
