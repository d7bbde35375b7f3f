using System.Net;
using System.Net.Sockets;

namespace FsoLink.Hardware.Network;

/// <summary>
/// One UDP socket. What it receives goes over the link, and what comes over the link is sent from it.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class UdpPort : IPacketPort
{
    private const int BufferBytes = 1 << 20;

    private readonly Socket _socket;
    private readonly SocketAddress _sender;
    private readonly bool _hasDestination;
    private volatile SocketAddress? _destination;

    /// <param name="listen">Null takes a free port, on which it hears only the destination's replies.</param>
    /// <param name="destination">Null answers whoever sent last.</param>
    public UdpPort(IPEndPoint? listen, IPEndPoint? destination)
    {
        IPEndPoint local = listen ?? new IPEndPoint(LocalAddressFor(destination!.Address), 0);
        _socket = new Socket(local.AddressFamily, SocketType.Dgram, ProtocolType.Udp)
        {
            Blocking = false,
            ReceiveBufferSize = BufferBytes,
        };
        _sender = new SocketAddress(local.AddressFamily);
        _hasDestination = destination is not null;
        _destination = destination?.Serialize();
        HearsOnlyDestination = listen is null;
        try
        {
            _socket.Bind(local);
        }
        catch (SocketException error)
        {
            _socket.Dispose();
            throw new IOException($"Cannot listen for UDP on {local}: {error.Message}.", error);
        }

        Description = $"UDP from {LocalAddress} and to {destination?.ToString() ?? "whoever sent last"}";
    }

    public string Description { get; }

    internal EndPoint LocalAddress => _socket.LocalEndPoint!;

    public bool CarriesIp => false;

    private bool HearsOnlyDestination { get; }

    public int? Read(Span<byte> packet, TimeSpan timeout)
    {
        try
        {
            if (!_socket.Poll(timeout, SelectMode.SelectRead))
            {
                return null;
            }

            int length = _socket.ReceiveFrom(packet, SocketFlags.None, _sender);
            bool isFromDestination = _sender.Equals(_destination);
            if (!_hasDestination && !isFromDestination)
            {
                _destination = Copy(_sender);
            }

            return HearsOnlyDestination && !isFromDestination ? null : length;
        }
        catch (SocketException error)
            when (error.SocketErrorCode is SocketError.ConnectionReset or SocketError.WouldBlock)
        {
            // Windows reports here that an earlier datagram found no listener.
            return null;
        }
    }

    public bool TryWrite(ReadOnlySpan<byte> packet)
    {
        try
        {
            return _destination is { } destination
                && _socket.SendTo(packet, SocketFlags.None, destination) == packet.Length;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public void Dispose() => _socket.Dispose();

    private static IPAddress LocalAddressFor(IPAddress remote) =>
        (IPAddress.IsLoopback(remote), remote.AddressFamily) switch
        {
            (true, AddressFamily.InterNetwork) => IPAddress.Loopback,
            (true, _) => IPAddress.IPv6Loopback,
            (false, AddressFamily.InterNetwork) => IPAddress.Any,
            _ => IPAddress.IPv6Any,
        };

    private static SocketAddress Copy(SocketAddress address)
    {
        var copy = new SocketAddress(address.Family, address.Size);
        address.Buffer[..address.Size].CopyTo(copy.Buffer);
        return copy;
    }
}
