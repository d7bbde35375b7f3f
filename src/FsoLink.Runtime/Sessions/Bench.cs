using FsoLink.Dsp;
using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Hardware.FrontEnds.Soapy;
using FsoLink.Hardware.Lasers;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Soapy;
using FsoLink.Runtime.Catalog.Lasers;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Pipeline;

namespace FsoLink.Runtime.Sessions;

/// <summary>
/// A front end and its lasers. The lasers come on after the front end has opened, and go off before anything else is
/// done.
/// </summary>
internal sealed class Bench : IFrontEnd, IClosable
{
    private const int LargestBlockSamples = 32768;
    private const double RealTimeBlockSeconds = 0.005;

    private readonly IFrontEnd _frontEnd;

    private Bench(LinkDesign design, RunOptions options, ulong seed, CancellationToken cancellation)
    {
        HardwareDesign hardware = design.Hardware;
        int lasers = design.Scheme.DriveLayout.Channels;
        if (hardware.IsSimulated ? options.Role != LinkRole.Both : options.Unpaced)
        {
            throw new SettingsException(
                options.Unpaced && !hardware.IsSimulated
                    ? "--unpaced is for the simulated bench. An SDR keeps its own time."
                    : "--role needs an SDR, since the simulated bench holds both ends. "
                        + $"Set {FrontEndKeys.Preset.Key} or {SoapyKeys.Args.Key}, or use generate and replay."
            );
        }

        SoapyPlan? soapy = hardware.IsSimulated ? null : hardware.Soapy(options.Role, lasers, design.Scheme.Apertures);
        Lasers =
            hardware.HasLaserDriver && options.Role != LinkRole.Receive
                ? new LaserSupervisor(
                    hardware.Arm(options.Arm, soapy?.Transmit!.Channels.Length ?? lasers, design.DrivePeak)
                )
                : null;
        BlockSamples = BlockSamplesFor(design, !options.Unpaced);
        if (soapy is not null)
        {
            _frontEnd = new SoapyFrontEnd(soapy, BlockSamples, cancellation);
            MostDelaySamples = soapy.MaxLatency.TotalSeconds * design.SampleRate;
            return;
        }

        BenchModel model = design.BenchModel;
        Func<double>? bias =
            design.Profile.Get(LaserKeys.Driver) == HardwareDesign.SimulatedDriver ? () => Lasers!.BiasAmps : null;
        Simulation = new SimulatedBench(model, BlockSamples, seed) { BiasAmps = bias };
        _frontEnd = new SimulatedFrontEnd(Simulation, options.Unpaced ? null : design.SampleRate);
        MostDelaySamples = model.DelaySamples;
        TailSamples = InlineLink.TailSamplesToCover(model);
    }

    public LaserSupervisor? Lasers { get; }

    /// <summary>Null for an SDR.</summary>
    public SimulatedBench? Simulation { get; }

    /// <summary>The size of block in which to give the drive.</summary>
    public int BlockSamples { get; }

    public double MostDelaySamples { get; }

    /// <summary>How long to go on sending at the end. An SDR needs none, since it goes on listening.</summary>
    public long TailSamples { get; }

    public SampleLayout Layout => _frontEnd.Layout;

    public int BlockCapacity => _frontEnd.BlockCapacity;

    public bool IsRealTime => _frontEnd.IsRealTime;

    public static int BlockSamplesFor(LinkDesign design, bool isPaced) =>
        isPaced
            ? (int)Math.Clamp(design.SampleRate * RealTimeBlockSeconds, 64, LargestBlockSamples)
            : LargestBlockSamples;

    /// <summary>
    /// Opens a bench for one piece of work. However that ends, the lasers are off afterwards, or the error says that
    /// they may not be.
    /// </summary>
    public static T Use<T>(
        LinkDesign design,
        RunOptions options,
        ulong seed,
        Func<Bench, T> work,
        CancellationToken cancellation
    )
    {
        using Bench bench = Open(design, options, seed, cancellation);
        try
        {
            return work(bench);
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
        Lasers?.SwitchOn(cancellation);
        _frontEnd.Start(drive, cancellation);
    }

    public bool Read(SampleBlock block)
    {
        if (_frontEnd.Read(block))
        {
            return true;
        }

        Close();
        return false;
    }

    public void Check()
    {
        Lasers?.Check();
        _frontEnd.Check();
    }

    /// <summary>Sets the lasers switching off, without waiting.</summary>
    public void Close() => Lasers?.RequestOff();

    /// <summary>
    /// Switches the lasers off, and returns the fault to report: one that says so if they did not confirm.
    /// </summary>
    public Exception? SwitchOff(Exception? fault)
    {
        string? warning = Lasers?.SwitchOff();
        fault = fault is null or OperationCanceledException ? Lasers?.Fault ?? fault : fault;
        return warning is null || fault?.Message.Contains(warning, StringComparison.Ordinal) == true
            ? fault
            : new HardwareException(
                $"{(fault is OperationCanceledException ? null : fault?.Message)} {warning}".TrimStart(),
                fault
            );
    }

    public void Dispose()
    {
        Lasers?.SwitchOff();
        _frontEnd.Dispose();
    }

    private static Bench Open(LinkDesign design, RunOptions options, ulong seed, CancellationToken cancellation)
    {
        try
        {
            return new Bench(design, options, seed, cancellation);
        }
        catch (InvalidDataException error)
        {
            // A device has refused a setting.
            throw new SettingsException(error.Message, error);
        }
    }
}
