using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Design;

/// <summary>The polar code that a profile describes.</summary>
internal sealed class PolarDesign
{
    /// <summary>Both ends must build the same code, so its Monte Carlo does not follow the run's seed.</summary>
    public const ulong ConstructionSeed = 0;

    private const int DefaultLength = 1024;

    private readonly LinkProfile _profile;
    private readonly ChannelDesign _channel;
    private readonly ISymbolModel _symbols;

    public PolarDesign(LinkProfile profile, ChannelDesign channel, ISymbolModel symbols)
    {
        (_profile, _channel, _symbols) = (profile, channel, symbols);
        Length = profile.Find(Keys.CodeN) ?? DefaultLength;
        if (!BitOperations.IsPow2(Length) || Length is < PolarCode.MinLength or > PolarCode.MaxLength)
        {
            throw new SettingsException($"{Keys.CodeN.Key} cannot be {Length}. Allowed for a polar code: a power of two from {PolarCode.MinLength} to {PolarCode.MaxLength}.");
        }

        Crc = Enum.Parse<CrcKind>(profile.Get(Keys.CodeCrc), ignoreCase: true);
        MessageBits = profile.Find(Keys.CodeK) ?? Length / 2;
        if (Length <= (int)Crc)
        {
            throw new SettingsException($"{Keys.CodeCrc.Key} cannot be {profile.Get(Keys.CodeCrc)} when {Keys.CodeN.Key} is {Length}. Allowed: a CRC shorter than the codeword.");
        }

        if (MessageBits + (int)Crc > Length)
        {
            string less = Crc == CrcKind.None ? "" : $", less {(int)Crc} for {Keys.CodeCrc.Key}";
            throw new SettingsException($"{Keys.CodeK.Key} cannot be {MessageBits}. Allowed: 1 to {Length - (int)Crc} ({Keys.CodeN.Key} is {Length}{less}).");
        }
    }

    public int Length { get; }

    public int MessageBits { get; }

    public CrcKind Crc { get; }

    public string Construction => _profile.Get(Keys.CodeConstruction);

    public double DesignSnrDb => _profile.Find(Keys.CodeDesignSnr) ?? _profile.Get(Keys.Snr);

    /// <summary>The base of the polarisation weight, for the constructions that have one.</summary>
    public double? Beta => Construction switch
    {
        "pw" => _profile.Find(Keys.CodeBeta) ?? Math.Sqrt(Math.Sqrt(2)),
        "stpo" => _profile.Find(Keys.CodeBeta) ?? (DesignSnrDb < _profile.Get(Keys.CodeSwitchSnr) ? ReliabilityOrder.StpoLowSnrBeta : ReliabilityOrder.StpoHighSnrBeta),
        _ => null,
    };

    private double DesignSnr => Math.Pow(10, DesignSnrDb / 10);

    /// <summary>Whether two profiles ask for the same information positions.</summary>
    public static bool SamePositions(LinkProfile first, LinkProfile second) =>
        new Setting[] { Keys.CodeKind, Keys.CodeN, Keys.CodeK, Keys.CodeCrc, Keys.CodeConstruction, Keys.CodeBeta, Keys.CodeSwitchSnr, Keys.CodeDesignSnr, Keys.CodeTrials, Keys.CodeFile }
            .All(setting => first.Agrees(second, setting));

    public static string ToHexMask(PolarCode code) => Convert.ToHexStringLower(MemoryMarshal.AsBytes(code.InformationMask)[..(code.CodeBits / 8)]);

    /// <summary>All positions, least reliable first.</summary>
    public int[] Order(CancellationToken cancellation) => Construction switch
    {
        "stpo" or "pw" => ReliabilityOrder.ByPolarizationWeight(Length, Beta!.Value),
        "bhattacharyya" => ReliabilityOrder.ByBhattacharyya(Length, LogBhattacharyya()),

        // Under fading, the Gaussian channel with the same Bhattacharyya parameter stands in.
        "ga" => ReliabilityOrder.ByGaussianApproximation(Length, -2 * LogBhattacharyya()),
        "monte-carlo" => Survey(ConstructionSeed, cancellation).Order(),
        _ => ReadSequence(),
    };

    /// <summary>Builds the code, on positions from <see cref="ToHexMask"/> if they are given.</summary>
    public PolarCode Build(string? hexMask, CancellationToken cancellation)
    {
        PolarDecoding decoding = _profile.Get(Keys.CodeDecoder) == "scl" ? new(_profile.Get(Keys.CodeList), _profile.Get(Keys.CodeAdaptive)) : PolarDecoding.SuccessiveCancellation;
        int[] positions = hexMask is null ? Order(cancellation)[^(MessageBits + (int)Crc)..] : FromHexMask(hexMask);
        return new PolarCode(Length, positions, Crc, _profile.Get(Keys.CodeSystematic), decoding);
    }

    /// <summary>Simulates the bit channels at the design SNR, with independent fades.</summary>
    public BitChannelSurvey Survey(ulong seed, CancellationToken cancellation)
    {
        IFading fading = _channel.IndependentFading().Create(seed);
        var noise = new VectorRandom(VectorRandom.DeriveSeed(seed, ulong.MaxValue));
        var zeros = new ulong[PackedBits.Words(Length)];
        var fades = new float[Length];
        double snr = DesignSnr;
        void Transmit(Span<float> llrs)
        {
            for (int start = 0; start < llrs.Length; start += Length)
            {
                fading.Fill(fades);
                _symbols.Transmit(zeros, fades, snr, noise, llrs.Slice(start, Length));
            }
        }

        return new BitChannelSurvey(Length, _profile.Get(Keys.CodeTrials), Transmit, cancellation);
    }

    // ln E[exp(-h^2 SNR / 2)], summed about its largest term so that a high SNR does not underflow.
    private double LogBhattacharyya()
    {
        FadingModel model = _channel.IndependentFading();
        var fades = new float[model.IsSteady ? 1 : 1 << 16];
        model.Create(ConstructionSeed).Fill(fades);
        double halfSnr = DesignSnr / 2, deepest = fades.Min(), largest = -deepest * deepest * halfSnr;
        return largest + Math.Log(fades.Average(fade => Math.Exp(-(double)fade * fade * halfSnr - largest)));
    }

    private int[] ReadSequence()
    {
        string path = _profile.Get(Keys.CodeFile);
        try
        {
            return path.Length > 0 ? SequenceFile.Read(path, Length) : throw new SettingsException($"{Keys.CodeConstruction.Key} is file, so {Keys.CodeFile.Key} must name a sequence file.");
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new SettingsException($"{Keys.CodeFile.Key}: {error.Message}", error);
        }
    }

    private int[] FromHexMask(string hexMask)
    {
        byte[] mask = hexMask.Length == Length / 4 && hexMask.All(char.IsAsciiHexDigit) ? Convert.FromHexString(hexMask) : [];
        int[] positions = [.. Enumerable.Range(0, mask.Length * 8).Where(position => (mask[position / 8] >> (position % 8) & 1) != 0)];
        return positions.Length == MessageBits + (int)Crc
            ? positions
            : throw new SettingsException($"The recording's information set does not fit its {Keys.CodeN.Key} of {Length} and {Keys.CodeK.Key} of {MessageBits}.");
    }
}
