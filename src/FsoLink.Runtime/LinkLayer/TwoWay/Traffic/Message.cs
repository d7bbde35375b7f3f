using FsoLink.Hardware.Network;

namespace FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

/// <summary>What a message holds. The numbers go on the air.</summary>
internal enum MessageKind
{
    None = 0,
    Test = 1,
    IpPacket = 2,
    Datagram = 3,
    FileHeld = 4,
    FileChecking = 5,
    FileStart = 6,
    FileData = 7,
    FileEnd = 8,
    FileVerdict = 9,
}

/// <summary>A message that has been written for sending.</summary>
/// <param name="Kind">What it holds.</param>
/// <param name="Length">In bytes.</param>
/// <param name="QueuedSample">When it entered the link.</param>
internal readonly record struct Message(MessageKind Kind, int Length, long QueuedSample)
{
    public const int MostBytes = IPacketPort.MostBytes;
}

internal static class MessageKinds
{
    public static bool IsPacket(this MessageKind kind) => kind is MessageKind.IpPacket or MessageKind.Datagram;

    /// <summary>Whether its bytes count as goodput.</summary>
    public static bool IsUsers(this MessageKind kind) =>
        kind.IsPacket() || kind is MessageKind.Test or MessageKind.FileData;
}
