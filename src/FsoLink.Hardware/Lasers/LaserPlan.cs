namespace FsoLink.Hardware.Lasers;

/// <summary>How lasers are to be run. Making one is what arming means: nothing else can switch a laser on.</summary>
/// <param name="Connections">One for each laser.</param>
/// <param name="BiasAmps">The current to ramp to.</param>
/// <param name="LimitAmps">Goes to each driver before any current does.</param>
internal sealed record LaserPlan(IReadOnlyList<LaserConnection> Connections, double BiasAmps, double LimitAmps)
{
    public required TimeSpan RampTime { get; init; }

    public required TimeSpan PollInterval { get; init; }

    /// <summary>How long a driver may take to report that it is on.</summary>
    public required TimeSpan OnTimeout { get; init; }

    public required bool EnableInterlock { get; init; }

    public required double? MaxCelsius { get; init; }
}
