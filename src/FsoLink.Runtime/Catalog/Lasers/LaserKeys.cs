using FsoLink.Hardware.Lasers;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Settings;
using static FsoLink.Runtime.Settings.Setting;

namespace FsoLink.Runtime.Catalog.Lasers;

/// <summary>The settings of the laser drivers.</summary>
[Experimental("FsoLinkInternal")]
public static class LaserKeys
{
    public static readonly Setting<string> Driver = Choice(
            "laser.driver",
            LaserDesign.NoDriver,
            [LaserDesign.NoDriver, LaserDesign.SimulatedDriver, .. LaserProtocol.All.Select(protocol => protocol.Name)],
            "With none, you bias the laser by hand."
        )
        .Bringing(Presets.Laser);

    internal static readonly Setting<string> Port = List(
        "laser.port",
        "serial ports",
        "One for each laser, separated by commas."
    );

    internal static readonly Setting<double> Current = Number(
        "laser.current",
        Auto,
        Unit.Amperes,
        0,
        100,
        "The bias. A real driver needs it stated; the simulated one takes frontEnd.laserBias."
    );

    internal static readonly Setting<double> MaxCurrent = Number(
        "laser.maxCurrent",
        Auto,
        Unit.Amperes,
        1e-4,
        100,
        "The limit. Nothing emits until it is stated."
    );

    internal static readonly Setting<double> MaxTemperature = Number(
        "laser.maxTemperature",
        Auto,
        Unit.None,
        -100,
        200,
        "A trip, in degrees Celsius. Auto is none."
    );

    internal static readonly Setting<bool> Interlock = Flag(
        "laser.interlock",
        "true",
        "Enable the interlock input of a driver that can ignore it. False leaves it as it is."
    );

    internal static readonly Setting<bool> Tec = Flag(
        "laser.tec",
        "true",
        "A driver that has a TEC must be running it. False is for a laser with no cooler."
    );

    internal static readonly Setting<bool> KeepLowerLimit = Flag(
        "laser.keepLowerLimit",
        "true",
        "Keep a limit that the driver already holds, if it is below laser.maxCurrent. False raises it."
    );

    internal static readonly Setting<double> CurrentTolerance = Number(
        "laser.currentTolerance",
        Auto,
        Unit.Amperes,
        1e-4,
        100,
        "A trip: how far the measured current may be from the set point. Auto is 1mA and 5% of the set point."
    );

    internal static readonly Setting<int> BaudRate = Whole(
        "laser.baudRate",
        "115200",
        300,
        4_000_000,
        "Choosing a driver sets its usual rate."
    );

    internal static readonly Setting<double> RampTime = Number(
        "laser.rampTime",
        "0.5s",
        Unit.Seconds,
        0.01,
        600,
        "From zero to the bias, in ten steps."
    );

    internal static readonly Setting<double> PollInterval = Number(
        "laser.pollInterval",
        "0.25s",
        Unit.Seconds,
        0.01,
        2,
        "Between readings of interlock, temperature and current."
    );

    internal static readonly Setting<double> Timeout = Number(
        "laser.timeout",
        "0.4s",
        Unit.Seconds,
        0.02,
        1,
        "For each reply. A question is asked twice."
    );

    internal static readonly Setting<double> OnTimeout = Number(
        "laser.onTimeout",
        "6s",
        Unit.Seconds,
        0.1,
        60,
        "How long a driver may take to come on, after any on-delay that it states."
    );

    internal static SettingUse[] Uses
    {
        get
        {
            Condition hasDriver = Condition.IsSet(Driver);
            Condition isSerial = Condition.Is(Driver, [.. LaserProtocol.All.Select(protocol => protocol.Name)]);
            return
            [
                .. SettingUse.In(Work.FrontEnd, Driver),
                .. SettingUse.In(
                    Work.FrontEnd,
                    hasDriver,
                    Current,
                    MaxCurrent,
                    MaxTemperature,
                    Interlock,
                    RampTime,
                    PollInterval,
                    OnTimeout
                ),
                .. SettingUse.In(
                    Work.FrontEnd,
                    isSerial,
                    Port,
                    BaudRate,
                    Timeout,
                    Tec,
                    KeepLowerLimit,
                    CurrentTolerance
                ),
                // The simulated driver's bias, on any front end.
                .. SettingUse.In(
                    Work.FrontEnd,
                    Condition.Is(Driver, LaserDesign.SimulatedDriver),
                    SimulatedKeys.LaserBias
                ),
            ];
        }
    }
}
