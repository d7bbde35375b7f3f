namespace FsoLink.Hardware.Network;

/// <summary>
/// Where a user's packets enter and leave one end of a link. One thread reads it, and another writes.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface IPacketPort : IDisposable
{
    /// <summary>No IP packet or datagram is longer.</summary>
    const int MostBytes = ushort.MaxValue;

    /// <summary>What it is, for the user.</summary>
    string Description { get; }

    /// <summary>Whether its packets are IP packets, as opposed to the contents of datagrams.</summary>
    bool CarriesIp { get; }

    /// <summary>Waits for a packet, and returns its length. Null if none came in time.</summary>
    int? Read(Span<byte> packet, TimeSpan timeout);

    /// <summary>Never waits. False if the system would not take it.</summary>
    bool TryWrite(ReadOnlySpan<byte> packet);
}
