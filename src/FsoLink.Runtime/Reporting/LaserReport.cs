using System.Text.Json.Nodes;
using FsoLink.Hardware.Lasers;

namespace FsoLink.Runtime.Reporting;

/// <summary>A laser's state, for people and for scripts.</summary>
internal static class LaserReport
{
    public static string Output(LaserState laser) =>
        laser.StateUnknown || laser.Reading is null ? "unknown"
        : laser.Reading.IsOn ? "on"
        : "off";

    public static JsonObject ToJson(LaserState laser) =>
        new()
        {
            ["name"] = laser.Name,
            ["identity"] = laser.Identity,
            ["output"] = Output(laser),
            ["current"] = laser.Reading is { } reading ? Math.Round(reading.Amps, 7) : null,
            ["temperature"] = laser.Reading?.Celsius,
            ["thermistorOhms"] = laser.Reading?.ThermistorOhms,
            ["interlockOpen"] = laser.Reading?.InterlockOpen,
            ["fault"] = laser.Reading?.Fault,
        };

    public static string Describe(LaserState laser) =>
        laser.StateUnknown || laser.Reading is not { } reading
            ? "STATE UNKNOWN"
            : string.Join(
                ", ",
                new[]
                {
                    FormattableString.Invariant($"{(reading.IsOn ? "ON" : "off")}, {reading.Amps * 1000:0.0} mA"),
                    reading.Celsius is { } celsius ? FormattableString.Invariant($"{celsius:0.0} C") : null,
                    reading.ThermistorOhms is { } ohms
                        ? FormattableString.Invariant($"thermistor {ohms:0} ohms")
                        : null,
                    reading.InterlockOpen switch
                    {
                        true => "INTERLOCK OPEN",
                        false => "interlock closed",
                        null => "interlock not reported",
                    },
                    reading.Fault,
                }.OfType<string>()
            );
}
