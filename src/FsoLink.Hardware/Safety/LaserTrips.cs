using FsoLink.Hardware.Lasers;

namespace FsoLink.Hardware.Safety;

/// <summary>The readings at which a laser must not run.</summary>
internal static class LaserTrips
{
    // Measuring noise must not trip a laser that runs at its limit.
    private const double OverCurrentMargin = 1.02;

    // A driver's meter has an offset and a gain error.
    private const double MeterOffsetAmps = 1e-3;
    private const double MeterGainError = 0.05;

    /// <summary>Null if nothing in one reading forbids it.</summary>
    public static string? Reason(LaserReading reading, LaserPlan plan, double resolutionAmps, bool shouldBeOn) =>
        reading switch
        {
            { InterlockOpen: true } => "its interlock is open",
            { Fault: { } fault } => fault,
            { TecOn: false } when plan.NeedsTec =>
                "its TEC is off. Start it, or set laser.tec=false for a laser that has no cooler",
            { IsOn: false } when shouldBeOn => "its output went off by itself, as it does when an interlock opens",
            { Celsius: null } when plan.MaxCelsius is not null =>
                "it reports no temperature to hold against laser.maxTemperature",
            _ when reading.Celsius > plan.MaxCelsius => FormattableString.Invariant(
                $"it is at {reading.Celsius:0.0} C, above laser.maxTemperature"
            ),
            { IsOn: true } when reading.Amps > plan.LimitAmps * OverCurrentMargin + resolutionAmps =>
                $"it carries {SerialLine.Milliamps(reading.Amps)} mA, above laser.maxCurrent",
            _ => null,
        };

    /// <summary>How far the measured current may be from a set point.</summary>
    public static double ToleranceAmps(LaserPlan plan, double setPointAmps) =>
        plan.ToleranceAmps ?? MeterOffsetAmps + MeterGainError * setPointAmps;
}
