namespace FsoLink.Hardware.Lasers;

/// <summary>What a driver reports. What its protocol cannot tell is null.</summary>
/// <param name="IsOn">Whether its output is on.</param>
/// <param name="Amps">The measured current, or the set point where there is no measurement.</param>
/// <param name="Celsius">The laser's temperature.</param>
/// <param name="InterlockOpen">Whether the interlock forbids emission.</param>
/// <param name="Fault">Any other reason that the driver gives to stop.</param>
[Experimental("FsoLinkInternal")]
public sealed record LaserReading(bool IsOn, double Amps, double? Celsius, bool? InterlockOpen, string? Fault)
{
    /// <summary>For a driver that gives its thermistor's resistance in place of a temperature.</summary>
    public double? ThermistorOhms { get; init; }

    /// <summary>Whether the thermoelectric cooler runs.</summary>
    public bool? TecOn { get; init; }
}

/// <summary>What is known of one laser. <paramref name="StateUnknown"/> means that it may still be emitting.</summary>
[Experimental("FsoLinkInternal")]
public sealed record LaserState(string Name, string? Identity, LaserReading? Reading, bool StateUnknown)
{
    /// <summary>What the user should know of how the driver was found, such as a lower limit of its own.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}

/// <summary>What a driver said as it was made ready.</summary>
/// <param name="OnDelay">How long after switching on the current really starts.</param>
/// <param name="Change">A setting of its owner's that had to be changed, in words.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct Readiness(TimeSpan OnDelay, string? Change = null);

/// <summary>
/// A laser driver's protocol and nothing more: <see cref="Safety.LaserController"/> decides the order and reads each
/// write back. Every failure is a <see cref="HardwareException"/>.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface ILaserDriver : IDisposable
{
    /// <summary>The step of its current settings.</summary>
    double ResolutionAmps { get; }

    double LimitAmps { get; set; }

    double SetPointAmps { get; set; }

    /// <summary>Setting it does not wait for the output to follow.</summary>
    bool IsOn { get; set; }

    /// <summary>Sets the reply formats, and returns who it is. It changes nothing about the laser.</summary>
    string Identify();

    /// <summary>With the output off, makes the set point rule the current, and enables the protections.</summary>
    Readiness PrepareToEmit(bool enableInterlock, bool needsTec);

    LaserReading Read();

    /// <summary>Sends the off command and waits for nothing, for when the driver's replies cannot be trusted.</summary>
    void SendOff();
}
