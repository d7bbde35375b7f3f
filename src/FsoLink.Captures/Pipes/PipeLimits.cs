namespace FsoLink.Captures.Pipes;

/// <summary>How long to wait for a peer. Past a limit, a pipe throws <see cref="TimeoutException"/>.</summary>
/// <param name="Connect">For it to open its end, and again for its first sample.</param>
/// <param name="Stall">For any progress after that.</param>
[Experimental("FsoLinkInternal")]
public sealed record PipeLimits(TimeSpan Connect, TimeSpan Stall)
{
    /// <summary>As any filter in a shell waits.</summary>
    internal static PipeLimits None { get; } = new(TimeSpan.MaxValue, TimeSpan.MaxValue);
}
