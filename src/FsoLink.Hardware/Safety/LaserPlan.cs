using FsoLink.Hardware.Lasers;

namespace FsoLink.Hardware.Safety;

/// <summary>How lasers are to be run. Making one is what arming means: nothing else can switch a laser on.</summary>
/// <param name="Connections">One for each laser.</param>
/// <param name="BiasAmps">The current to ramp to.</param>
/// <param name="LimitAmps">Goes to each driver before any current does.</param>
[Experimental("FsoLinkInternal")]
public sealed record LaserPlan(IReadOnlyList<LaserConnection> Connections, double BiasAmps, double LimitAmps)
{
    /// <summary>The most that the drive adds to the bias.</summary>
    public required double SwingAmps { get; init; }

    public required TimeSpan RampTime { get; init; }

    public required TimeSpan PollInterval { get; init; }

    /// <summary>How long a driver may take to come on, after any delay that it states.</summary>
    public required TimeSpan OnTimeout { get; init; }

    public required bool EnableInterlock { get; init; }

    /// <summary>Whether a driver that has a cooler must be running it.</summary>
    public required bool NeedsTec { get; init; }

    /// <summary>Whether a limit that a driver already holds is kept, if it is the lower.</summary>
    public required bool KeepsLowerLimit { get; init; }

    public required double? MaxCelsius { get; init; }

    /// <summary>How far the measured current may be from the set point. Null scales it with the set point.</summary>
    public required double? ToleranceAmps { get; init; }

    /// <summary>How long the lasers stay at their bias before they go off by themselves.</summary>
    public double HoldSeconds { get; init; } = double.PositiveInfinity;
}
