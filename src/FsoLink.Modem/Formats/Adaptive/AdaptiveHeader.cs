using System.Runtime.CompilerServices;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>One of the two ends of a two-way link.</summary>
[Experimental("FsoLinkInternal")]
public enum LinkSide
{
    A,
    B,
}

/// <summary>The part of a header that belongs to the link layer.</summary>
[Experimental("FsoLinkInternal")]
[InlineArray(3)]
public struct ControlField
{
    public const int Bits = 160;

    private ulong _word;
}

/// <summary>What a version 2 frame says of itself.</summary>
[Experimental("FsoLinkInternal")]
[SuppressMessage("Design", "CA1051", Justification = "The control field is read and written in place, as a span.")]
public struct AdaptiveHeader
{
    public const int NumberBits = 24;
    public const int SessionBits = 24;
    public const int ModeBits = 4;

    public ControlField Control;

    public int ModeIndex { get; set; }

    public bool IsTwoWay { get; set; }

    public LinkSide Sender { get; set; }

    /// <summary>The low 24 bits of the frame's number.</summary>
    public int Number { get; set; }

    /// <summary>Names the connection from the sender's side. Each segment's check covers it.</summary>
    public int Session { get; set; }

    public SegmentList Segments { get; set; }

    public readonly AdaptiveMode Mode => AdaptiveMode.All[ModeIndex];

    public readonly int LengthSamples => Mode.FrameSamples(Segments.Count);
}
