namespace FsoLink.Runtime;

/// <summary>Which ends of the link this process runs.</summary>
public enum LinkRole
{
    /// <summary>The transmitter and the receiver.</summary>
    Both,

    /// <summary>The transmitter and its laser.</summary>
    Transmit,

    /// <summary>The receiver. It touches no laser.</summary>
    Receive,
}
