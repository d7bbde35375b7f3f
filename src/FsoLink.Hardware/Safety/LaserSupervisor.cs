using System.Diagnostics;
using FsoLink.Hardware.Lasers;

namespace FsoLink.Hardware.Safety;

/// <summary>
/// Keeps armed lasers on for as long as all are sound. Each has a thread that ends by switching it off, and that waits
/// on nothing but its own serial port: not on a terminal, a disk, the pipeline or another laser.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "The token source must outlive a thread that is stuck on its port."
)]
[Experimental("FsoLinkInternal")]
public sealed class LaserSupervisor
{
    private const int WakeMilliseconds = 10;

    private static readonly TimeSpan SwitchOffLimit = TimeSpan.FromSeconds(5);

    private readonly LaserPlan _plan;
    private readonly CancellationTokenSource _stop = new();
    private readonly Laser[] _lasers;
    private Exception? _fault;
    private double _wantedAmps;

    public LaserSupervisor(LaserPlan plan)
    {
        _plan = plan;
        _wantedAmps = plan.BiasAmps;
        _lasers = [.. plan.Connections.Select(connection => new Laser(new LaserController(connection)))];
    }

    /// <summary>
    /// Stops the modulation, which without the bias would drive the diode in reverse. Each laser's thread calls it
    /// before it switches off, so it must return within a fraction of a second whatever happens.
    /// </summary>
    public Action StopDrive { get; init; } = () => { };

    /// <summary>The first trip or failure. It has already set every laser switching off.</summary>
    public Exception? Fault => Volatile.Read(ref _fault);

    /// <summary>Whether the lasers are off, or on their way.</summary>
    public bool IsStopping => _stop.IsCancellationRequested;

    /// <summary>Whether any has yet to reach the bias that was last asked for.</summary>
    public bool IsRamping
    {
        get
        {
            double wantedAmps = Volatile.Read(ref _wantedAmps);
            foreach (Laser laser in _lasers)
            {
                if (Volatile.Read(ref laser.ReachedAmps) != wantedAmps)
                {
                    return true;
                }
            }

            return false;
        }
    }

    public IReadOnlyList<LaserState> States => [.. _lasers.Select(laser => laser.State(IsStopping))];

    /// <summary>The first laser's current, which is zero unless it is on.</summary>
    public double BiasAmps => _lasers[0].Controller.BiasAmps;

    /// <summary>The plan's limit, or the lowest that a driver was found to hold.</summary>
    public double LimitAmps => _lasers.Min(laser => laser.Controller.KeptLimitAmps) ?? _plan.LimitAmps;

    public static string UnknownStateWarning(string name) =>
        $"LASER STATE UNKNOWN: {name} did not confirm that it is off. IT MAY BE EMITTING. Switch it off by hand.";

    /// <summary>Returns once every laser is at its bias.</summary>
    public void SwitchOn(CancellationToken cancellation)
    {
        _stop.Token.ThrowIfCancellationRequested();
        foreach (Laser laser in _lasers)
        {
            laser.Thread = new Thread(() => Supervise(laser)) { Name = "laser", IsBackground = true };
            laser.Thread.Start();
        }

        SetBias(_plan.BiasAmps, cancellation);
    }

    public void SetBias(double amps, CancellationToken cancellation)
    {
        Volatile.Write(ref _wantedAmps, amps);
        while (IsRamping)
        {
            Check();
            cancellation.ThrowIfCancellationRequested();
            _stop.Token.ThrowIfCancellationRequested();
            Thread.Sleep(2);
        }
    }

    public void Check()
    {
        if (Fault is { } fault)
        {
            throw fault;
        }
    }

    /// <summary>Starts switching off, and does not wait. Any thread may call it, any number of times.</summary>
    public void RequestOff() => _stop.Cancel();

    /// <summary>Switches off and waits. Returns a warning if any laser's state could not be confirmed.</summary>
    public string? SwitchOff()
    {
        RequestOff();
        long end = Environment.TickCount64 + (long)SwitchOffLimit.TotalMilliseconds;
        Array.ForEach(_lasers, laser => laser.Thread?.Join((int)Math.Max(0, end - Environment.TickCount64)));
        string[] warnings =
        [
            .. States.Where(state => state.StateUnknown).Select(state => UnknownStateWarning(state.Name)),
        ];
        return warnings.Length == 0 ? null : string.Join(' ', warnings);
    }

    private void Supervise(Laser laser)
    {
        LaserController controller = laser.Controller;
        LaserGuard? guard = null;
        Exception? fault = null;
        bool isOpen = false;
        try
        {
            _ = controller.Driver;
            isOpen = true;
            if (controller.Connection.Protocol is { } protocol)
            {
                guard = new LaserGuard(controller.Connection, protocol);
                controller.CheckGuard = guard.Check;
            }

            controller.Identify();
            controller.SwitchOn(_plan, _stop.Token);
            Volatile.Write(ref laser.ReachedAmps, _plan.BiasAmps);
            Hold(laser);
        }
        catch (OperationCanceledException)
        {
            // Told to stop during a ramp.
        }
        catch (Exception error)
        {
            fault = error;
        }

        // After a freeze, whatever else went wrong followed from it, and even a run whose time is up has failed.
        Interlocked.CompareExchange(ref _fault, guard?.Lapse ?? fault, null);
        RequestOff();
        try
        {
            StopDrive();
        }
        finally
        {
            laser.IsConfirmedOff = isOpen && controller.TrySwitchOff();
            controller.Dispose();
            if (laser.IsConfirmedOff)
            {
                guard?.Dismiss();
            }

            guard?.Dispose();
        }
    }

    private void Hold(Laser laser)
    {
        var sinceAllAreOn = new Stopwatch();
        long nextPollMilliseconds = 0;
        while (
            sinceAllAreOn.Elapsed.TotalSeconds < _plan.HoldSeconds && !_stop.Token.WaitHandle.WaitOne(WakeMilliseconds)
        )
        {
            if (!IsRamping)
            {
                sinceAllAreOn.Start();
            }

            double wantedAmps = Volatile.Read(ref _wantedAmps);
            if (wantedAmps != laser.ReachedAmps)
            {
                laser.Controller.RampTo(wantedAmps, _plan, _stop.Token);
                Volatile.Write(ref laser.ReachedAmps, wantedAmps);
            }
            else if (Environment.TickCount64 >= nextPollMilliseconds)
            {
                nextPollMilliseconds = Environment.TickCount64 + (long)_plan.PollInterval.TotalMilliseconds;
                laser.Controller.Watch(_plan, _stop.Token);
            }
        }
    }

    private sealed class Laser(LaserController controller)
    {
        public double ReachedAmps = double.NaN;
        public volatile bool IsConfirmedOff;

        public LaserController Controller => controller;

        public Thread? Thread { get; set; }

        public LaserState State(bool shouldBeOff)
        {
            bool isUnknown = shouldBeOff && Thread is not null && !IsConfirmedOff;
            return new LaserState(controller.Connection.Name, controller.Identity, controller.Reading, isUnknown)
            {
                Notes = controller.Notes,
            };
        }
    }
}
