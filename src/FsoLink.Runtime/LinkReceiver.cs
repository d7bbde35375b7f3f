using System.Diagnostics;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.LinkLayer.Transfer;
using FsoLink.Runtime.Pipeline;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Runtime;

/// <summary>
/// The live receiver, on your samples and your thread. Push them at the profile's sample rate, in pieces of any size:
/// the outcome does not depend on how they are cut.
/// </summary>
public sealed class LinkReceiver
{
    private const int BlockSamples = 32768;

    private readonly LinkParts _link;
    private readonly ILinkLayer _linkLayer;
    private readonly IAirReceiver _receiver;
    private readonly ReceptionReport _reception;
    private readonly SampleBlock _block;
    private readonly Stopwatch _busy = new();
    private long _samples;
    private long _samplesDropped;
    private long _gaps;
    private bool _isFinished;

    /// <summary>Makes a receiver that has seen nothing yet.</summary>
    /// <exception cref="SettingsException">The profile does not make a link, or not with this layout.</exception>
    public LinkReceiver(LinkProfile profile, ReceiverOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(profile);
        options ??= new ReceiverOptions();
        _link = new LinkParts(profile);
        IAirFormat air = _link.Air;
        Layout = options.Layout ?? new SampleLayout(air.Apertures, FrontEndKeys.IsOnSubcarrier(profile));

        // A drive has only a channel for each laser, so that many will do.
        int fewest = Math.Min(air.Apertures, air.DriveLayout.Channels);
        if (Layout.Channels < fewest || Layout.Channels > air.Apertures)
        {
            throw new SettingsException(
                $"The samples have {Layout.Channels} channels, and {SpaceTimeKeys.Apertures.Key} is {air.Apertures}."
            );
        }

        ReceivedFile? output = options.Output is { } stream ? ReceivedFile.ToStream(stream, "the output") : null;
        _linkLayer = PayloadPlan.Receiving(_link, output, _ => { });
        var tally = new FrameTally(() => PayloadPlan.Endless, _linkLayer.Sink)
        {
            Observer = options.Observer ?? new Taps(options),
        };
        _receiver = air.CreateReceiver(Layout, new InlineDecoder(air, tally));
        _receiver.Status.OnSymbols = tally.Observer.OnSymbols;
        _reception = new ReceptionReport(air, _link.SampleRate, Layout, _receiver, tally);
        _block = new SampleBlock(Layout, BlockSamples);
    }

    /// <summary>Of the samples that it takes.</summary>
    public SampleLayout Layout { get; }

    /// <summary>The counts so far. Frames are decoded in batches, so the latest may not be in them yet.</summary>
    public LinkReport Report
    {
        get
        {
            double seconds = (_samples + _samplesDropped) / _link.SampleRate;
            return _reception.Report(framesSent: null) with
            {
                Parts = _link,
                Samples = _samples,
                SampleGaps = _gaps,
                SamplesDropped = _samplesDropped,
                SignalSeconds = seconds,
                RealTimeFactor = seconds / Math.Max(_busy.Elapsed.TotalSeconds, 1e-9),
            };
        }
    }

    /// <summary>Takes the next samples, at any level, offset and polarity.</summary>
    /// <param name="samples">Interleaved: all channels of one instant, and then the next instant.</param>
    /// <param name="droppedBefore">Samples per channel that were lost just before these.</param>
    public void Push(ReadOnlySpan<float> samples, long droppedBefore = 0)
    {
        ThrowIfFinished();
        ArgumentOutOfRangeException.ThrowIfNegative(droppedBefore);
        int planes = Layout.Planes;
        if (samples.Length % planes != 0)
        {
            throw new ArgumentException($"One sample takes {planes} values.", nameof(samples));
        }

        _busy.Start();
        _samples += samples.Length / planes;
        _samplesDropped += droppedBefore;
        _gaps += droppedBefore > 0 ? 1 : 0;
        for (; !samples.IsEmpty || droppedBefore > 0; droppedBefore = 0)
        {
            _block.Length = Math.Min(BlockSamples, samples.Length / planes);
            _block.DroppedBefore = droppedBefore;
            _block.CopyFromInterleaved(samples, planes, firstPlane: 0);
            samples = samples[(_block.Length * planes)..];
            _receiver.Push(_block);
        }

        _busy.Stop();
    }

    /// <summary>The samples have ended: decodes what is buffered, and gives the final counts.</summary>
    public LinkReport Finish()
    {
        ThrowIfFinished();
        _isFinished = true;
        _receiver.Finish();
        return _linkLayer.Finish(Report);
    }

    private void ThrowIfFinished()
    {
        if (_isFinished)
        {
            throw new InvalidOperationException("This receiver has finished. Make a new one for further samples.");
        }
    }

    private sealed class Taps(ReceiverOptions options) : IFrameObserver
    {
        public SymbolTap? OnSymbols => options.OnSymbols is { } tap ? (frame, _, symbols) => tap(frame, symbols) : null;

        public void OnDecoded(
            in FrameSlot slot,
            in FrameVerdict verdict,
            ReadOnlySpan<float> softValues,
            ReadOnlySpan<byte> payload
        )
        {
            options.OnLlrs?.Invoke(slot.Number, softValues);
            if (verdict.Kind is not null)
            {
                options.OnPayload?.Invoke(slot.Number, payload);
            }
        }
    }
}
