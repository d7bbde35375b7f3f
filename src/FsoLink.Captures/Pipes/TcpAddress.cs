using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace FsoLink.Captures.Pipes;

/// <summary>One TCP connection that carries samples one way. With no host stated, it listens on loopback.</summary>
internal sealed partial class TcpAddress : PipeAddress
{
    private const int RetryMilliseconds = 100;

    // The system's own size holds many seconds of audio, so a slow peer would look like one that has stalled.
    private const int SendBufferBytes = 1 << 17;

    private readonly EndPoint _endPoint;
    private readonly bool _listens;

    private TcpAddress(string name, EndPoint endPoint, bool listens)
        : base(name)
    {
        _endPoint = endPoint;
        _listens = listens;
    }

    /// <summary>Null if the text is no such address.</summary>
    public static TcpAddress? From(string text)
    {
        Match match = Pattern().Match(text);
        if (!ushort.TryParse(match.Groups["port"].Value, CultureInfo.InvariantCulture, out ushort port) || port == 0)
        {
            return null;
        }

        string host = match.Groups["host"].Value;
        bool listens = host.Length == 0 || match.Groups["scheme"].Value == "listen";
        if (IPAddress.TryParse(host is "" or "localhost" ? "127.0.0.1" : host, out IPAddress? address))
        {
            return new TcpAddress(text, new IPEndPoint(address, port), listens);
        }

        return listens ? null : new TcpAddress(text, new DnsEndPoint(host, port), listens: false);
    }

    public override Stream Open(FileAccess access, CancellationToken cancellation)
    {
        try
        {
            Socket socket = _listens ? Accept(cancellation) : Connect(cancellation);
            socket.NoDelay = true;
            socket.SendBufferSize = SendBufferBytes;
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch (SocketException error)
        {
            throw new IOException(error.Message, error);
        }
    }

    [GeneratedRegex(@"^(?<scheme>tcp|listen):(//)?((?<host>[\w.-]{0,253}|\[[0-9a-fA-F:.]+\]):)?(?<port>[0-9]+)\z")]
    private static partial Regex Pattern();

    private Socket Accept(CancellationToken cancellation)
    {
        using var listener = new Socket(_endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(_endPoint);
        listener.Listen(backlog: 1);
        while (!listener.Poll(TimeSpan.FromMilliseconds(RetryMilliseconds), SelectMode.SelectRead))
        {
            cancellation.ThrowIfCancellationRequested();
        }

        return listener.Accept();
    }

    // Either program may be started first, so a refusal is tried again.
    private Socket Connect(CancellationToken cancellation)
    {
        while (true)
        {
            var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            bool isConnected = false;
            try
            {
                socket.ConnectAsync(_endPoint, cancellation).AsTask().GetAwaiter().GetResult();

                // On loopback, a socket that happens to be given the port that it calls connects to itself.
                isConnected = !Equals(socket.LocalEndPoint, socket.RemoteEndPoint);
                if (isConnected)
                {
                    return socket;
                }
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.ConnectionRefused)
            {
                Thread.Sleep(RetryMilliseconds);
            }
            finally
            {
                if (!isConnected)
                {
                    socket.Dispose();
                }
            }
        }
    }
}
