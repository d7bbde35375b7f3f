namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>The settings of one direction. Null or empty leaves a control as the device has it.</summary>
[Experimental("FsoLinkInternal")]
public sealed record SoapyPort(
    Direction Direction,
    SoapyArguments Arguments,
    int[] Channels,
    double? GainDb,
    string Antenna,
    string Mapping
)
{
    /// <summary>A setting's key, such as frontEnd.txGain for "Gain".</summary>
    internal string Key(string name) => $"frontEnd.{(Direction == Direction.Transmit ? "tx" : "rx")}{name}";
}

/// <summary>All that an SDR front end needs. A port is null if this end of the link does not use it.</summary>
[Experimental("FsoLinkInternal")]
public sealed record SoapyPlan(
    SoapyPort? Transmit,
    SoapyPort? Receive,
    double SampleRate,
    double FrequencyHertz,
    double? BandwidthHertz
)
{
    /// <summary>For opening, configuring and starting a device.</summary>
    public required TimeSpan OpenTimeout { get; init; }

    /// <summary>How long a stream may make no progress.</summary>
    public required TimeSpan StreamTimeout { get; init; }

    /// <summary>How long to listen for the last frame.</summary>
    public required TimeSpan MaxLatency { get; init; }
}
