namespace FsoLink.Modem;

/// <summary>What the ideal receiver knows of the fades when it works out its LLRs.</summary>
[Experimental("FsoLinkInternal")]
public enum FadeKnowledge
{
    /// <summary>Each fade.</summary>
    Known,

    /// <summary>Their probability density.</summary>
    Statistics,

    /// <summary>Only their mean, so it decides as in still air.</summary>
    None,
}
