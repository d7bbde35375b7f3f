using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>What one end counts of one direction. Any thread may read it for display.</summary>
internal sealed class DirectionMeter
{
    /// <summary>The user's, that were delivered or that the peer has acknowledged.</summary>
    public long Bytes { get; set; }

    /// <summary>Tries, first and later.</summary>
    public long Segments { get; private set; }

    public long Retransmissions { get; private set; }

    /// <summary>Segments that only the sum of their tries decoded. The receiver counts them.</summary>
    public long Combined { get; set; }

    /// <summary>Packets that the sender gave up on the air.</summary>
    public long PacketsDropped { get; set; }

    /// <summary>The sender measures it.</summary>
    public LatencyHistogram Latency { get; } = new();

    /// <summary>The time in frames that had segments, for each mode.</summary>
    public long[] ModeSamples { get; } = new long[AdaptiveMode.All.Count];

    /// <summary>The time in frames that had none.</summary>
    public long IdleSamples { get; private set; }

    /// <summary>Of the last frame that had segments.</summary>
    public AdaptiveMode? Mode { get; private set; }

    public void Add(in AdaptiveHeader header)
    {
        if (header.Segments.Count == 0)
        {
            IdleSamples += header.LengthSamples;
            return;
        }

        Mode = header.Mode;
        ModeSamples[header.ModeIndex] += header.LengthSamples;
        Segments += header.Segments.Count;
        Retransmissions += header.Segments.Retries;
    }
}
