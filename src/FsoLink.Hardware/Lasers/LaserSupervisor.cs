using System.Diagnostics.CodeAnalysis;

namespace FsoLink.Hardware.Lasers;

/// <summary>What is known of one laser. <paramref name="StateUnknown"/> means that it may still be emitting.</summary>
internal sealed record LaserState(string Name, string? Identity, LaserReading? Reading, bool StateUnknown);

/// <summary>
/// Keeps armed lasers on for as long as all are sound. Each has a thread that ends by switching it off, and that waits
/// on nothing but its own serial port: not on the SDR, the pipeline or another laser.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "The token source must outlive a thread that is stuck on its port."
)]
internal sealed class LaserSupervisor
{
    private static readonly TimeSpan SwitchOffLimit = TimeSpan.FromSeconds(5);

    private readonly LaserPlan _plan;
    private readonly CancellationTokenSource _stop = new();
    private readonly Watch[] _watches;
    private Exception? _fault;
    private double _wantedAmps;

    public LaserSupervisor(LaserPlan plan)
    {
        _plan = plan;
        _wantedAmps = plan.BiasAmps;
        _watches = [.. plan.Connections.Select(connection => new Watch(new LaserController(connection)))];
    }

    /// <summary>The first trip or failure. It has already set every laser switching off.</summary>
    public Exception? Fault => Volatile.Read(ref _fault);

    public IReadOnlyList<LaserState> States =>
        [.. _watches.Select(watch => watch.State(_stop.IsCancellationRequested))];

    /// <summary>The first laser's current, which is zero unless it is on.</summary>
    public double BiasAmps => _watches[0].Controller.BiasAmps;

    public static string UnknownStateWarning(string name) =>
        $"LASER STATE UNKNOWN: {name} did not confirm that it is off. IT MAY BE EMITTING. Switch it off by hand.";

    /// <summary>Returns once every laser is at its bias.</summary>
    public void SwitchOn(CancellationToken cancellation)
    {
        foreach (Watch watch in _watches)
        {
            watch.Thread = new Thread(() => Supervise(watch)) { Name = "laser", IsBackground = true };
            watch.Thread.Start();
        }

        SetBias(_plan.BiasAmps, cancellation);
    }

    public void SetBias(double amps, CancellationToken cancellation)
    {
        Volatile.Write(ref _wantedAmps, amps);
        while (_watches.Any(watch => Volatile.Read(ref watch.ReachedAmps) != amps))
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
        Array.ForEach(_watches, watch => watch.Thread?.Join((int)Math.Max(0, end - Environment.TickCount64)));
        string[] warnings =
        [
            .. States.Where(state => state.StateUnknown).Select(state => UnknownStateWarning(state.Name)),
        ];
        return warnings.Length == 0 ? null : string.Join(' ', warnings);
    }

    private void Supervise(Watch watch)
    {
        LaserController laser = watch.Controller;
        LaserGuard? guard = null;
        bool isOpen = false;
        try
        {
            _ = laser.Driver;
            isOpen = true;
            guard = laser.Connection.Protocol is { } protocol ? new LaserGuard(laser.Connection, protocol) : null;
            laser.Identify();
            laser.SwitchOn(_plan, _stop.Token);
            Volatile.Write(ref watch.ReachedAmps, _plan.BiasAmps);
            Poll(watch, guard);
        }
        catch (OperationCanceledException)
        {
            // Told to stop during a ramp.
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref _fault, error, null);
            RequestOff();
        }
        finally
        {
            watch.IsConfirmedOff = isOpen && laser.TrySwitchOff();
            laser.Dispose();
            if (watch.IsConfirmedOff)
            {
                guard?.Dismiss();
            }

            guard?.Dispose();
        }
    }

    private void Poll(Watch watch, LaserGuard? guard)
    {
        const int WakeMilliseconds = 10;
        for (long nextPoll = 0; !_stop.Token.WaitHandle.WaitOne(WakeMilliseconds); )
        {
            if (Volatile.Read(ref _wantedAmps) is var wanted && wanted != watch.ReachedAmps)
            {
                watch.Controller.RampTo(wanted, _plan, _stop.Token);
                Volatile.Write(ref watch.ReachedAmps, wanted);
            }
            else if (Environment.TickCount64 >= nextPoll)
            {
                nextPoll = Environment.TickCount64 + (long)_plan.PollInterval.TotalMilliseconds;
                watch.Controller.Inspect(_plan, shouldBeOn: true);
                _ =
                    guard?.IsAlive != false
                        ? true
                        : throw new HardwareException(
                            "The laser's guard process has gone, so the laser was switched off."
                        );
            }
        }
    }

    private sealed class Watch(LaserController controller)
    {
        public double ReachedAmps = double.NaN;
        public volatile bool IsConfirmedOff;

        public LaserController Controller => controller;

        public Thread? Thread { get; set; }

        public LaserState State(bool shouldBeOff) =>
            new(
                controller.Connection.Name,
                controller.Identity,
                controller.Reading,
                shouldBeOff && Thread is not null && !IsConfirmedOff
            );
    }
}
