using System.CommandLine;
using FsoLink.Captures;
using FsoLink.Captures.Writing;
using FsoLink.Cli.Views;
using FsoLink.Experiments.Analysis;
using FsoLink.Experiments.Plots;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Optics;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class AnalyzeCommand : FsoCommand
{
    private readonly CaptureFlags _file;
    private readonly SelectionFlags _selection;
    private readonly Option<string?> _dark;
    private readonly Option<string?> _distance;
    private readonly Option<string?> _wavelength;
    private readonly Option<string?> _trace;
    private readonly Option<string?> _report;
    private readonly Option<bool> _force;

    public AnalyzeCommand(Host host)
        : base("analyze", "Measure the turbulence in a capture of a steady or a modulated beam.", host)
    {
        _file = new CaptureFlags(this);
        _selection = new SelectionFlags(this);
        _dark = Flag(
            "--dark",
            "LEVEL|FILE",
            "What the photodiode gives with the beam blocked: a number, or a capture."
        );
        _distance = Flag("--distance", "L", "The path's length, as in 500m, for Cn2.");
        _wavelength = Flag("--wavelength", "L", "Also for Cn2. Default: 1550nm.");
        _trace = Flag("--trace", "FILE", $"Save the fade, for {ChannelKeys.Trace.Key}.");
        _report = Flag(
            "--report",
            "DIR",
            "Draw the intensity, its distribution, its correlation and the index against time."
        );
        _force = Switch("--force", "Replace files that exist.");
    }

    protected override int Execute()
    {
        double? distance = Quantity(_distance, Unit.Metres, 0.01, 1e6);
        double wavelength = Quantity(_wavelength, Unit.Metres, 1e-7, 1e-4) ?? 1550e-9;
        ReportFolder? plots = Value(_report) is { } folder
            ? new ReportFolder(folder, Value(_force), AirPlots.Names)
            : null;
        WaveformTarget? trace = Value(_trace) is { } path ? new WaveformTarget(path, Value(_force)) : null;
        trace?.Check();
        CaptureInfo capture = _file.Warn(_file.Describe());
        double rate = capture.SampleRate
            ?? throw new SettingsException($"{capture.DataPath} has no sample rate. Give it with --rate.");
        Selection selection = _selection.Of(capture, rate);
        Darkness? dark = Dark(selection.FirstChannel);
        BinnedSignal signal = Read(capture, selection);
        if (
            capture.UnitOf(selection.FirstChannel) is null
            && signal.Count > 0
            && signal.Means.Average() is < -5 and > -100
        )
        {
            Host.Error.WriteLine(
                "note: The values have no unit, and are taken as linear. If they are dBm, give --unit dBm."
            );
        }

        if (capture.Segments.Any(segment => segment.DroppedBefore > 0))
        {
            Host.Error.WriteLine(
                "note: The capture has gaps. Its pieces are joined, which can shorten the times found."
            );
        }

        var air = new AirAnalysis(Envelope.Of(signal, rate, dark));
        if (trace is not null)
        {
            new TraceFile(air.Envelope.Gains, air.Envelope.SampleRate).Write(trace);
        }

        if (plots is not null)
        {
            AirPlots.Write(plots, air);
        }

        var view = new AirView(
            air,
            air.RytovVariance / Turbulence.RytovVariance(1, distance ?? double.NaN, wavelength),
            isDarkKnown: dark is not null,
            signal.InvalidSamples
        );
        Print(view.ToJson, view.Write);
        return ExitStatus.Done;
    }

    private Darkness? Dark(int channel)
    {
        if (Value(_dark) is not { } text)
        {
            return null;
        }

        if (Unit.Volts.Parse(text) is { } level)
        {
            return new Darkness(level, null);
        }

        CaptureInfo capture = _file.Describe([text]);
        BinnedSignal dark = Read(capture, new Selection(Math.Min(channel, capture.Channels - 1)));
        while (dark.Count >= 32)
        {
            dark = dark.Wider();
        }

        return dark.Width > 1
            ? new Darkness(dark.Means.Average(), dark.Variances.Average())
            : throw new InvalidDataException($"{text} is too short for --dark. It takes 32 samples.");
    }

    private BinnedSignal Read(CaptureInfo capture, Selection selection)
    {
        using var source = new FileFrontEnd(capture, selection, channels: 1);
        BinnedSignal? signal = null;
        double samples = Math.Min(selection.EndSample, capture.Samples) - selection.FirstSample;
        ProgressBar.Show(Host, show =>
            signal = BinnedSignal.Read(source, done => show(done / Math.Max(1, samples), "reading"), Host.Stop)
        );
        return signal!;
    }
}
