using System.Globalization;

namespace FsoLink.Tests.Hardware;

/// <summary>
/// What a stand-in answers, after Arroyo's Computer Interfacing Manual, the CTL200's command list and the SF8xxx
/// controller library. Null is no reply.
/// </summary>
internal sealed class LaserFirmware(string protocol, LaserStandIn laser)
{
    private static readonly string[] NewerQueries = ["LAS:MODE?", "ONDELAY?", "TEC:OUT?", "tecon", "tprot", "J0A1A"];

    private int _error;

    public string Obey(string command)
    {
        string[] words = laser.IsOldFirmware && NewerQueries.Contains(command) ? ["unknown"] : command.Split(' ');
        return protocol switch
        {
            "arroyo" => Arroyo(words) is { } reply ? reply + "\r\n" : "",
            "koheron" => $"{command}\r\n{(Koheron(words) is { } value ? value + "\r\n" : "")}>>",
            _ => Maiman(words) is { } number ? $"K{command[1..5]} {number:X4}\r" : "",
        };
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Text(double value) => value.ToString("0.00", CultureInfo.InvariantCulture);

    private static string Flag(bool value) => value ? "1" : "0";

    private static int Tenths(double value) => (int)Math.Round(value * 10);

    private static string? Silently(Action change)
    {
        change();
        return null;
    }

    private string? Arroyo(string[] words) =>
        words switch
        {
            ["*IDN?"] => "Arroyo 6305 1234 3.1 9",
            ["ERR?"] => $"{Interlocked.Exchange(ref _error, 0)}",
            ["ONDELAY?"] => $"{laser.OnDelay.TotalMilliseconds}",
            ["LAS:MODE?"] => laser.Mode,
            ["LAS:MODE:ILBW"] => Silently(() => laser.Mode = "ILBW"),
            ["LAS:OUT", var state] => Silently(() => laser.Switch(state == "1")),
            ["LAS:OUT?"] => Flag(laser.IsOn),
            ["LAS:LIM:LDI", var limit] => Silently(() => laser.SetLimit(Number(limit))),
            ["LAS:LIM:LDI?"] => Text(laser.LimitMilliamps),
            ["LAS:LDI", var current] when Number(current) > laser.LimitMilliamps => Silently(() => _error = 201),
            ["LAS:LDI", var current] => Silently(() => laser.SetCurrent(Number(current))),
            ["LAS:SET:LDI?"] => Text(laser.SetMilliamps),
            ["LAS:LDI?"] => Text(laser.CarriedMilliamps),
            ["LAS:COND?"] => $"{(laser.IsOn ? 1024 : 0) + (laser.IsInterlockOpen ? 16 : 0)}",
            ["TEC:T?"] => Text(laser.Celsius),
            ["TEC:OUT?"] => Flag(laser.IsTecOn),
            [""] or ["TERMINAL" or "TERM" or "RADIX" or "HEXFLOAT", _] => null,
            _ => Silently(() => _error = 123),
        };

    private string? Koheron(string[] words) =>
        words switch
        {
            ["version"] => "V0.17",
            ["err"] => "0",
            ["lason", var state] => Silently(() => laser.Switch(state == "1")),
            ["lason"] => Flag(laser.IsOn),
            ["ilmax", var limit] => Silently(() => laser.SetLimit(Number(limit))) ?? limit,
            ["ilmax"] => Text(laser.LimitMilliamps),
            ["ilaser", var current] => Silently(() => laser.SetCurrent(Number(current))),
            ["ilaser"] => Text(laser.SetMilliamps),
            ["lckon", var state] => Silently(() => laser.IsInterlockEnabled = state == "1"),
            ["lckon"] => Flag(laser.IsInterlockEnabled),
            ["tecon"] => Flag(laser.IsTecOn),
            ["tprot", var state] => Silently(() => laser.IsTemperatureProtected = state == "1"),
            ["tprot"] => Flag(laser.IsTemperatureProtected),
            ["ldelay"] => Text(laser.OnDelay.TotalMilliseconds),
            ["rtact"] => "10012.5",
            _ => null,
        };

    private int? Maiman(string[] words)
    {
        int value = words.Length > 1 ? Convert.ToInt32(words[1], 16) : 0;
        _ = (words[0], value) switch
        {
            ("P0700", 0x0008 or 0x0010) => Silently(() => laser.Switch(value == 0x0008)),
            ("P0700", 0x1000) => Silently(() => laser.IsInterlockEnabled = true),
            ("P0302", _) => Silently(() => laser.SetLimit(value / 10.0)),
            ("P0300", _) => Silently(() => laser.SetCurrent(value / 10.0)),
            _ => null,
        };
        return words[0] switch
        {
            "J0701" => 4321,
            "J0700" => 1 + (laser.IsOn ? 2 : 0) + (laser.IsInterlockEnabled ? 0 : 0x80),
            "J0302" => Tenths(laser.LimitMilliamps),
            "J0300" => Tenths(laser.SetMilliamps),
            "J0307" => Tenths(laser.CarriedMilliamps),
            "J0800" => (laser.IsInterlockOpen ? 2 : 0) + (laser.Fault == Misbehaviour.TecSelfHeats ? 0x80 : 0),
            "J0A15" => (int)(laser.Celsius * 100),
            "J0A1A" => 0x14 + (laser.IsTecOn ? 2 : 0),
            _ => null,
        };
    }
}
