using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes.Polar;

/// <summary>The polar code that a profile describes.</summary>
[Experimental("FsoLinkInternal")]
public sealed class PolarDesign : ICodeDesign
{
    /// <summary>Both ends must build the same code, so its Monte Carlo does not follow the run's seed.</summary>
    public const ulong ConstructionSeed = 0;

    private const int DefaultLength = 1024;

    private readonly CodeContext _context;
    private readonly LinkProfile _profile;

    /// <summary>With several stages, each has a code of this length, and the message is shared among them.</summary>
    internal PolarDesign(CodeContext context, int stages = 1)
    {
        LinkProfile profile = _profile = context.Profile;
        _context = context;
        Decoding =
            context.Decoder("sc", "scl") == "scl"
                ? new(profile.Get(PolarKeys.ListSize), profile.Get(PolarKeys.Adaptive))
                : PolarDecoding.SuccessiveCancellation;
        Length = profile.Find(CodeKeys.N) ?? DefaultLength;
        if (!BitOperations.IsPow2(Length) || Length is < PolarCode.MinLength or > PolarCode.MaxLength)
        {
            throw new SettingsException(
                $"{CodeKeys.N.Key} cannot be {Length}. Allowed for a polar code: "
                    + $"a power of two from {PolarCode.MinLength} to {PolarCode.MaxLength}."
            );
        }

        Crc = Enum.Parse<CrcKind>(profile.Get(CodeKeys.Crc), ignoreCase: true);
        CodeBits = Length * stages;
        profile.Require(CodeKeys.N, CodeBits <= 65536, $"up to 65536 / {stages} with this many stages");
        MessageBits = profile.Find(CodeKeys.K) ?? CodeBits / 2;
        if (Length <= (int)Crc)
        {
            throw new SettingsException(
                $"{CodeKeys.Crc.Key} cannot be {profile.Get(CodeKeys.Crc)} when {CodeKeys.N.Key} is {Length}. "
                    + "Allowed: a CRC shorter than the codeword."
            );
        }

        if (MessageBits + (int)Crc > CodeBits)
        {
            string less = Crc == CrcKind.None ? "" : $", less {(int)Crc} for {CodeKeys.Crc.Key}";
            throw new SettingsException(
                $"{CodeKeys.K.Key} cannot be {MessageBits}. Allowed: "
                    + $"1 to {CodeBits - (int)Crc} ({CodeKeys.N.Key} is {Length}{less})."
            );
        }
    }

    internal static CodePart Part => new("polar", Create, PolarKeys.Uses) { StoredBy = PolarKeys.Defining };

    public int Length { get; }

    public int MessageBits { get; }

    public int CodeBits { get; }

    internal PolarDecoding Decoding { get; }

    public string Description =>
        $"polar ({CodeBits},{MessageBits}) "
        + $"{Construction}{(Crc == CrcKind.None ? "" : " with " + _profile.Get(CodeKeys.Crc))}, "
        + $"{(Decoding.ListSize > 1 ? $"list {Decoding.ListSize}" : "SC")}";

    public CrcKind Crc { get; }

    public string Construction => _profile.Get(PolarKeys.Construction);

    public double DesignSnrDb => _profile.Find(PolarKeys.DesignSnr) ?? _profile.Get(ChannelKeys.Snr);

    /// <summary>The base of the polarisation weight, for the constructions that have one.</summary>
    public double? Beta =>
        Construction switch
        {
            "pw" => _profile.Find(PolarKeys.Beta) ?? Math.Sqrt(Math.Sqrt(2)),
            "stpo" => _profile.Find(PolarKeys.Beta)
                ?? (
                    DesignSnrDb < _profile.Get(PolarKeys.SwitchSnr)
                        ? ReliabilityOrder.StpoLowSnrBeta
                        : ReliabilityOrder.StpoHighSnrBeta
                ),
            _ => null,
        };

    private double DesignSnr => Math.Pow(10, DesignSnrDb / 10);

    /// <summary>The information positions, as a hexadecimal mask.</summary>
    public string Store(IBlockCode code) => ToHex(((PolarCode)code).InformationMask);

    internal string ToHexMask(int[] positions)
    {
        var mask = new ulong[PackedBits.Words(CodeBits)];
        Array.ForEach(positions, position => PackedBits.Set(mask, position));
        return ToHex(mask);
    }

    internal int[]? StoredPositions() => _context.Stored is { } mask ? FromHexMask(mask) : null;

    public LinkProfile Pin(LinkProfile profile) => profile.With(PolarKeys.DesignSnr, DesignSnrDb);

