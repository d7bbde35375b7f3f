using FsoLink.Hardware.FrontEnds.Soapy;
using FsoLink.Hardware.Lasers;
using FsoLink.Hardware.Safety;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Catalog.FrontEnds.Soapy;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>
/// The SDRs and laser drivers that a profile describes. Everything that can be refused is, before any is opened.
/// </summary>
internal sealed class HardwareDesign(LinkProfile profile)
{
    public const string NoDriver = "none";
    public const string SimulatedDriver = "simulated";

    public bool IsSimulated => profile.Get(FrontEndKeys.Kind) == "simulated";

    public bool HasLaserDriver => profile.Get(LaserKeys.Driver) != NoDriver;

    /// <summary>The current that a full-scale drive adds. Null if nobody knows.</summary>
    public double? ModulationAmps =>
        profile.Find(FrontEndKeys.ModulationCurrent) ?? (IsSimulated ? BenchDesign.SimulatedModulationAmps : null);

    public SoapyPlan Soapy(LinkRole role, int lasers, int apertures = 1)
    {
        if (
            role != LinkRole.Receive
            && profile.Get(SoapyKeys.TxChannels) is { Length: > 0 } channels
            && Indices(SoapyKeys.TxChannels, lasers).Length % lasers != 0
        )
        {
            throw new SettingsException(
                $"{SoapyKeys.TxChannels.Key} cannot be {channels}. Allowed: "
                    + $"one channel for each of the scheme's {lasers} lasers."
            );
        }

        profile.Require(
            SoapyKeys.RxChannels,
            role == LinkRole.Transmit || Indices(SoapyKeys.RxChannels, apertures).Length >= apertures,
            $"a channel for each of the {apertures} apertures"
        );
        return new SoapyPlan(
            role == LinkRole.Receive
                ? null
                : Port(
                    Direction.Transmit,
                    SoapyKeys.TxArgs,
                    Indices(SoapyKeys.TxChannels, lasers),
                    SoapyKeys.TxGain,
                    SoapyKeys.TxAntenna,
                    SoapyKeys.TxMapping
                ),
            role == LinkRole.Transmit
                ? null
                : Port(
                    Direction.Receive,
                    SoapyKeys.RxArgs,
                    Indices(SoapyKeys.RxChannels, apertures),
                    SoapyKeys.RxGain,
                    SoapyKeys.RxAntenna,
                    SoapyKeys.RxMapping
                ),
            profile.Get(FrontEndKeys.SampleRate),
            profile.Get(FrontEndKeys.Frequency),
            profile.Find(SoapyKeys.Bandwidth)
        )
        {
            OpenTimeout = Time(SoapyKeys.OpenTimeout),
            StreamTimeout = Time(SoapyKeys.StreamTimeout),
            MaxLatency = Time(FrontEndKeys.MaxLatency),
        };
    }

    /// <summary>The drivers, for asking or switching off. The simulated kind has one for each laser.</summary>
    public LaserConnection[] LaserConnections(int lasers)
    {
        string driver = profile.Get(LaserKeys.Driver);
        string[] ports = profile
            .Get(LaserKeys.Port)
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        LaserProtocol? protocol = LaserProtocol.All.FirstOrDefault(known => known.Name == driver);
        if (!HasLaserDriver || (protocol is not null && (ports.Length == 0 || ports.Distinct().Count() < ports.Length)))
        {
            throw new SettingsException(
                HasLaserDriver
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
                Time(LaserKeys.Timeout)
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
            RampTime = Time(LaserKeys.RampTime),
            PollInterval = Time(LaserKeys.PollInterval),
            OnTimeout = Time(LaserKeys.OnTimeout),
            EnableInterlock = profile.Get(LaserKeys.Interlock),
            MaxCelsius = profile.Find(LaserKeys.MaxTemperature),
        };
    }

    /// <summary>
    /// The highest drive level at which the current stays between zero and the limit, at this bias or the profile's.
    /// Where the modulation gain is unknown, nothing says that more than the user's own level is safe.
    /// </summary>
    /// <param name="peakPerDriveLevel">How far the drive rises above its mean.</param>
    /// <param name="limitAmps">The limit in force, which a driver may have lowered. Null with no driver.</param>
    /// <param name="biasAmps">Null for the profile's.</param>
    public double MostDriveLevel(double peakPerDriveLevel, double? limitAmps, double? biasAmps = null)
    {
        if (limitAmps is not { } limit || ModulationAmps is not (> 0 and var gain) || peakPerDriveLevel <= 0)
        {
            return IsSimulated ? 1 : Math.Min(1, profile.Get(FrontEndKeys.DriveLevel));
        }

        double bias = biasAmps ?? profile.Find(LaserKeys.Current) ?? profile.Get(SimulatedKeys.LaserBias);
        double roomAmps = Math.Min((limit - bias) / peakPerDriveLevel, bias);
        return Math.Floor(1000 * Math.Min(1, roomAmps / gain) + 1e-6) / 1000;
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
        Setting<string> args = profile.Get(ownArgs).Length > 0 ? ownArgs : SoapyKeys.Args;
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
