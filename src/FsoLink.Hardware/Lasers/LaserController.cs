namespace FsoLink.Hardware.Lasers;

/// <summary>The safe order of operations on one laser, with every write read back. One thread uses it.</summary>
internal sealed class LaserController(LaserConnection connection) : IDisposable
{
    private const int RampSteps = 10;

    // A large driver's own steps can be coarser than its protocol's.
    private const double ReadBackTolerance = 0.005;

    // Measuring noise must not trip a laser that runs at its limit.
    private const double OverCurrentMargin = 1.02;

    private static readonly TimeSpan SwitchPollInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan OffTimeout = TimeSpan.FromSeconds(0.5);

    private ILaserDriver? _driver;

    public LaserConnection Connection => connection;

    public string? Identity { get; private set; }

    /// <summary>The latest reading. Other threads may look at it.</summary>
    public LaserReading? Reading { get; private set; }

    /// <summary>The current that was last read back, or zero when off.</summary>
    public double BiasAmps { get; private set; }

    public ILaserDriver Driver => _driver ??= connection.Open();

    public void Identify() => Identity = Driver.Identify();

    public LaserReading Read() => Reading = Driver.Read();

    /// <summary>Off, then the limit, then zero current, then on, then the ramp.</summary>
    public void SwitchOn(LaserPlan plan, CancellationToken cancellation)
    {
        Driver.IsOn = false;
        Await(isOn: false, OffTimeout, cancellation);
        double limit = RoundDown(plan.LimitAmps);
        Driver.LimitAmps = limit;
        Confirm("limit", limit, Driver.LimitAmps, plan.LimitAmps);
        SetCurrent(0, plan);
        TimeSpan delay = Driver.PrepareToEmit(plan.EnableInterlock);
        Inspect(plan, shouldBeOn: false);

        cancellation.ThrowIfCancellationRequested();
        Driver.IsOn = true;
        Wait(delay, cancellation);
        Await(isOn: true, plan.OnTimeout, cancellation);
        RampTo(plan.BiasAmps, plan, cancellation);
    }

    /// <summary>Moves no faster than the whole ramp does, and watches for a trip at each step.</summary>
    public void RampTo(double amps, LaserPlan plan, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(amps, plan.LimitAmps);
        double from = BiasAmps;
        int steps = amps <= from ? 1 : (int)Math.Ceiling(RampSteps * (amps - from) / amps - 1e-9);
        for (int step = 1; step <= steps; step++)
        {
            Wait(connection.Protocol is null ? TimeSpan.Zero : plan.RampTime / RampSteps, cancellation);
            SetCurrent(double.Lerp(from, amps, (double)step / steps), plan);
            Inspect(plan, shouldBeOn: true);
        }
    }

    /// <summary>Polls the driver, and throws if the laser must not run.</summary>
    public void Inspect(LaserPlan plan, bool shouldBeOn)
    {
        LaserReading reading = Read();
        string? trip = reading switch
        {
            { InterlockOpen: true } => "its interlock is open",
            { Fault: { } fault } => fault,
            { IsOn: false } when shouldBeOn => "its output went off by itself, as it does when an interlock opens",
            { Celsius: null } when plan.MaxCelsius is not null =>
                "it reports no temperature to hold against laser.maxTemperature",
            _ when reading.Celsius > plan.MaxCelsius => FormattableString.Invariant(
                $"it is at {reading.Celsius:0.0} C, above laser.maxTemperature"
            ),
            _ when reading.Amps > plan.LimitAmps * OverCurrentMargin + Driver.ResolutionAmps =>
                $"it carries {SerialLine.Milliamps(reading.Amps)} mA, above laser.maxCurrent",
            _ => null,
        };
        if (trip is not null)
        {
            throw new HardwareException($"Tripped: {connection.Name}: {trip}.");
        }
    }

    /// <summary>
    /// The command goes out before anything is asked. True only if the driver then says that it is off.
    /// </summary>
    public bool TrySwitchOff()
    {
        BiasAmps = 0;
        for (int attempt = 0; attempt < 2; attempt++)
        {
            try
            {
                Driver.SendOff();
                Await(isOn: false, OffTimeout, CancellationToken.None);
                Reading = (Reading ?? new LaserReading(false, 0, null, null, null)) with { IsOn = false, Amps = 0 };
                return true;
            }
            catch (HardwareException)
            {
                // A USB port that dropped out may be back under the same name.
                Dispose();
            }
        }

        return false;
    }

    public void Dispose()
    {
        _driver?.Dispose();
        _driver = null;
    }

    private static void Wait(TimeSpan time, CancellationToken cancellation)
    {
        cancellation.WaitHandle.WaitOne(time);
        cancellation.ThrowIfCancellationRequested();
    }

    private double RoundDown(double amps) => Math.Floor(amps / Driver.ResolutionAmps + 1e-6) * Driver.ResolutionAmps;

    private void SetCurrent(double amps, LaserPlan plan)
    {
        amps = RoundDown(amps);
        Driver.SetPointAmps = amps;
        Confirm("current", amps, Driver.SetPointAmps, plan.LimitAmps);
        BiasAmps = amps;
    }

    private void Confirm(string what, double written, double read, double limitAmps)
    {
        if (
            Math.Abs(read - written) > Math.Max(1.001e-4, ReadBackTolerance * written)
            || read > limitAmps + Driver.ResolutionAmps / 2
        )
        {
            throw new HardwareException(
                $"The {what} of {connection.Name} was set to {SerialLine.Milliamps(written)} mA, but reads "
                    + $"back {SerialLine.Milliamps(read)} mA."
            );
        }
    }

    private void Await(bool isOn, TimeSpan limit, CancellationToken cancellation)
    {
        for (
            long end = Environment.TickCount64 + (long)limit.TotalMilliseconds;
            Driver.IsOn != isOn;
            Wait(SwitchPollInterval, cancellation)
        )
        {
            if (Environment.TickCount64 > end)
            {
                throw new HardwareException(
                    $"The output of {connection.Name} did not go "
                        + $"{(isOn ? "on. Check its interlock, key switch and TEC" : "off")}."
                );
            }
        }
    }
}