    /// <summary>All positions, least reliable first.</summary>
    public int[] Order(CancellationToken cancellation) =>
        Construction switch
        {
            "stpo" or "pw" => ReliabilityOrder.ByPolarizationWeight(Length, Beta!.Value),
            "bhattacharyya" => ReliabilityOrder.ByBhattacharyya(Length, LogBhattacharyya()),

            // Under fading, the Gaussian channel with the same Bhattacharyya parameter stands in.
            "ga" => ReliabilityOrder.ByGaussianApproximation(Length, -2 * LogBhattacharyya()),
            "monte-carlo" => Survey(ConstructionSeed, cancellation).Order(),
            _ => ReadSequence(),
        };

    public IBlockCode Build(CancellationToken cancellation) =>
        new PolarCode(
            Length,
            StoredPositions() ?? Order(cancellation)[^(MessageBits + (int)Crc)..],
            Crc,
            _profile.Get(PolarKeys.Systematic),
            Decoding
        );

    /// <summary>Simulates the bit channels at the design SNR, with independent fades.</summary>
    public BitChannelSurvey Survey(ulong seed, CancellationToken cancellation) =>
        new(Length, _profile.Get(PolarKeys.Trials), ZeroWords(seed), cancellation);

    private static ICodeDesign Create(CodeContext context) =>
        context.Symbols is SlotSymbolModel { Code: PpmCode { IsMultistage: true } words }
            ? new MultistageDesign(context, words)
            : new PolarDesign(context);

    // Random bits go through the modulation, and their LLRs are turned as if all had been 0.
    private ZeroWordLlrSource ZeroWords(ulong seed)
    {
        ISymbolLink link = _context.Symbols.CreateLink(Length);
        IFading fading = _context.Channel.IndependentFades(_context.Symbols, seed);
        var noise = new VectorRandom(VectorRandom.DeriveSeed(seed, ulong.MaxValue));
        var random = new SplitMix64(seed);
        ulong[] bits = new ulong[PackedBits.Words(Length)];
        float[] signs = new float[Length];
        float[] fades = new float[link.Fades * _context.Symbols.Paths * _context.Symbols.Blocks];
        double snr = DesignSnr;
        return llrs =>
        {
            for (; !llrs.IsEmpty; llrs = llrs[Length..])
            {
                random.Fill(bits);
                fading.Fill(fades);
                link.Transmit(bits, fades, snr, noise, llrs[..Length]);
                Antipodal.FromBits(bits, 1, signs);
                TensorPrimitives.Multiply(llrs[..Length], signs, llrs);
            }
        };
    }

    // ln E[sech(LLR / 2)], summed about its largest term so that a high SNR does not underflow. For BPSK alone it is
    // -SNR / 2.
    private double LogBhattacharyya()
    {
        if (_context.Symbols is BinarySymbolModel && _context.Channel.IndependentFading().IsSteady)
        {
            return -DesignSnr / 2;
        }

        var llrs = new float[1 << 17];
        ZeroWords(ConstructionSeed)(llrs);
        double[] terms = Array.ConvertAll(llrs, llr =>
            Math.Log(2) - Math.Abs(llr) / 2.0 - Math.Log(1 + Math.Exp(-Math.Abs(llr)))
        );
        double largest = terms.Max();
        return Math.Min(-1e-9, largest + Math.Log(terms.Average(term => Math.Exp(term - largest))));
    }

    private int[] ReadSequence() =>
        _context.ReadFile(path =>
            path.Length > 0
                ? SequenceFile.Read(path, Length)
                : throw new SettingsException(
                    $"{PolarKeys.Construction.Key} is file, so {CodeKeys.File.Key} must name a sequence file."
                )
        );

    private string ToHex(ReadOnlySpan<ulong> mask) =>
        Convert.ToHexStringLower(MemoryMarshal.AsBytes(mask)[..(CodeBits / 8)]);

    private int[] FromHexMask(string hexMask)
    {
        byte[] mask =
            hexMask.Length == CodeBits / 4 && hexMask.All(char.IsAsciiHexDigit) ? Convert.FromHexString(hexMask) : [];
        int[] positions =
        [
            .. Enumerable.Range(0, mask.Length * 8).Where(position => (mask[position / 8] >> (position % 8) & 1) != 0),
        ];
        return positions.Length == MessageBits + (int)Crc
            ? positions
            : throw new SettingsException(
                $"The recording's information set does not fit its {CodeKeys.N.Key} of {Length} and "
                    + $"{CodeKeys.K.Key} of {MessageBits}."
            );
    }
}
