namespace FsoLink.Modem.Patterns;

/// <summary>How a PAM symbol's bits name its level. The first bit is the most significant.</summary>
[Experimental("FsoLinkInternal")]
public enum SymbolMapping
{
    /// <summary>Neighbouring levels differ in one bit: 00, 01, 11, 10 from the lowest up.</summary>
    Gray,

    /// <summary>The bits count the levels: 00, 01, 10, 11 from the lowest up.</summary>
    Natural,
}
