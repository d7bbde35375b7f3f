using System.Diagnostics;
using FsoLink.Hardware.Lasers;

namespace FsoLink.Hardware.Safety;

/// <summary>
/// The safe order of operations on one laser. Every write is read back, and every current is measured. One thread uses
/// it, and others may look at its properties.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LaserController(LaserConnection connection) : IDisposable
{
    private const int RampSteps = 10;

    // A large driver's own steps can be coarser than its protocol's.
    private const double ReadBackTolerance = 0.005;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan OffTimeout = TimeSpan.FromSeconds(0.5);

    // A driver's meter lags its output, and its on-delay is only as exact as its clock.
    private static readonly TimeSpan MeterLag = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan OnDelayMargin = TimeSpan.FromMilliseconds(100);

    private ILaserDriver? _driver;
    private bool _hasCarriedCurrent;

    internal LaserConnection Connection => connection;

    public string? Identity { get; private set; }

    /// <summary>The latest reading.</summary>
    public LaserReading? Reading { get; private set; }

    /// <summary>The set point that was last read back, or zero when off.</summary>
    internal double BiasAmps { get; private set; }

    /// <summary>The driver's own limit, where that was lower than the plan's and was kept.</summary>
    internal double? KeptLimitAmps { get; private set; }

    /// <summary>Replaced whole, so that another thread can read it.</summary>
    internal IReadOnlyList<string> Notes { get; private set; } = [];

    /// <summary>Called before each step and reading. It throws if the laser must go no further.</summary>
    internal Action CheckGuard { get; set; } = () => { };

    internal ILaserDriver Driver => _driver ??= connection.Open();

    public void Identify() => Identity = Driver.Identify();

    public LaserReading Read() => Reading = Driver.Read();

    /// <summary>Off, the mode, the limit, zero current, on, the driver's on-delay, and then the ramp.</summary>
    internal void SwitchOn(LaserPlan plan, CancellationToken cancellation)
    {
        Driver.IsOn = false;
        AwaitOutput(isOn: false, OffTimeout, cancellation);
        Readiness readiness = Driver.PrepareToEmit(plan.EnableInterlock, plan.NeedsTec);
        Note(readiness.Change);
        SetLimit(plan);
        SetCurrent(0, plan);
        Inspect(plan, shouldBeOn: false);

        cancellation.ThrowIfCancellationRequested();
        CheckGuard();
        Driver.IsOn = true;
        WaitOut(readiness.OnDelay, plan, cancellation);
        AwaitOutput(isOn: true, plan.OnTimeout, cancellation);
        AwaitCurrent(plan, fromAmps: 0, cancellation);
        RampTo(plan.BiasAmps, plan, cancellation);
    }

    /// <summary>Moves no faster than the whole ramp does, and takes no step until the last one is measured.</summary>
    internal void RampTo(double amps, LaserPlan plan, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(amps, plan.LimitAmps);
        double startAmps = BiasAmps;
        int steps = amps <= startAmps ? 1 : (int)Math.Ceiling(RampSteps * (amps - startAmps) / amps - 1e-9);
        TimeSpan stepTime = connection.Protocol is null ? TimeSpan.Zero : plan.RampTime / RampSteps;
        for (int step = 1; step <= steps; step++)
        {
            WaitWatching(stepTime, () => Watch(plan, cancellation), plan, cancellation);
            double fromAmps = BiasAmps;
            CheckGuard();
            SetCurrent(double.Lerp(startAmps, amps, (double)step / steps), plan);
            AwaitCurrent(plan, fromAmps, cancellation);
        }
    }

    /// <summary>Polls a laser that is on, and throws if it must not run.</summary>
    internal void Watch(LaserPlan plan, CancellationToken cancellation) => AwaitCurrent(plan, BiasAmps, cancellation);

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
                AwaitOutput(isOn: false, OffTimeout, CancellationToken.None);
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

    private static string Milliamps(double amps) => $"{SerialLine.Milliamps(amps)} mA";

    private static void Wait(TimeSpan time, CancellationToken cancellation)
    {
        cancellation.WaitHandle.WaitOne(time);
        cancellation.ThrowIfCancellationRequested();
    }

    // A long wait is no reason to stop polling.
    private static void WaitWatching(TimeSpan time, Action poll, LaserPlan plan, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        while (time - clock.Elapsed > plan.PollInterval)
        {
            Wait(plan.PollInterval, cancellation);
            poll();
        }

        Wait(TimeSpan.FromTicks(Math.Max(0, (time - clock.Elapsed).Ticks)), cancellation);
    }

    private void Note(string? note) => Notes = note is null ? Notes : [.. Notes, note];

    private double RoundDown(double amps) => Math.Floor(amps / Driver.ResolutionAmps + 1e-6) * Driver.ResolutionAmps;

    private void SetLimit(LaserPlan plan)
    {
        double wantedAmps = RoundDown(plan.LimitAmps);
        double heldAmps = Driver.LimitAmps;
        double halfStepAmps = Driver.ResolutionAmps / 2;
        if (!plan.KeepsLowerLimit || heldAmps > wantedAmps - halfStepAmps)
        {
            Driver.LimitAmps = wantedAmps;
            Confirm("limit", wantedAmps, Driver.LimitAmps, plan.LimitAmps);
            return;
        }

        double peakAmps = plan.BiasAmps + plan.SwingAmps;
        if (peakAmps > heldAmps + halfStepAmps)
        {
            throw new HardwareException(
                $"The laser stays off: {connection.Name} holds its own limit of {Milliamps(heldAmps)}, which was "
                    + $"kept, and the current would reach {Milliamps(peakAmps)}. Lower laser.current, or raise the "
                    + "limit on the driver or with laser.keepLowerLimit=false."
            );
        }

        KeptLimitAmps = heldAmps;
        Note($"kept the driver's own limit of {Milliamps(heldAmps)}, which is lower than laser.maxCurrent");
    }

    private void SetCurrent(double amps, LaserPlan plan)
    {
        amps = RoundDown(amps);
        Driver.SetPointAmps = amps;
        Confirm("current", amps, Driver.SetPointAmps, plan.LimitAmps);
        BiasAmps = amps;
    }

    private void Confirm(string what, double writtenAmps, double readAmps, double limitAmps)
    {
        bool differs = Math.Abs(readAmps - writtenAmps) > Math.Max(1.001e-4, ReadBackTolerance * writtenAmps);
        if (differs || readAmps > limitAmps + Driver.ResolutionAmps / 2)
        {
            throw new HardwareException(
                $"The {what} of {connection.Name} was set to {Milliamps(writtenAmps)}, "
                    + $"but reads back {Milliamps(readAmps)}."
            );
        }
    }

    // During its on-delay a driver may call itself on or off, and its output stage is off either way.
    private void WaitOut(TimeSpan onDelay, LaserPlan plan, CancellationToken cancellation)
    {
        if (onDelay > TimeSpan.Zero)
        {
            WaitWatching(onDelay + OnDelayMargin, () => Inspect(plan, shouldBeOn: false), plan, cancellation);
        }
    }

    private LaserReading Inspect(LaserPlan plan, bool shouldBeOn)
    {
        CheckGuard();
        LaserReading reading = Read();
        return LaserTrips.Reason(reading, plan, Driver.ResolutionAmps, shouldBeOn) is { } reason
            ? throw Trip(reason)
            : reading;
    }

    // Too little current gets time to settle: at first as long as an on-delay that the driver did not state. More than
    // either the old or the new set point explains gets only a second reading.
    private void AwaitCurrent(LaserPlan plan, double fromAmps, CancellationToken cancellation)
    {
        double toleranceAmps = LaserTrips.ToleranceAmps(plan, BiasAmps);
        double ceilingAmps = Math.Max(fromAmps, BiasAmps) + toleranceAmps;
        TimeSpan patience = _hasCarriedCurrent ? MeterLag : plan.OnTimeout;
        var clock = Stopwatch.StartNew();
        for (bool isLastChance = false; ; Wait(RetryInterval, cancellation))
        {
            double measuredAmps = Inspect(plan, shouldBeOn: true).Amps;
            if (Math.Abs(measuredAmps - BiasAmps) <= toleranceAmps)
            {
                _hasCarriedCurrent |= BiasAmps > toleranceAmps;
                return;
            }

            bool isWrong = measuredAmps > ceilingAmps || clock.Elapsed > patience;
            if (isWrong && isLastChance)
            {
                throw Trip(
                    $"it carries {Milliamps(measuredAmps)} at a set point of {Milliamps(BiasAmps)}. "
                        + "Check its control mode and the laser's cable, or raise laser.currentTolerance"
                );
            }

            isLastChance = isWrong;
        }
    }

    private void AwaitOutput(bool isOn, TimeSpan limit, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        while (Driver.IsOn != isOn)
        {
            if (clock.Elapsed > limit)
            {
                string advice = isOn ? "on. Check its interlock, key switch and TEC" : "off";
                throw new HardwareException($"The output of {connection.Name} did not go {advice}.");
            }

            Wait(RetryInterval, cancellation);
        }
    }

    private HardwareException Trip(string reason) => new($"Tripped: {connection.Name}: {reason}.");
}
