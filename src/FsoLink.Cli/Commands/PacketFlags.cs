using System.CommandLine;
using System.Net;
using FsoLink.Hardware.Network;

namespace FsoLink.Cli.Commands;

/// <summary>The network interfaces or UDP ports that a two-way link carries.</summary>
internal sealed class PacketFlags(FsoCommand command)
{
    private const string UdpForms =
        "LISTEN=TO, LISTEN or =TO, where each is a port or IP:PORT. On the simulated bench, "
        + "one for both ends or two with a comma";

    private readonly Option<string?> _tun = command.Flag(
        "--tun",
        "NAME",
        "Carry IP through a Linux network interface of this name. On the simulated bench give two, as in near,far."
    );

    private readonly Option<string?> _udp = command.Flag(
        "--udp",
        "LISTEN=TO",
        "Carry the datagrams that come to port LISTEN, and send the far end's to port TO. "
            + "Each is on loopback, unless given as IP:PORT."
    );

    public string[] Given =>
        [.. new[] { _tun, _udp }.Where(flag => command.Value(flag) is not null).Select(flag => flag.Name)];

    /// <summary>Adds a port for each end that runs here, if any was asked for. The caller disposes of them.</summary>
    public void Open(int ends, List<IPacketPort> ports)
    {
        if (command.Value(_tun)?.Split(',') is { } names)
        {
            if (names.Length != ends || names.Distinct().Count() != ends)
            {
                throw command.NotAllowed(
                    _tun,
                    ends == 1 ? "one name, for this end" : "two names, one for each simulated end, as in near,far"
                );
            }

            ports.AddRange(names.Select(name => new TunPort(name)));
        }

        if (command.Value(_udp)?.Split(',') is { } texts)
        {
            ports.AddRange(ReadUdp(texts, ends).Select(route => new UdpPort(route.Listen, route.To)));
        }
    }

    private Route[] ReadUdp(string[] texts, int ends)
    {
        Route[] routes = Array.ConvertAll(texts, ReadRoute);
        if (ends == 2 && routes is [{ Listen: not null, To: not null } both])
        {
            routes = [both with { To = null }, both with { Listen = null }];
        }

        // A datagram that is delivered to where the link listens would go round for ever.
        bool loops = routes.Any(route => routes.Any(other => route.To is not null && route.To.Equals(other.Listen)));
        bool mixes = routes.Any(route =>
            route is { Listen: { } listen, To: { } to } && listen.AddressFamily != to.AddressFamily
        );
        return routes.Length != ends ? throw command.NotAllowed(_udp, UdpForms)
            : loops ? throw command.NotAllowed(_udp, "a TO on which the link does not listen itself")
            : mixes ? throw command.NotAllowed(_udp, "addresses that are both IPv4 or both IPv6")
            : routes;
    }

    private Route ReadRoute(string text) =>
        text.Split('=') switch
        {
            [var listen] => new Route(ReadAddress(listen), null),
            ["", var to] => new Route(null, ReadAddress(to)),
            [var listen, var to] => new Route(ReadAddress(listen), ReadAddress(to)),
            _ => throw command.NotAllowed(_udp, UdpForms),
        };

    private IPEndPoint ReadAddress(string text)
    {
        string whole = text.Contains(':', StringComparison.Ordinal) ? text : $"{IPAddress.Loopback}:{text}";

        // The parser would also take "1:80" for an address.
        bool isSpeltOut = whole.StartsWith('[') || whole.Count(letter => letter == '.') == 3;
        return isSpeltOut && IPEndPoint.TryParse(whole, out IPEndPoint? address) && address.Port > 0
            ? address
            : throw command.NotAllowed(_udp, UdpForms);
    }

    private sealed record Route(IPEndPoint? Listen, IPEndPoint? To);
}
