namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>Where one SoapySDR module must be treated unlike the rest. Each habit is from its source.</summary>
internal sealed class DriverHabits
{
    private static readonly string[] WaitingModules = ["uhd", "lime", "bladerf", "hackrf", "plutosdr"];

    // SoapyUHD gives the device's type as its driver key. Of the other modules, only the Lime's differs from its name.
    private static readonly string[] UhdKeys = ["uhd", "b200", "usrp2", "x300", "e3xx", "n3xx", "x4xx"];

    private readonly string _module;
    private readonly bool _isRemote;

    /// <param name="arguments">Name the module, the far one for SoapyRemote.</param>
    /// <param name="driverKey">What the device calls its driver, which also tells a module that wraps another.</param>
    public DriverHabits(SoapyArguments arguments, string driverKey)
    {
        string key = driverKey.ToLowerInvariant();
        _isRemote = arguments.IsRemote;
        _module =
            UhdKeys.Contains(key) ? "uhd"
            : WaitingModules.Contains(key) ? key
            : arguments.Module;
    }

    /// <summary>UHD refuses to start several channels "now", and aligns sent ones only at a stated time.</summary>
    public bool AlignsChannelsByTime => _module == "uhd";

    /// <summary>A B200 lists only the rates of its present clock, and moves the clock to suit what is set.</summary>
    public bool ListsTooFewRates => _module == "uhd";

    /// <summary>
    /// Whether a read returns as soon as it has samples. The Red Pitaya's sleeps its whole timeout instead, and so may
    /// a module that is not known.
    /// </summary>
    public bool ReadsWaitForSamples => _isRemote || WaitingModules.Contains(_module);

    /// <summary>A Pluto holds up its transmit stream, whose buffers last milliseconds, while it answers.</summary>
    public bool CanBeAskedWhileSending => _isRemote || _module != "plutosdr";

    /// <summary>See <see cref="SocketBuffers"/>.</summary>
    public bool CanPinItsSocket => _module == "redpitaya";
}
