using FsoLink.Captures;
using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Dsp;
using FsoLink.Hardware.FrontEnds.Simulated;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.FrontEnds.Simulated;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>
/// A profile, checked as a whole and turned into the code, frame format and scheme that both ends use.
/// </summary>
internal sealed class LinkDesign
{
    private readonly Lazy<IBlockCode> _code;
    private readonly Lazy<FrameFormat> _format;
    private readonly IScheme? _scheme;

    /// <param name="profile">The settings.</param>
    /// <param name="storedCode">What a recording holds of the code.</param>
    /// <param name="cancellation">Stops a long construction.</param>
    public LinkDesign(LinkProfile profile, string? storedCode = null, CancellationToken cancellation = default)
    {
        Profile = profile = BudgetDesign.Settle(profile);
        Channel = new ChannelDesign(profile);
        Hardware = new HardwareDesign(profile);
        Modulation = SchemePart.Of(profile);
        Channel.Check(Modulation.Symbols);
        CodeDesign = PartCatalog
            .Selected<CodePart>(profile)
            .Design(new CodeContext(profile, Channel, Modulation, storedCode));
        _code = new(() => CodeDesign.Build(cancellation));

        Codewords = ResolveCodewords();
        _scheme = Modulation.Waveform?.Invoke(Codewords * CodeBits, (double)MessageBits / CodeBits);
        InterleaverDepthFrames = ResolveInterleaverDepth();
        _format = new(CreateFormat);
    }

    public LinkProfile Profile { get; }

    public ChannelDesign Channel { get; }

    public HardwareDesign Hardware { get; }

    public Modulation Modulation { get; }

    public ICodeDesign CodeDesign { get; }

    public int MessageBits => CodeDesign.MessageBits;

    public int CodeBits => CodeDesign.CodeBits;

    /// <summary>
    /// The codewords that are sent bit by bit in turn: all of a frame's, or 1 if there is no block interleaver.
    /// </summary>
    public int InterleaverDegree => Profile.Get(FrameKeys.InterleaverDegree) > 1 ? Codewords : 1;

    public int Codewords { get; }

    /// <summary>1 when there is no interleaver.</summary>
    public int InterleaverDepthFrames { get; }

    /// <summary>How many frames after a word's first block its second is sent.</summary>
    public int BlockDelayFrames => _scheme?.DelayFrames ?? 0;

    /// <summary>How many frames on the air one frame's bits are spread over.</summary>
    public int SpanFrames => InterleaverDepthFrames + BlockDelayFrames;

    /// <summary>The unit in which coded bits are received.</summary>
    public Cell Cell => (Modulation.Symbols as SlotSymbolModel)?.Code.Cell ?? Cell.Bit;

    public IBlockCode Code => _code.Value;

    public FrameFormat Format => _format.Value;

    /// <summary>All that the pipeline and the sessions know of what goes on the air.</summary>
    public IAirFormat Air => field ??= new Version1Format(Format, Scheme, removesMean: IsOnSubcarrier);

    public IScheme Scheme =>
        _scheme
        ?? throw new SettingsException(
            $"{ModulationKeys.Kind.Key} {Profile.Get(ModulationKeys.Kind)} has no waveform, so profile "
                + $"{Profile.Name} works at symbol fidelity only: use 'fsolink sweep', or ook."
        );

    public BenchModel BenchModel => BenchDesign.Model(Profile, Channel, Scheme, Modulation.Symbols.SamplesPerFade);

    public double SampleRate => Profile.Get(FrontEndKeys.SampleRate);

    /// <summary>
    /// How far the drive can rise above its mean, per unit of frontEnd.driveLevel. A modulator's never reaches the
    /// laser.
    /// </summary>
    public double PeakPerDriveLevel => DriveSwing.PerLevel(this);

    /// <summary>
    /// The same in DAC full scales. It is what counts against a laser's limit, whether the drive is AC- or DC-coupled.
    /// </summary>
    public double DrivePeak => DriveSwing.Of(this);

    public bool IsOnSubcarrier => Profile.Get(FrontEndKeys.Frequency) > 0;

    /// <summary>One frame's time on the air.</summary>
    public double FrameSeconds =>
        (_scheme?.FrameSamples ?? (double)Codewords * CodeBits * Modulation.Symbols.SamplesPerFade) / SampleRate;

    /// <summary>
    /// How many neighbouring frames one fade can reach: its own length, both sides of its deepest point, and the
    /// interleaver's.
    /// </summary>
    public double FramesPerFade => 2 * Profile.Get(ChannelKeys.CoherenceTime) / FrameSeconds + SpanFrames;

