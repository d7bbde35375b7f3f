using FsoLink.Hardware;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Runtime.Catalog.FrontEnds;

/// <summary>What a front end is asked to carry.</summary>
/// <param name="Profile">The settings.</param>
/// <param name="Channel">The air, for one that simulates it.</param>
/// <param name="Light">The waveform.</param>
/// <param name="Role">Which directions to open.</param>
/// <param name="BlockSamples">The most that a block of the drive holds.</param>
[Experimental("FsoLinkInternal")]
public sealed record FrontEndRequest(
    LinkProfile Profile,
    ChannelDesign Channel,
    LightShape Light,
    LinkRole Role,
    int BlockSamples
)
{
    public double SampleRate => Profile.Get(FrontEndKeys.SampleRate);

    /// <summary>Whether to run flat out, and lose no samples.</summary>
    public bool Unpaced { get; init; }

    public ulong Seed { get; init; }

    /// <summary>Whether what is received comes from another end's transmitter, not from this one's.</summary>
    public bool IsTwoWay { get; init; }

    /// <summary>The current that a simulated laser driver supplies, if there is one.</summary>
    public Func<double>? BiasAmps { get; init; }
}

/// <summary>A front end whose settings are sound, and which has not been opened yet.</summary>
[Experimental("FsoLinkInternal")]
public sealed record FrontEndPlan(Func<CancellationToken, IFrontEnd> Open)
{
    /// <summary>How many lasers it drives. An SDR's extra channels repeat the drive.</summary>
    public required int Lasers { get; init; }

    /// <summary>From a sample going out to its coming back.</summary>
    public required double MostDelaySamples { get; init; }

    /// <summary>How long to go on sending at the end. One that goes on listening needs none.</summary>
    public long TailSamples { get; init; }
}
