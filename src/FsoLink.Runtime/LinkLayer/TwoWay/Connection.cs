using FsoLink.Coding;
using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>What a frame's sessions say of the connection.</summary>
internal enum ConnectionEvent
{
    /// <summary>The frame is not of this connection.</summary>
    None,

    /// <summary>It is.</summary>
    Heard,

    /// <summary>It is the first that is.</summary>
    Opened,

    /// <summary>The peer has started again.</summary>
    Broken,
}

/// <summary>
/// Pairs this end's session with the peer's. Each frame names its sender's session and echoes the other's. A session
/// is paired once at most, so no frame of an earlier connection can pass for one of this.
/// </summary>
internal sealed class Connection(ulong seed)
{
    private const int SessionMask = (1 << AdaptiveHeader.SessionBits) - 1;

    // One stray frame of another session may be an old one that came late. So many in a row are a restart.
    private const int StraysToBreak = 8;

    private int _straysInARow;

    // Zero is no session, so that a peer that has heard nothing echoes nobody.
    public int Session { get; private set; } = 1 + (int)(new SplitMix64(seed).Next() % SessionMask);

    /// <summary>Until the connection is open, the last that was heard.</summary>
    public int PeerSession { get; private set; }

    public bool IsOpen { get; private set; }

    public ConnectionEvent Hear(int senderSession, int echoedSession)
    {
        if (IsOpen && senderSession == PeerSession && echoedSession == Session)
        {
            _straysInARow = 0;
            return ConnectionEvent.Heard;
        }

        if (IsOpen && (senderSession == PeerSession || ++_straysInARow < StraysToBreak))
        {
            return ConnectionEvent.None;
        }

        _straysInARow = 0;
        PeerSession = senderSession;
        if (IsOpen)
        {
            IsOpen = false;
            Session = Session % SessionMask + 1;
            return ConnectionEvent.Broken;
        }

        IsOpen = echoedSession == Session;
        return IsOpen ? ConnectionEvent.Opened : ConnectionEvent.None;
    }
}