    public double PayloadBitsPerSecond => FrameFormat.PayloadBytesIn(Codewords * MessageBits) * 8 / FrameSeconds;

    /// <summary>From a frame's first bit going out to its last coming in.</summary>
    public double LatencySeconds => SpanFrames * FrameSeconds;

    /// <summary>The SNR less Eb/N0. Eb is per bit of code.k, at every fidelity.</summary>
    public double SnrOverEbN0Db => 10 * Math.Log10(Modulation.Symbols.SnrAtUnitCodedBitEnergy * MessageBits / CodeBits);

    public string Description =>
        (Modulation.Description is { } modulation ? modulation + ", " : "")
        + CodeDesign.Description
        + (InterleaverDegree > 1 ? $", block interleaver of degree {InterleaverDegree}" : "");

    public IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples)
    {
        IAirTransmitter transmitter = Air.CreateTransmitter(source, extraTailSamples);
        transmitter.Level = Profile.Get(FrontEndKeys.DriveLevel);
        return transmitter;
    }

    /// <summary>The description of a sample file that is about to be written.</summary>
    public CaptureInfo Describe(SampleLayout layout) =>
        new("", "", SampleType.Float32(layout.IsComplex), layout.Channels, SampleRate)
        {
            Link = ToMetadata(framesSent: null),
            FrequencyHertz = IsOnSubcarrier ? Profile.Get(FrontEndKeys.Frequency) : null,
        };

    /// <summary>
    /// What a recording must carry so that it decodes anywhere, whatever a later release would choose for "auto".
    /// </summary>
    public LinkMetadata ToMetadata(long? framesSent)
    {
        LinkProfile pinned = Profile
            .With(CodeKeys.N, CodeBits)
            .With(CodeKeys.K, MessageBits)
            .With(FrameKeys.Codewords, Codewords)
            .With(FrontEndKeys.Preset, "");
        return new LinkMetadata(
            Modulation.Pin(CodeDesign.Pin(pinned)).ToJsonElement(),
            CodeDesign.Store(Code),
            framesSent
        );
    }

    // Uncoded blocks that follow each other are one long block, which is quicker.
    private FrameFormat CreateFormat()
    {
        bool isMixed = InterleaverDegree > 1 || (Modulation.MixesCodewords && Codewords > 1);
        bool isOneBlock = Code is Uncoded && !isMixed;
        return new FrameFormat(
            isOneBlock ? new Uncoded(Codewords * CodeBits) : Code,
            isOneBlock ? 1 : Codewords,
            InterleaverDepthFrames,
            isMixed
        )
        {
            SchemeDelayFrames = BlockDelayFrames,
        };
    }

    private int ResolveCodewords()
    {
        int fewest = FrameFormat.FewestCodewords(MessageBits);
        int most = FrameFormat.MaxBodyBits / Cell.ValuesFor(CodeBits);
        int usual = Math.Max(
            fewest,
            Profile.Get(CodeKeys.Kind) == "none" ? Modulation.LeastUncodedFrameBits / CodeBits : 0
        );
        int degree = Profile.Get(FrameKeys.InterleaverDegree);
        int codewords = Profile.Find(FrameKeys.Codewords) ?? (degree > 1 ? Math.Max(fewest, degree) : usual);
        Profile.Require(
            FrameKeys.InterleaverDegree,
            degree == 1 || Cell == Cell.Bit,
            $"1 when the decoder also detects. Use {FrameKeys.InterleaverSpan.Key}"
        );
        Profile.Require(
            FrameKeys.InterleaverDegree,
            degree <= most && (degree == 1 || codewords == Math.Max(fewest, degree)),
            $"up to {most}, and the same as {FrameKeys.Codewords.Key} if that is set"
        );
        return codewords >= fewest && codewords <= most
            ? codewords
            : throw new SettingsException(
                $"{FrameKeys.Codewords.Key} cannot be {codewords}. Allowed with this code: {fewest} to {most}."
            );
    }

    private int ResolveInterleaverDepth()
    {
        double span = Profile.Get(FrameKeys.InterleaverSpan);
        double depth = span == 0 ? 1 : Math.Max(2, Math.Round(span / FrameSeconds, MidpointRounding.AwayFromZero));
        long most = InterleaverPlan.MaxSpanBits / Cell.ValuesFor(Codewords * CodeBits);
        return depth <= most
            ? (int)depth
            : throw new SettingsException(
                $"{FrameKeys.InterleaverSpan.Key} cannot be {Profile.Format(FrameKeys.InterleaverSpan)}. "
                    + $"Allowed at this rate: up to {Unit.Seconds.Format(most * FrameSeconds)}, which is "
                    + "2^25 soft values."
            );
    }
}
