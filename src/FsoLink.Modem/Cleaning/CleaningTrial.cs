using FsoLink.Dsp;
using FsoLink.Modem.Formats;

namespace FsoLink.Modem.Cleaning;

/// <summary>Receives one window twice, to learn whether cleaning it does harm.</summary>
internal sealed class CleaningTrial(IAirFormat format) : ISoftFrameSink
{
    private const double HarmDb = 1;

    // A frame at the window's edge may be found in one and not in the other.
    private const double LeastFrameShare = 0.9;

    public bool PrefersRaw(SampleBlock raw, SampleBlock cleaned)
    {
        SignalStatus without = Receive(raw);
        if (without.FramesFound == 0)
        {
            return false;
        }

        SignalStatus with = Receive(cleaned);
        return with.FramesFound == 0
            || (without.FramesFound >= LeastFrameShare * with.FramesFound && without.SnrDb > with.SnrDb + HarmDb);
    }

    void ISoftFrameSink.OnFrame(in FrameSlot slot, ReadOnlySpan<float> softValues) { }

    void ISoftFrameSink.OnLost(in FrameSlot first, long count) { }

    void ISoftFrameSink.OnOverdue(in FrameSlot first, long count) { }

    void ISoftFrameSink.Flush() { }

    private SignalStatus Receive(SampleBlock window)
    {
        IAirReceiver receiver = format.CreateReceiver(window.Layout, this);
        receiver.Push(window);
        receiver.Finish();
        return receiver.Status;
    }
}
