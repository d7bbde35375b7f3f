namespace FsoLink.Hardware.Lasers;

/// <summary>What a driver reports. What its protocol cannot tell is null.</summary>
/// <param name="IsOn">Whether its output is on.</param>
/// <param name="Amps">The measured current, or the set point where there is no measurement.</param>
/// <param name="Celsius">The laser's temperature.</param>
/// <param name="InterlockOpen">Whether the interlock forbids emission.</param>
/// <param name="Fault">Any other reason that the driver gives to stop.</param>
internal sealed record LaserReading(bool IsOn, double Amps, double? Celsius, bool? InterlockOpen, string? Fault)
{
    /// <summary>For a driver that gives its thermistor's resistance in place of a temperature.</summary>
    public double? ThermistorOhms { get; init; }
}

/// <summary>
/// A laser driver's protocol and nothing more: <see cref="LaserController"/> decides the order and reads each write
/// back.
/// Every failure is a <see cref="HardwareException"/>.
/// </summary>
internal interface ILaserDriver : IDisposable
{
    /// <summary>The step of its current settings.</summary>
    double ResolutionAmps { get; }

    double LimitAmps { get; set; }

    double SetPointAmps { get; set; }

    /// <summary>Setting it does not wait for the output to follow.</summary>
    bool IsOn { get; set; }

    /// <summary>Sets the reply formats, and returns who it is. It changes nothing about the laser.</summary>
    string Identify();

    /// <summary>Takes remote control, and returns how long after switching on the current really starts.</summary>
    TimeSpan PrepareToEmit(bool enableInterlock);

    LaserReading Read();

    /// <summary>Sends the off command and waits for nothing, for when the driver's replies cannot be trusted.</summary>
    void SendOff();
}
