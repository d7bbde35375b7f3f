using FsoLink.Hardware.FrontEnds.Soapy;
using FsoLink.Hardware.Lasers;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>
/// The SDRs and laser drivers that a profile describes. Everything that can be refused is, before any is opened.
/// </summary>
internal sealed class HardwareDesign(LinkProfile profile)
{
    public const string NoDriver = "none";
    public const string SimulatedDriver = "simulated";

    public bool IsSimulated => profile.Get(Keys.FrontEndKind) == "simulated";

    public bool HasLaserDriver => profile.Get(Keys.LaserDriver) != NoDriver;

    /// <summary>The current that a full-scale drive adds. Null if nobody knows.</summary>
    public double? ModulationAmps =>
        profile.Find(Keys.ModulationCurrent) ?? (IsSimulated ? BenchDesign.SimulatedModulationAmps : null);

    public SoapyPlan Soapy(LinkRole role, int lasers, int apertures = 1)
    {
        if (
            role != LinkRole.Receive
            && profile.Get(Keys.TxChannels) is { Length: > 0 } channels
            && Indices(Keys.TxChannels, lasers).Length % lasers != 0
        )
        {
            throw new SettingsException(
                $"{Keys.TxChannels.Key} cannot be {channels}. Allowed: "
                    + $"one channel for each of the scheme's {lasers} lasers."
            );
        }

        profile.Require(
            Keys.RxChannels,
            role == LinkRole.Transmit || Indices(Keys.RxChannels, apertures).Length >= apertures,
            $"a channel for each of the {apertures} apertures"
        );
        return new SoapyPlan(
            role == LinkRole.Receive
                ? null
                : Port(
                    Direction.Transmit,
                    Keys.TxArgs,
                    Indices(Keys.TxChannels, lasers),
                    Keys.TxGain,
                    Keys.TxAntenna,
                    Keys.TxMapping
                ),
            role == LinkRole.Transmit
                ? null
                : Port(
                    Direction.Receive,
                    Keys.RxArgs,
                    Indices(Keys.RxChannels, apertures),
                    Keys.RxGain,
                    Keys.RxAntenna,
                    Keys.RxMapping
                ),
            profile.Get(Keys.SampleRate),
            profile.Get(Keys.Frequency),
            profile.Find(Keys.Bandwidth)
        )
        {
            OpenTimeout = Time(Keys.OpenTimeout),
            StreamTimeout = Time(Keys.StreamTimeout),
            MaxLatency = Time(Keys.MaxLatency),
        };
    }

