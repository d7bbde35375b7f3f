using FsoLink.Hardware.Lasers;
using FsoLink.Hardware.Safety;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Lasers;

/// <summary>
/// The laser drivers that a profile describes. Everything that can be refused is, before any is opened.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LaserDesign(LinkProfile profile)
{
    internal const string NoDriver = "none";
    internal const string SimulatedDriver = "simulated";

    public bool HasDriver => profile.Get(LaserKeys.Driver) != NoDriver;

    /// <summary>The drivers, for asking or switching off. The simulated kind has one for each laser.</summary>
    public LaserConnection[] Connections(int lasers)
    {
        string driver = profile.Get(LaserKeys.Driver);
        string[] ports = profile
            .Get(LaserKeys.Port)
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        LaserProtocol? protocol = LaserProtocol.All.FirstOrDefault(known => known.Name == driver);
        if (!HasDriver || (protocol is not null && (ports.Length == 0 || ports.Distinct().Count() < ports.Length)))
        {
            throw new SettingsException(
                HasDriver
                    ? $"{LaserKeys.Port.Key} must name each {driver} driver's serial port once, as in "
                        + "/dev/ttyUSB0 or COM3."
                    : $"{LaserKeys.Driver.Key} is none. Allowed here: "
                        + $"{string.Join(", ", LaserProtocol.All.Select(known => known.Name))}, "
                        + $"{SimulatedDriver}."
            );
        }

        IEnumerable<string> places = protocol is null ? Enumerable.Repeat("", lasers) : ports;
        return
        [
            .. places.Select(port => new LaserConnection(
                protocol,
                port,
                profile.Get(LaserKeys.BaudRate),
                profile.Time(LaserKeys.Timeout)
            )),
        ];
    }

    /// <summary>The only way to a plan that switches lasers on.</summary>
    /// <param name="armed">The user's explicit consent.</param>
    /// <param name="lasers">How many the scheme needs.</param>
    /// <param name="drivePeak">The most that the drive rises above its mean, in DAC full scales.</param>
    public LaserPlan Arm(bool armed, int lasers, double drivePeak)
    {
        LaserConnection[] connections = Connections(lasers);
        if (connections.Length < lasers)
        {
            throw new SettingsException(
                $"{LaserKeys.Port.Key} names {connections.Length} ports. Allowed: "
                    + $"one for each of the scheme's {lasers} lasers, separated by commas."
            );
        }

        double? limit = profile.Find(LaserKeys.MaxCurrent);
        if (!armed || limit is null)
        {
            string needs = string.Join(
                " and ",
                new[]
                {
                    armed ? null : "--arm",
                    limit is null ? $"{LaserKeys.MaxCurrent.Key} (from the laser's data sheet, as in 60mA)" : null,
                }.OfType<string>()
            );
            throw new SettingsException($"The laser stays off without {needs}.");
        }

        double bias = profile.Find(LaserKeys.Current)
            ?? (
                connections[0].Protocol is null
                    ? profile.Get(SimulatedKeys.LaserBias)
                    : throw new SettingsException($"{LaserKeys.Current.Key} must state the bias, as in 30mA.")
            );
        double swing = drivePeak * profile.Find(FrontEndKeys.ModulationCurrent) ?? 0;
        if (bias + swing > limit * (1 + 1e-9))
        {
            string peaks =
                swing > 0
                    ? $" With the drive's {Unit.Amperes.Format(swing)} ({FrontEndKeys.DriveLevel.Key} and "
                        + $"{FrontEndKeys.ModulationCurrent.Key}) it peaks at {Unit.Amperes.Format(bias + swing)}."
                    : "";
            throw new SettingsException(
                $"{LaserKeys.Current.Key} cannot be {Unit.Amperes.Format(bias)}.{peaks} Allowed: "
                    + $"up to {LaserKeys.MaxCurrent.Key}, which is {Unit.Amperes.Format(limit.Value)}."
            );
        }

        return new LaserPlan(connections, bias, limit.Value)
        {
            SwingAmps = swing,
            NeedsTec = profile.Get(LaserKeys.Tec),
            KeepsLowerLimit = profile.Get(LaserKeys.KeepLowerLimit),
            ToleranceAmps = profile.Find(LaserKeys.CurrentTolerance),
            RampTime = profile.Time(LaserKeys.RampTime),
            PollInterval = profile.Time(LaserKeys.PollInterval),
            OnTimeout = profile.Time(LaserKeys.OnTimeout),
            EnableInterlock = profile.Get(LaserKeys.Interlock),
            MaxCelsius = profile.Find(LaserKeys.MaxTemperature),
        };
    }
}
