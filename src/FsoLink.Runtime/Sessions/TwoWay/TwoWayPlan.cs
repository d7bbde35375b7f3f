using FsoLink.Hardware.Network;
using FsoLink.Modem.Formats.Adaptive;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.LinkLayer.TwoWay;
using FsoLink.Runtime.LinkLayer.TwoWay.Traffic;

namespace FsoLink.Runtime.Sessions.TwoWay;

/// <summary>Which ends of a two-way link run here, and what they carry if it is not the options' files.</summary>
/// <param name="Side">Null for both, on the simulated bench.</param>
/// <param name="Ports">One for each end that runs here, a's first, or none.</param>
[Experimental("FsoLinkInternal")]
public sealed record TwoWayPlan(LinkSide? Side, IReadOnlyList<IPacketPort> Ports)
{
    internal LinkSide[] Sides => Side is { } side ? [side] : [LinkSide.A, LinkSide.B];

    /// <summary>Refuses a side that does not suit the front end.</summary>
    public static void Check(LinkProfile profile, LinkSide? side)
    {
        if (FrontEndPart.Of(profile).IsSimulated != side is null)
        {
            throw new SettingsException(
                side is null
                    ? "A device or a stream is one end of the link. Add --end a here, and --end b at the far end."
                    : "--end needs an SDR or a stream, since the simulated bench holds both ends. "
                        + "Set frontEnd.preset or frontEnd.args. "
                        + "To rehearse with none, set frontEnd.tx and frontEnd.rx, "
                        + "and put 'fsolink air' in each direction."
            );
        }
    }

    /// <summary>On the simulated bench a file goes from a to b.</summary>
    internal ITraffic CreateTraffic(LinkSide side, RunOptions options, LinkClock clock, long deadlineSamples)
    {
        if (Ports.Count > 0)
        {
            return new PacketTraffic(Ports[Array.IndexOf(Sides, side)], clock, deadlineSamples);
        }

        if (options.Send is null && options.Receive is null)
        {
            return new TestTraffic();
        }

        Stream? send = Side is not null || side == LinkSide.A ? options.Send : null;
        ReceivedFile? receive =
            Side is not null ? options.Receive
            : side == LinkSide.B ? options.Receive ?? ReceivedFile.Nowhere()
            : null;
        return new FileTraffic(
            send is null ? null : new FileSender(send),
            receive is null ? null : new FileReceiver(receive)
        );
    }
}
