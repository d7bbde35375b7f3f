using FsoLink.Dsp;
using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.LinkLayer;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Runtime;

/// <summary>
/// Makes a profile's drive waveform in your own buffers: the samples that <c>fsolink generate</c> writes. One thread
/// may use it at a time.
/// </summary>
public sealed class LinkTransmitter : IDisposable
{
    private const int BlockSamples = 32768;

    private readonly ILinkLayer _linkLayer;
    private readonly IAirTransmitter _transmitter;
    private readonly SampleBlock _block;

    /// <summary>Sends so many frames of the test payload, whose bit errors any receiver can count.</summary>
    /// <exception cref="SettingsException">The profile does not make a link.</exception>
    public LinkTransmitter(LinkProfile profile, long frames)
        : this(profile, new RunOptions { Frames = frames }) { }

    /// <summary>Sends a stream's bytes to its end, with their length and hash. The stream is left open.</summary>
    /// <exception cref="SettingsException">The profile does not make a link.</exception>
    public LinkTransmitter(LinkProfile profile, Stream data)
        : this(profile, new RunOptions { Send = data ?? throw new ArgumentNullException(nameof(data)) }) { }

    private LinkTransmitter(LinkProfile profile, RunOptions options)
    {
        ArgumentNullException.ThrowIfNull(profile);
        var link = new LinkParts(profile);
        SampleLayout drive = link.Air.DriveLayout;
        Layout = drive with { IsComplex = drive.IsComplex || FrontEndKeys.IsOnSubcarrier(profile) };
        SampleRate = link.SampleRate;
        _linkLayer = PayloadPlan.Sending(link, options, isRealTime: false, onFault: null);
        _transmitter = link.CreateTransmitter(_linkLayer.Source!, extraTailSamples: 0);
        _block = new SampleBlock(Layout, BlockSamples);
    }

    /// <summary>One channel for each laser. It is complex on a subcarrier, with the drive on I.</summary>
    public SampleLayout Layout { get; }

    /// <summary>In samples a second.</summary>
    public double SampleRate { get; }

    /// <summary>Payload frames begun so far.</summary>
    public long FramesSent => _transmitter.PayloadFrames;

    /// <summary>
    /// Fills the span with interleaved samples from -1 to 1, and returns how many per channel. It is short only at the
    /// end.
    /// </summary>
    public int Read(Span<float> drive)
    {
        int planes = Layout.Planes;
        ArgumentOutOfRangeException.ThrowIfLessThan(drive.Length, planes, nameof(drive));
        int done = 0;
        while (
            done < drive.Length / planes
            && _transmitter.Read(_block, Math.Min(BlockSamples, drive.Length / planes - done))
        )
        {
            _block.CopyToInterleaved(drive[(done * planes)..]);
            done += _block.Length;
        }

        return done;
    }

    /// <summary>Makes all that is left of the waveform, as one array.</summary>
    public float[] ReadToEnd()
    {
        var drive = new List<float>();
        var piece = new float[BlockSamples * Layout.Planes];
        while (Read(piece) is > 0 and var samples)
        {
            drive.AddRange(piece.AsSpan(0, samples * Layout.Planes));
        }

        return [.. drive];
    }

    /// <summary>Stops reading the stream.</summary>
    public void Dispose() => _linkLayer.Close();
}
