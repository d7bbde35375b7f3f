namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// A device's argument string, checked so that opening it neither searches the LAN nor tries a default address.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SoapyArguments
{
    private const string RemotePrefix = "remote:";

    // Drivers that use the network, and the keys that tell each where to go.
    private static readonly Dictionary<string, string[]> AddressKeys = new(StringComparer.OrdinalIgnoreCase)
    {
        ["redpitaya"] = ["addr"],
        ["remote"] = ["remote"],
        ["plutosdr"] = ["uri", "hostname"],
        ["uhd"] = ["addr", "mgmt_addr", "resource"],
        ["netsdr"] = ["netsdr"],
        ["rfspace"] = ["rfspace", "netsdr", "sdr-ip", "cloudiq", "sdr-iq"],
        ["rtltcp"] = ["rtltcp"],
        ["spyserver"] = ["host"],
        ["iris"] = ["remote"],
    };

    private static readonly string[] UsbUsrpTypes = ["b200", "b100", "usrp1"];

    private readonly HashSet<KeyValuePair<string, string>> _pairs;

    /// <param name="text">Such as driver=redpitaya,addr=192.0.2.7.</param>
    /// <param name="settingKey">Where the text came from, for messages.</param>
    public SoapyArguments(string text, string settingKey)
    {
        Text = text;
        var values = new Dictionary<string, string>();
        foreach (string[] pair in text.Split(',').Select(item => item.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            values[pair[0]] = pair.Length > 1 ? pair[1] : "";
        }

        _pairs = [.. values];

        // A NUL would cut the string short on its way to C, after these checks.
        string? problem = text.Any(char.IsControl) ? "has a control character in it" : Problem(values, "");
        IsRemote = values.GetValueOrDefault("driver") == "remote";
        Module = values.GetValueOrDefault(IsRemote ? RemotePrefix + "driver" : "driver", "");
        if (problem is null && IsRemote)
        {
            // The server opens its own device with the remote: keys, on top of the others.
            Dictionary<string, string> far = values
                .Where(pair => pair.Key is not ("driver" or "remote" or "type"))
                .ToDictionary();
            foreach (
                (string key, string value) in values.Where(pair =>
                    pair.Key.StartsWith(RemotePrefix, StringComparison.Ordinal)
                )
            )
            {
                far[key[RemotePrefix.Length..]] = value;
            }

            // With no protocol the client makes no endpoint, and crashes at the first read.
            problem =
                far.GetValueOrDefault("prot") == "none"
                    ? "cannot stream with prot=none. Allowed: udp, tcp"
                    : Problem(far, RemotePrefix);
        }

        if (problem is not null)
        {
            throw new InvalidDataException($"{settingKey} '{text}' {problem}.");
        }
    }

    /// <summary>Drivers that only look at USB, and so may be asked what they see.</summary>
    internal static IEnumerable<SoapyArguments> LocalDrivers { get; } =
    [
        .. new[] { "driver=uhd,type=b200", "driver=lime", "driver=bladerf", "driver=hackrf", "driver=rtlsdr" }.Select(
            text => new SoapyArguments(text, "")
        ),
    ];

    internal string Text { get; }

    /// <summary>Whether it goes through SoapyRemote, which reports the far device's driver as its own.</summary>
    internal bool IsRemote { get; }

    /// <summary>The module that drives the device: through SoapyRemote, the server's.</summary>
    internal string Module { get; }

    /// <summary>Whether one of the two says all that the other does, so that both may mean one unit.</summary>
    internal bool NarrowsOrWidens(SoapyArguments other) =>
        _pairs.IsSubsetOf(other._pairs) || _pairs.IsSupersetOf(other._pairs);

    public override string ToString() => Text;

    private static string? Problem(Dictionary<string, string> values, string prefix)
    {
        bool Has(string key) => values.GetValueOrDefault(key, "").Length > 0;
        if (!Has("driver"))
        {
            return $"must name its {prefix}driver, as in {prefix}driver=lime. "
                + "Without that, every module is asked, and some search the LAN";
        }

        string driver = values["driver"];
        bool isUsbUsrp = driver == "uhd" && UsbUsrpTypes.Contains(values.GetValueOrDefault("type"));
        return AddressKeys.TryGetValue(driver, out string[]? keys) && !keys.Any(Has) && !isUsbUsrp
            ? $"must say where the device is, with {keys[0]}=...{(driver == "uhd" ? " or type=b200" : "")}. "
                + $"Without that, the {driver} driver searches the LAN or tries a default address"
            : null;
    }
}
