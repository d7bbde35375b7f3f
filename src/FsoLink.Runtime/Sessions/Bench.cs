using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Hardware.Lasers;
using FsoLink.Hardware.Safety;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Sessions;

/// <summary>
/// A front end and its lasers. The lasers come on once samples flow. On every way out the transmitter stops and the
/// lasers go off, and neither waits for the thread that draws, logs or writes files.
/// </summary>
internal sealed class Bench : IFrontEnd, IClosable
{
    private const int LargestBlockSamples = 32768;
    private const double RealTimeBlockSeconds = 0.005;

    // A round trip waits for several blocks.
    private const double TwoWayBlockSeconds = 0.0005;

    private readonly FrontEndPlan _plan;
    private readonly IFrontEnd _frontEnd;

    private readonly Watchdog _watchdog;
    private readonly bool _hasRealLasers;
    private readonly StallTimer _unread = new();
    private readonly StallTimer _waiting = new();

    private Bench(LinkParts link, RunOptions options, ulong seed, CancellationToken cancellation)
    {
        BlockSamples = options.IsTwoWay
            ? BlockSamplesOf(link.SampleRate * TwoWayBlockSeconds)
            : BlockSamplesFor(link.SampleRate, !options.Unpaced);
        bool simulatesDriver = link.Profile.Get(LaserKeys.Driver) == LaserDesign.SimulatedDriver;
        var request = new FrontEndRequest(link.Profile, link.Channel, link.Format.Light, options.Role, BlockSamples)
        {
            Unpaced = options.Unpaced,
            Seed = seed,
            IsTwoWay = options.IsTwoWay,
            BiasAmps = simulatesDriver ? () => Lasers!.BiasAmps : null,
        };
        _plan = FrontEndPart.Of(link.Profile).Prepare(request);

        var drivers = new LaserDesign(link.Profile);
        if (drivers.HasDriver && options.Role != LinkRole.Receive)
        {
            LaserPlan plan = drivers.Arm(options.Arm, _plan.Lasers, new DriveLimits(link.Profile, link.Format).Peak());
            Lasers = new LaserSupervisor(plan)
            {
                StopDrive = () => _frontEnd?.StopTransmitting(IFrontEnd.TransmitStopLimit),
            };
            _hasRealLasers = plan.Connections[0].Protocol is not null;
        }

        _watchdog = new Watchdog(CheckSafety, Close);
        _frontEnd = _plan.Open(cancellation);
    }

    public LaserSupervisor? Lasers { get; }

    /// <summary>Null for an SDR.</summary>
    public SimulatedBench? Simulation => (_frontEnd as SimulatedFrontEnd)?.Bench;

    /// <summary>The size of block in which to give the drive.</summary>
    public int BlockSamples { get; }

    public double MostDelaySamples => _plan.MostDelaySamples;

    /// <summary>How long to go on sending at the end. An SDR needs none, since it goes on listening.</summary>
    public long TailSamples => _plan.TailSamples;

    public SampleLayout Layout => _frontEnd.Layout;

    public int BlockCapacity => _frontEnd.BlockCapacity;

    public bool IsRealTime => _frontEnd.IsRealTime;

    public bool IsLive => _frontEnd.IsLive;

    private Exception? Fault => Lasers?.Fault ?? _watchdog.Fault;

    public static int BlockSamplesFor(double sampleRate, bool isPaced) =>
        isPaced ? BlockSamplesOf(sampleRate * RealTimeBlockSeconds) : LargestBlockSamples;

    /// <summary>
    /// Opens a bench for one piece of work. However that ends, the lasers are off afterwards, or the error says that
    /// they may not be.
    /// </summary>
    public static T Use<T>(
        LinkParts link,
        RunOptions options,
        ulong seed,
        Func<Bench, T> work,
        CancellationToken cancellation
    )
    {
        using Bench bench = Open(link, options, seed, cancellation);
        using CancellationTokenRegistration registration = cancellation.Register(bench.Close);
        try
        {
            T result = work(bench);
            bench.TellLaserNotes(options.TellLaserNote);
            return result;
        }
        catch (Exception error)
        {
            if (bench.SwitchOff(error) is { } worse && worse != error)
            {
                throw worse;
            }

            throw;
        }
    }

