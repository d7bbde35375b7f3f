using System.Text.Json.Nodes;
using FsoLink.Hardware.Lasers;

namespace FsoLink.Runtime.Reporting;

/// <summary>A laser's state, for people and for scripts.</summary>
[Experimental("FsoLinkInternal")]
public static class LaserReport
{
    public static string Output(LaserState laser)
    {
        if (laser.StateUnknown || laser.Reading is null)
        {
            return "unknown";
        }

        return laser.Reading.IsOn ? "on" : "off";
    }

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
            ["tecOn"] = laser.Reading?.TecOn,
            ["notes"] = JsonOutput.Array(laser.Notes, note => note),
        };

    public static string Describe(LaserState laser) =>
        laser.StateUnknown || laser.Reading is not { } reading
            ? "STATE UNKNOWN"
            : string.Join(", ", Facts(reading).OfType<string>().Concat(laser.Notes));

    private static IEnumerable<string?> Facts(LaserReading reading)
    {
        yield return reading.IsOn ? "ON" : "off";
        yield return FormattableString.Invariant($"{reading.Amps * 1000:0.0} mA");
        yield return reading.Celsius is { } celsius ? FormattableString.Invariant($"{celsius:0.0} C") : null;
        yield return reading.ThermistorOhms is { } ohms
            ? FormattableString.Invariant($"thermistor {ohms:0} ohms")
            : null;
        yield return reading.InterlockOpen switch
        {
            true => "INTERLOCK OPEN",
            false => "interlock closed",
            null => "interlock not reported",
        };
        yield return reading.TecOn == false ? "TEC OFF" : null;
        yield return reading.Fault;
    }
}
