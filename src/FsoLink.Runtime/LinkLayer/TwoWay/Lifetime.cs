using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>Decides when an end closes, and how long it then stays for its peer to hear that.</summary>
internal sealed class Lifetime(EndSettings settings, ITraffic traffic, LinkClock clock)
{
    // Long enough to outlast most fades, once the peer is known to be closing too.
    private const int FarewellFrames = 4;

    private long _progressSample;

    /// <summary>When the first connection opened.</summary>
    public long? OpenedSample { get; private set; }

    public long? ClosingSample { get; private set; }

    public bool IsClosing => ClosingSample is not null;

    public bool IsPeerClosing { get; set; }

    public bool HasTimedOut { get; private set; }

    public bool IsOver
    {
        get
        {
            long farewellSamples = Math.Min(
                settings.LingerSamples,
                (long)FarewellFrames * AdaptiveFormat.LongestFrameSamples
            );
            return HasTimedOut
                || clock.Samples - ClosingSample >= (IsPeerClosing ? farewellSamples : settings.LingerSamples);
        }
    }

    /// <summary>The time in which traffic could flow.</summary>
    public long OpenSamples => Math.Max(0, (ClosingSample ?? clock.Samples) - OpenedSample ?? 0);

    public void NoteOpened() => OpenedSample ??= clock.Samples;

    public void NoteProgress() => _progressSample = clock.Samples;

    /// <param name="isAllAcknowledged">Whether the peer has all that was sent.</param>
    public void Update(bool isAllAcknowledged)
    {
        if (IsClosing)
        {
            return;
        }

        if (traffic.IsBusy)
        {
            NoteProgress();
        }

        bool isDone = traffic.Ending switch
        {
            TrafficEnding.WhenDone => traffic.IsDone && (isAllAcknowledged || IsPeerClosing),
            TrafficEnding.WithPeer => IsPeerClosing,
            _ => false,
        };
        HasTimedOut =
            traffic.Ending == TrafficEnding.WhenDone && clock.Samples - _progressSample > settings.TimeoutSamples;
        if (isDone || HasTimedOut || clock.Samples >= settings.DurationSamples)
        {
            ClosingSample = clock.Samples;
        }
    }
}