    /// <summary>The drivers, for asking or switching off. The simulated kind has one for each laser.</summary>
    public LaserConnection[] LaserConnections(int lasers)
    {
        string driver = profile.Get(Keys.LaserDriver);
        string[] ports = profile
            .Get(Keys.LaserPort)
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        LaserProtocol? protocol = LaserProtocol.All.FirstOrDefault(known => known.Name == driver);
        if (!HasLaserDriver || (protocol is not null && (ports.Length == 0 || ports.Distinct().Count() < ports.Length)))
        {
            throw new SettingsException(
                HasLaserDriver
                    ? $"{Keys.LaserPort.Key} must name each {driver} driver's serial port once, as in "
                        + "/dev/ttyUSB0 or COM3."
                    : $"{Keys.LaserDriver.Key} is none. Allowed here: "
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
                profile.Get(Keys.LaserBaudRate),
                Time(Keys.LaserTimeout)
            )),
        ];
    }

    /// <summary>The only way to a plan that switches lasers on.</summary>
    /// <param name="armed">The user's explicit consent.</param>
    /// <param name="lasers">How many the scheme needs.</param>
    /// <param name="drivePeak">The most that the drive rises above its mean, in DAC full scales.</param>
    public LaserPlan Arm(bool armed, int lasers, double drivePeak)
    {
        LaserConnection[] connections = LaserConnections(lasers);
        if (connections.Length < lasers)
        {
            throw new SettingsException(
                $"{Keys.LaserPort.Key} names {connections.Length} ports. Allowed: "
                    + $"one for each of the scheme's {lasers} lasers, separated by commas."
            );
        }

        double? limit = profile.Find(Keys.LaserMaxCurrent);
        if (!armed || limit is null)
        {
            string needs = string.Join(
                " and ",
                new[]
                {
                    armed ? null : "--arm",
                    limit is null ? $"{Keys.LaserMaxCurrent.Key} (from the laser's data sheet, as in 60mA)" : null,
                }.OfType<string>()
            );
            throw new SettingsException($"The laser stays off without {needs}.");
        }

        double bias = profile.Find(Keys.LaserCurrent)
            ?? (
                connections[0].Protocol is null
                    ? profile.Get(Keys.LaserBias)
                    : throw new SettingsException($"{Keys.LaserCurrent.Key} must state the bias, as in 30mA.")
            );
        double swing = drivePeak * profile.Find(Keys.ModulationCurrent) ?? 0;
        if (bias + swing > limit * (1 + 1e-9))
        {
            string peaks =
                swing > 0
                    ? $" With the drive's {Unit.Amperes.Format(swing)} ({Keys.DriveLevel.Key} and "
                        + $"{Keys.ModulationCurrent.Key}) it peaks at {Unit.Amperes.Format(bias + swing)}."
                    : "";
            throw new SettingsException(
                $"{Keys.LaserCurrent.Key} cannot be {Unit.Amperes.Format(bias)}.{peaks} Allowed: "
                    + $"up to {Keys.LaserMaxCurrent.Key}, which is {Unit.Amperes.Format(limit.Value)}."
            );
        }

        return new LaserPlan(connections, bias, limit.Value)
        {
            RampTime = Time(Keys.LaserRampTime),
            PollInterval = Time(Keys.LaserPollInterval),
            OnTimeout = Time(Keys.LaserOnTimeout),
            EnableInterlock = profile.Get(Keys.LaserInterlock),
            MaxCelsius = profile.Find(Keys.LaserMaxTemperature),
        };
    }

    /// <summary>
    /// The highest drive level at which the current stays between zero and the limit, at this bias or the profile's.
    /// Where the modulation gain is unknown, nothing says that more than the user's own level is safe.
    /// </summary>
    public double MostDriveLevel(double peakPerDriveLevel, double? biasAmps = null)
    {
        double bias = biasAmps ?? profile.Find(Keys.LaserCurrent) ?? profile.Get(Keys.LaserBias);
        return HasLaserDriver
            && profile.Find(Keys.LaserMaxCurrent) is { } limit
            && ModulationAmps is > 0 and var gain
            && peakPerDriveLevel > 0
                ? Math.Floor(1000 * Math.Min(1, Math.Min((limit - bias) / peakPerDriveLevel, bias) / gain) + 1e-6)
                    / 1000
            : IsSimulated ? 1
            : Math.Min(1, profile.Get(Keys.DriveLevel));
    }

    private TimeSpan Time(Setting<double> setting) => TimeSpan.FromSeconds(profile.Get(setting));

    private int[] Indices(Setting<string> setting, int countIfUnset)
    {
        string text = profile.Get(setting);
        int[] indices =
            text.Length == 0
                ? [.. Enumerable.Range(0, countIfUnset)]
                : Array.ConvertAll(text.Split(','), item =>
                    Unit.None.Parse(item) is >= 0 and < 64 and var index && double.IsInteger(index) ? (int)index : -1
                );
        return indices.Contains(-1) || indices.Distinct().Count() < indices.Length
            ? throw new SettingsException(
                $"{setting.Key} cannot be '{Setting.Shorten(text)}'. Allowed: "
                    + "different channel numbers from 0 to 63, as in 0,1."
            )
            : indices;
    }

    private SoapyPort Port(
        Direction direction,
        Setting<string> ownArgs,
        int[] channels,
        Setting<double> gain,
        Setting<string> antenna,
        Setting<string> mapping
    )
    {
        Setting<string> args = profile.Get(ownArgs).Length > 0 ? ownArgs : Keys.Args;
        return new SoapyPort(
            direction,
            new SoapyArguments(profile.Get(args), args.Key),
            channels,
            profile.Find(gain),
            profile.Get(antenna),
            profile.Get(mapping)
        );
    }
}
