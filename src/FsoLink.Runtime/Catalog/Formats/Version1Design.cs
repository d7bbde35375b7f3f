using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Modem;
using FsoLink.Modem.Formats;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Runtime.Catalog.Codes;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Formats;

/// <summary>
/// Version 1 frames around any scheme and code: how many codewords each has, and how they are interleaved.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class Version1Design : IFormatDesign
{
    private readonly LinkProfile _profile;
    private readonly IScheme? _scheme;
    private readonly Lazy<FrameFormat> _body;

    private Version1Design(FormatContext context)
    {
        _profile = context.Profile;
        Coding = new CodedModulation(context);
        Codewords = ResolveCodewords();
        _scheme = Coding.Modulation.Waveform?.Invoke(BodyBits, (double)Coding.MessageBits / Coding.CodeBits);
        InterleaverDepthFrames = ResolveInterleaverDepth();
        _body = new(CreateBody);
    }

    internal static FormatPart Part =>
        new(
            "version1",
            context => new Version1Design(context),
            [
                .. SettingUse.In(Work.BothEnds, CodeKeys.Kind, CodeKeys.N, CodeKeys.K),
                .. SettingUse.In(SchemePart.Shaping, ModulationKeys.Kind),
                .. SettingUse.In(
                    Work.BothEnds,
                    FrameKeys.Codewords,
                    FrameKeys.InterleaverSpan,
                    FrameKeys.InterleaverDegree
                ),
            ]
        );

    public CodedModulation Coding { get; }

    public int Codewords { get; }

    /// <summary>
    /// The codewords that are sent bit by bit in turn: all of a frame's, or 1 if there is no block interleaver.
    /// </summary>
    public int InterleaverDegree => _profile.Get(FrameKeys.InterleaverDegree) > 1 ? Codewords : 1;

    /// <summary>1 when there is no interleaver.</summary>
    public int InterleaverDepthFrames { get; }

    /// <summary>How many frames after a word's first block its second is sent.</summary>
    public int BlockDelayFrames => _scheme?.DelayFrames ?? 0;

    public FrameFormat Body => _body.Value;

    public IScheme Scheme =>
        _scheme
        ?? throw new SettingsException(
            $"{ModulationKeys.Kind.Key} {_profile.Get(ModulationKeys.Kind)} has no waveform, so profile "
                + $"{_profile.Name} works at symbol fidelity only: use 'fsolink sweep', or ook."
        );

    public string Description =>
        Coding.Description + (InterleaverDegree > 1 ? $", block interleaver of degree {InterleaverDegree}" : "");

    public IEnumerable<string> Spreads
    {
        get
        {
            if (InterleaverDepthFrames > 1)
            {
                yield return $"interleaved over {Unit.Seconds.FormatBriefly(InterleaverDepthFrames * FrameSeconds)}";
            }

            if (BlockDelayFrames > 0)
            {
                yield return $"blocks {Unit.Seconds.FormatBriefly(BlockDelayFrames * FrameSeconds)} apart";
            }
        }
    }

    public IAirFormat Air =>
        field ??= new Version1Format(Body, Scheme, removesMean: FrontEndKeys.IsOnSubcarrier(_profile));

    public LightShape Light =>
        new(
            Scheme.DriveLayout,
            Scheme.Apertures,
            Scheme.PeakIntensity,
            Scheme.SamplesPerDimension,
            Coding.Symbols.SamplesPerFade,
            Scheme.HighestCyclesPerSample
        )
        {
            Field = Scheme.Field,
            DimmestMeanIntensity = Scheme.DimmestMeanIntensity,
        };

    public double SnrOverEbN0Db =>
        10 * Math.Log10(Coding.Symbols.SnrAtUnitCodedBitEnergy * Coding.MessageBits / Coding.CodeBits);

    public double PayloadBitsPerSecond => FrameFormat.PayloadBytesIn(Codewords * Coding.MessageBits) * 8 / FrameSeconds;

    public double FrameSeconds =>
        (_scheme?.FrameSamples ?? (double)BodyBits * Coding.Symbols.SamplesPerFade)
        / _profile.Get(FrontEndKeys.SampleRate);

    public int SpanFrames => InterleaverDepthFrames + BlockDelayFrames;

    public string? StoredCode => Coding.CodeDesign.Store(Coding.Code);

    private int BodyBits => Codewords * Coding.CodeBits;

    /// <summary>For the work that only this format has, such as a sweep at symbol fidelity.</summary>
    public static Version1Design Of(LinkParts link) =>
        link.Format as Version1Design
        ?? throw new SettingsException(
            $"{FrameKeys.Format.Key} cannot be {link.Profile.Get(FrameKeys.Format)} here. Allowed: {Part.Name}."
        );

    public LinkProfile Pin(LinkProfile profile)
    {
        LinkProfile sized = profile
            .With(CodeKeys.N, Coding.CodeBits)
            .With(CodeKeys.K, Coding.MessageBits)
            .With(FrameKeys.Codewords, Codewords);
        return Coding.Modulation.Pin(Coding.CodeDesign.Pin(sized));
    }

    private FrameFormat CreateBody()
    {
        bool isMixed = InterleaverDegree > 1 || (Coding.Modulation.MixesCodewords && Codewords > 1);

        // Uncoded blocks that follow each other are one long block, which is quicker.
        bool isOneBlock = Coding.Code is Uncoded && !isMixed;
        IBlockCode code = isOneBlock ? new Uncoded(BodyBits) : Coding.Code;
        return new FrameFormat(code, isOneBlock ? 1 : Codewords, InterleaverDepthFrames, isMixed)
        {
            SchemeDelayFrames = BlockDelayFrames,
        };
    }

    private int ResolveCodewords()
    {
        int fewest = FrameFormat.FewestCodewords(Coding.MessageBits);
        int most = FrameFormat.MaxBodyBits / Coding.BitGroup.ValuesFor(Coding.CodeBits);
        int uncoded = Coding.CodeDesign is NoCodeDesign ? Coding.Modulation.LeastUncodedFrameBits / Coding.CodeBits : 0;
        int degree = _profile.Get(FrameKeys.InterleaverDegree);
        int codewords = _profile.Find(FrameKeys.Codewords) ?? Math.Max(fewest, degree > 1 ? degree : uncoded);
        _profile.Require(
            FrameKeys.InterleaverDegree,
            degree == 1 || Coding.BitGroup == BitGroup.Bit,
            $"1 when the decoder also detects. Use {FrameKeys.InterleaverSpan.Key}"
        );
        _profile.Require(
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
        double span = _profile.Get(FrameKeys.InterleaverSpan);
        double depth = span == 0 ? 1 : Math.Max(2, Math.Round(span / FrameSeconds, MidpointRounding.AwayFromZero));
        long most = InterleaverPlan.MaxSpanBits / Coding.BitGroup.ValuesFor(BodyBits);
        return depth <= most
            ? (int)depth
            : throw new SettingsException(
                $"{FrameKeys.InterleaverSpan.Key} cannot be {_profile.Format(FrameKeys.InterleaverSpan)}. "
                    + $"Allowed at this rate: up to {Unit.Seconds.Format(most * FrameSeconds)}, which is "
                    + "2^25 soft values."
            );
    }
}