    public void Start(IDrive drive, CancellationToken cancellation)
    {
        if (Lasers is null)
        {
            _frontEnd.Start(drive, cancellation);
            _watchdog.Start();
            return;
        }

        _frontEnd.StartSilent(cancellation);
        _watchdog.Start();
        Lasers.SwitchOn(cancellation);
        _frontEnd.Start(drive, cancellation);
        _unread.Start();
    }

    public bool Read(SampleBlock block)
    {
        Check();
        _unread.Stop();
        bool hasMore = false;
        try
        {
            hasMore = _frontEnd.Read(block);
            return hasMore;
        }
        finally
        {
            _unread.Start();
            if (!hasMore)
            {
                Close();
            }
        }
    }

    /// <summary>Throws what has stopped the bench. It is only a report: the lasers are going off already.</summary>
    public void Check()
    {
        if (Fault is { } fault)
        {
            throw fault;
        }
    }

    /// <summary>
    /// Runs something that can block on a terminal or a disk, on the thread that decides when the work ends. If it does
    /// not return soon, the lasers go off.
    /// </summary>
    public void WhileLasersWait(Action action)
    {
        _waiting.Start();
        try
        {
            action();
        }
        finally
        {
            _waiting.Stop();
        }
    }

    /// <summary>Sets the transmitter stopping and the lasers switching off, without waiting.</summary>
    public void Close()
    {
        _watchdog.Retire();
        Lasers?.RequestOff();
        _frontEnd.StopTransmitting(TimeSpan.Zero);
    }

    /// <summary>
    /// Switches the lasers off, and returns the fault to report: one that says so if they did not confirm.
    /// </summary>
    public Exception? SwitchOff(Exception? fault)
    {
        Close();
        string? warning = Lasers?.SwitchOff();

        // A laser's own fault says most: after a freeze, the streams have stalled too.
        bool mayBeConsequence = fault is null or OperationCanceledException || fault == _watchdog.Fault;
        fault = mayBeConsequence ? Fault ?? fault : fault;
        if (warning is null || fault?.Message.Contains(warning, StringComparison.Ordinal) == true)
        {
            return fault;
        }

        string? cause = fault is OperationCanceledException ? null : fault?.Message;
        return new HardwareException($"{cause} {warning}".TrimStart(), fault);
    }

    public void Dispose()
    {
        Close();
        Lasers?.SwitchOff();
        _frontEnd.Dispose();
    }

    private static int BlockSamplesOf(double samples) => (int)Math.Clamp(samples, 64, LargestBlockSamples);

    private static Bench Open(LinkParts link, RunOptions options, ulong seed, CancellationToken cancellation)
    {
        try
        {
            return new Bench(link, options, seed, cancellation);
        }
        catch (InvalidDataException error)
        {
            // A device has refused a setting.
            throw new SettingsException(error.Message, error);
        }
    }

    // The lasers are on their way off first, since telling can block.
    private void TellLaserNotes(Action<string>? tell)
    {
        Close();
        foreach (LaserState laser in Lasers?.States ?? [])
        {
            foreach (string note in laser.Notes)
            {
                tell?.Invoke($"{laser.Name}: {note}.");
            }
        }
    }

    // On the watchdog's thread.
    private void CheckSafety()
    {
        Lasers?.Check();
        _frontEnd.Check();
        if (!_hasRealLasers)
        {
            return;
        }

        // A calibration reads nothing while it moves the bias.
        if (Lasers!.IsRamping)
        {
            _unread.Start();
        }

        if (_unread.HasRunOut || _waiting.HasRunOut)
        {
            throw new HardwareException(
                $"The work was held up for {StallTimer.Limit.TotalSeconds} s, as by a paused terminal, a full pipe "
                    + "or a stuck disk, so the laser was switched off."
            );
        }
    }
}
