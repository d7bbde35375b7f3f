using FsoLink.Coding;
using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>
/// The fixed part of a two-way frame's control field. It states all that the peer must know, so any one frame makes up
/// for those that were lost. The runs of <see cref="ArqReceiver.WriteReport"/> follow it.
/// </summary>
internal readonly record struct LinkControl
{
    private const int NumberBits = 16;

    public int EchoedSession { get; init; }

    /// <summary>Whether the sender's connection is open. If not, the fields after the mode mean nothing.</summary>
    public bool IsOpen { get; init; }

    /// <summary>The mode in which the sender would like to receive.</summary>
    public int WantedMode { get; init; }

    public bool IsClosing { get; init; }

    /// <summary>The last of the peer's frames that the sender heard.</summary>
    public ushort HeardFrame { get; init; }

    /// <summary>The first of the peer's segments that the sender has not delivered.</summary>
    public ushort NextExpected { get; init; }

    /// <summary>The sender's segments before this one will not come again.</summary>
    public ushort Floor { get; init; }

    public static LinkControl Read(ref BitReader bits) =>
        new()
        {
            EchoedSession = (int)bits.Read(AdaptiveHeader.SessionBits),
            IsOpen = bits.ReadFlag(),
            WantedMode = (int)bits.Read(AdaptiveHeader.ModeBits),
            IsClosing = bits.ReadFlag(),
            HeardFrame = (ushort)bits.Read(NumberBits),
            NextExpected = (ushort)bits.Read(NumberBits),
            Floor = (ushort)bits.Read(NumberBits),
        };

    public void Write(ref BitWriter bits)
    {
        bits.Write(EchoedSession, AdaptiveHeader.SessionBits);
        bits.Write(IsOpen);
        bits.Write(WantedMode, AdaptiveHeader.ModeBits);
        bits.Write(IsClosing);
        bits.Write(HeardFrame, NumberBits);
        bits.Write(NextExpected, NumberBits);
        bits.Write(Floor, NumberBits);
    }
}
