using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;
using FsoLink.Modem;
using FsoLink.Modem.Formats;

namespace FsoLink.Runtime.Reporting;

/// <summary>
/// What a report draws of a link, against seconds from its start. It is read once the link has ended.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LinkTrace
{
    private const int SpectraPerBlock = 16;

    private readonly double _sampleRate;
    private readonly Timeline _signal;
    private readonly Timeline _errors;

    public LinkTrace(AirTiming timing, double sampleRate)
    {
        _sampleRate = sampleRate;
        _signal = new Timeline(timing.LongestFrameSamples);
        _errors = new Timeline(timing.LongestFrameSamples);
        Scope = new SignalScope { OnFrame = _signal.Add };
    }

    public SignalScope Scope { get; }

    public Spectrum Spectrum { get; } = new();

    public IEnumerable<(double Seconds, double Db)> Snr =>
        _signal.Means.Select(bin => (bin.Position / _sampleRate, 10 * Math.Log10(bin.First * bin.First / bin.Second)));

    public IEnumerable<(double Seconds, double Fer, double PreFecBer)> Errors =>
        _errors.Means.Select(bin => (bin.Position / _sampleRate, bin.First, bin.Second));

    internal void AddBlock(SampleBlock block)
    {
        for (int first = 0; first < Math.Min(block.Length, SpectraPerBlock * Spectrum.Length); first += Spectrum.Length)
        {
            Spectrum.Add(block, first);
        }
    }

    /// <summary>Adds a run of frames, from this one on.</summary>
    internal void AddFrames(in FrameSlot first, long count, bool received, double preFecBer)
    {
        for (long frame = 0; frame < count; frame += 1 + count / 1024)
        {
            _errors.Add(Math.Max(0, first.EndSample + frame * first.Samples), received ? 0 : 1, preFecBer);
        }
    }
}
