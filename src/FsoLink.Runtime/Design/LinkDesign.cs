using FsoLink.Captures;
using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Coding.Polar;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Framing;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>A profile, checked as a whole and turned into the code, frame format and scheme that both ends use.</summary>
internal sealed class LinkDesign
{
    private const int DefaultUncodedBits = 1024;

    private readonly Lazy<IBlockCode> _code;
    private readonly Lazy<FrameFormat> _format;
    private readonly IScheme? _scheme;

    /// <param name="profile">The settings.</param>
    /// <param name="informationSet">A recording's polar positions, which replace the construction.</param>
    /// <param name="cancellation">Stops a long construction.</param>
    public LinkDesign(LinkProfile profile, string? informationSet = null, CancellationToken cancellation = default)
    {
        Profile = profile;
        Channel = new ChannelDesign(profile);
        Hardware = new HardwareDesign(profile);
        Modulation = Modulations.Of(profile);
        Polar = profile.Get(Keys.CodeKind) == "polar" ? new PolarDesign(profile, Channel, Modulation.Symbols) : null;
        MessageBits = Polar?.MessageBits ?? profile.Find(Keys.CodeK) ?? profile.Find(Keys.CodeN) ?? DefaultUncodedBits;
        CodeBits = Polar?.Length ?? MessageBits;
        _code = new(() => Polar is null ? new Uncoded(MessageBits) : Polar.Build(informationSet, cancellation));

        Codewords = ResolveCodewords();
        _scheme = Modulation.Waveform?.Invoke(profile, Codewords * CodeBits, (double)MessageBits / CodeBits);
        InterleaverDepthFrames = ResolveInterleaverDepth();
        _format = new(() => new FrameFormat(Code, Codewords, InterleaverDepthFrames));
    }

    public LinkProfile Profile { get; }

    public ChannelDesign Channel { get; }

    public HardwareDesign Hardware { get; }

    public Modulation Modulation { get; }

    public PolarDesign? Polar { get; }

    public int MessageBits { get; }

    public int CodeBits { get; }

    public int Codewords { get; }

    /// <summary>1 when there is no interleaver.</summary>
    public int InterleaverDepthFrames { get; }

    public IBlockCode Code => _code.Value;

    public FrameFormat Format => _format.Value;

    public IScheme Scheme => _scheme ?? throw new SettingsException(
        $"{Keys.ModulationKind.Key} {Profile.Get(Keys.ModulationKind)} has no waveform, so profile {Profile.Name} works at symbol fidelity only: use 'fsolink sweep', or ook.");

    public double SampleRate => Profile.Get(Keys.SampleRate);

    public double SymbolRate => SampleRate / Profile.Get(Keys.SamplesPerSymbol);

    /// <summary>How far the drive can rise above its mean, per unit of frontEnd.driveLevel.</summary>
    public double PeakPerDriveLevel => IsOnSubcarrier ? 1 : 2 - 2 / Scheme.PeakIntensity;

    /// <summary>The same in DAC full scales. It is what counts against a laser's limit, whether the drive is AC- or DC-coupled.</summary>
    public double DrivePeak => PeakPerDriveLevel * Math.Min(1, Profile.Get(Keys.DriveLevel));

    public bool IsOnSubcarrier => Profile.Get(Keys.Frequency) > 0;

    /// <summary>One frame's time on the air.</summary>
    public double FrameSeconds => _scheme is null ? Codewords * CodeBits / SymbolRate : _scheme.FrameSamples / SampleRate;

    /// <summary>How many neighbouring frames one fade can reach: its own length, both sides of its deepest point, and the interleaver's.</summary>
    public double FramesPerFade => 2 * Profile.Get(Keys.CoherenceTime) / FrameSeconds + InterleaverDepthFrames;

    public double PayloadBitsPerSecond => Format.PayloadBytes * 8 / FrameSeconds;

    /// <summary>The SNR less Eb/N0. Eb is per bit of code.k, at every fidelity.</summary>
    public double SnrOverEbN0Db => 10 * Math.Log10(Modulation.Symbols.SnrAtUnitCodedBitEnergy * MessageBits / CodeBits);

    public string CodeDescription => Polar is null
        ? $"no code, blocks of {MessageBits} bits"
        : $"polar ({CodeBits},{MessageBits}) {Polar.Construction}{(Polar.Crc == CrcKind.None ? "" : " with " + Profile.Get(Keys.CodeCrc))}, "
            + (Profile.Get(Keys.CodeDecoder) == "scl" ? $"list {Profile.Get(Keys.CodeList)}" : "SC");

    public Transmitter CreateTransmitter(IPayloadSource source, long extraTailFrames) =>
        new(Format, Scheme, source, extraTailFrames) { Level = Profile.Get(Keys.DriveLevel), RemovesMean = IsOnSubcarrier };

    /// <summary>The description of a sample file that is about to be written.</summary>
    public CaptureInfo Describe(SampleLayout layout) => new("", "", SampleType.Float32(layout.IsComplex), layout.Channels, SampleRate)
    {
        Link = ToMetadata(framesSent: null),
        FrequencyHertz = IsOnSubcarrier ? Profile.Get(Keys.Frequency) : null,
    };

    /// <summary>What a recording must carry so that it decodes anywhere, whatever a later release would choose for "auto".</summary>
    public LinkMetadata ToMetadata(long? framesSent)
    {
        LinkProfile pinned = Profile.With(Keys.CodeN, CodeBits).With(Keys.CodeK, MessageBits).With(Keys.FrameCodewords, Codewords).With(Keys.Preset, "");
        pinned = Polar is null ? pinned : pinned.With(Keys.CodeDesignSnr, Polar.DesignSnrDb);
        return new LinkMetadata(pinned.ToJsonElement(), Code is PolarCode polar ? PolarDesign.ToHexMask(polar) : null, framesSent);
    }

    private int ResolveCodewords()
    {
        int fewest = FrameFormat.FewestCodewords(MessageBits), most = FrameFormat.MaxBodyBits / CodeBits;
        int codewords = Profile.Find(Keys.FrameCodewords) ?? fewest;
        return codewords >= fewest && codewords <= most
            ? codewords
            : throw new SettingsException($"{Keys.FrameCodewords.Key} cannot be {codewords}. Allowed with this code: {fewest} to {most}.");
    }

    private int ResolveInterleaverDepth()
    {
        double span = Profile.Get(Keys.InterleaverSpan), depth = span == 0 ? 1 : Math.Max(2, Math.Round(span / FrameSeconds, MidpointRounding.AwayFromZero));
        long most = InterleaverPlan.MaxSpanBits / (Codewords * CodeBits);
        return depth <= most ? (int)depth : throw new SettingsException(
            $"{Keys.InterleaverSpan.Key} cannot be {Profile.Format(Keys.InterleaverSpan)}. Allowed at this rate: up to {Unit.Seconds.Format(most * FrameSeconds)}, which is 2^25 coded bits.");
    }
}
