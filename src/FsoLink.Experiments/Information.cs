using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Schemes.Mimo;
using FsoLink.Modem.Schemes.Ofdm;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Modem.Schemes.Stecc;
using FsoLink.Optics.Fading;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;

namespace FsoLink.Experiments;

/// <summary>
/// Information rates at symbol fidelity, for equally likely bits behind an interleaver without end. Every SNR meets the
/// same bits, fades and noise, so the rates are smooth in it.
/// </summary>
internal sealed class Information
{
    private const int SampledBits = 1 << 18;
    private const int BitsPerBlock = 1 << 12;
    private const double LowestSnrDb = -50;
    private const double HighestSnrDb = 110;

    private readonly ChannelDesign _channel;
    private readonly ulong _seed;
    private readonly double _codeRate;
    private readonly int _blockBits;
    private readonly ISymbolModel _actual;
    private readonly ISymbolModel _best;

    public Information(LinkProfile profile, ulong seed)
    {
        var link = new LinkParts(profile.With(SpaceTimeKeys.SearchLimit, 0));
        CodedModulation coding = CodedModulation.Of(link);
        ISymbolModel symbols = WithBitLlrs(coding.Symbols);
        FadeKnowledge knowledge = IdealReceiver.Knowledge(profile);
        _channel = link.Channel;
        _seed = seed;
        _codeRate = (double)coding.MessageBits / coding.CodeBits;
        _blockBits = symbols is SlotSymbolModel slots ? BitsPerBlock / slots.Code.Bits * slots.Code.Bits : BitsPerBlock;
        _actual = IdealReceiver.Knowing(knowledge, symbols, link);

        // A fixed threshold throws away what the density would have told it.
        _best =
            knowledge == FadeKnowledge.None ? IdealReceiver.Knowing(FadeKnowledge.Statistics, symbols, link) : _actual;
    }

    public InformationRates At(double snrDb) => new(Mutual(snrDb), Gmi(snrDb));

    /// <summary>
    /// The SNR in dB at which the mutual information, or failing that the GMI, reaches the code's rate. Null if there
    /// is no code, or no such SNR.
    /// </summary>
    public double? LimitSnrDb(CancellationToken cancellation)
    {
        bool FallsShort(double snrDb)
        {
            cancellation.ThrowIfCancellationRequested();
            return (Mutual(snrDb) ?? Gmi(snrDb)) < _codeRate;
        }

        return _codeRate >= 1 || FallsShort(HighestSnrDb) ? null : Bisect(FallsShort, LowestSnrDb, HighestSnrDb, 13);
    }

    // Where the condition stops holding.
    private static double Bisect(Func<double, bool> isBelow, double low, double high, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = isBelow(middle) ? (middle, high) : (low, middle);
        }

        return (low + high) / 2;
    }

    // Some decoders do the detecting too. Here the detector must do it. Independent words need the fewest samples.
    private static ISymbolModel WithBitLlrs(ISymbolModel symbols)
    {
        if (symbols is not SlotSymbolModel slots)
        {
            return symbols;
        }

        ISlotCode code = slots.Code switch
        {
            PpmCode ppm => ppm with { IsMultistage = false },
            SteccCode { IsConcatenated: true } stecc => stecc with
            {
                IsConcatenated = false,
                Detection = stecc.JointDetection,
            },
            var other => other,
        };
        bool holdsWholeWords = slots.SlotsPerFade % code.Slots == 0;
        return slots with { Code = code, SlotsPerFade = holdsWholeWords ? code.Slots : slots.SlotsPerFade };
    }

    // 1 - E[log2(1 + exp(-scale L))], where L is positive when it is right.
    private static double BitInformation(float[] rightLlrs, double scale)
    {
        double nats = 0;
        foreach (float llr in rightLlrs)
        {
            nats += SoftMath.Combine(0, (float)(-scale * llr), exact: true);
        }

        return Math.Max(0, 1 - nats / rightLlrs.Length / Math.Log(2));
    }

    private double? Mutual(double snrDb)
    {
        if (_best is BinarySymbolModel or BlindBinaryModel)
        {
            return BitInformation(RightLlrs(_best, snrDb), scale: 1);
        }

        if (_best is not SlotSymbolModel { Code.Bits: <= WordEquivocation.MostBits } slots)
        {
            return null;
        }

        var link = (SlotSymbolModel.IWordLink)slots.CreateLink(_blockBits);
        double equivocation = Blocks(slots, link)
            .Average(block => link.EquivocationBits(block.Bits, block.Fades, Math.Pow(10, snrDb / 10), block.Noise));
        return Math.Clamp(1 - equivocation / slots.Code.Bits, 0, 1);
    }

    // The rate is concave in the scale, and its slope is E[L / (1 + exp(scale L))].
    private double Gmi(double snrDb)
    {
        float[] llrs = RightLlrs(_actual, snrDb);
        float[] doubts = new float[llrs.Length];
        bool StillRises(double logScale)
        {
            TensorPrimitives.Multiply(llrs, -(float)Math.Exp(logScale), doubts);
            TensorPrimitives.Sigmoid(doubts, doubts);
            return TensorPrimitives.Dot(llrs, doubts) > 0;
        }

        return BitInformation(llrs, Math.Exp(Bisect(StillRises, -75, 5, 14)));
    }

    private float[] RightLlrs(ISymbolModel model, double snrDb)
    {
        ISymbolLink link = model.CreateLink(_blockBits);
        var signs = new float[_blockBits];
        var llrs = new float[SampledBits / _blockBits * _blockBits];
        foreach ((int index, Block block) in Blocks(model, link).Index())
        {
            Span<float> own = llrs.AsSpan(index * _blockBits, _blockBits);
            link.Transmit(block.Bits, block.Fades, Math.Pow(10, snrDb / 10), block.Noise, own);
            Antipodal.FromBits(block.Bits, 1, signs);
            TensorPrimitives.Multiply(own, signs, own);
        }

        return llrs;
    }

    // One block, filled anew each time.
    private IEnumerable<Block> Blocks(ISymbolModel model, ISymbolLink link)
    {
        // No interleaver can part the samples of an OFDM symbol, so in real air they keep one fade.
        int heldSteps = _channel.HasMemory && model is OfdmSymbolModel ofdm ? ofdm.Settings.SymbolSamples : 1;
        FadingModel air = _channel.IndependentFading(heldSteps);
        IFading fading = _channel.Fades(air, model, blockDelaySteps: null, VectorRandom.DeriveSeed(_seed, 0));
        var random = new SplitMix64(_seed);
        var block = new Block(
            new ulong[PackedBits.Words(_blockBits)],
            new float[link.Fades * model.Paths * model.Blocks],
            new VectorRandom(VectorRandom.DeriveSeed(_seed, 1))
        );
        for (int count = 0; count < SampledBits / _blockBits; count++)
        {
            random.Fill(block.Bits);
            fading.Fill(block.Fades);
            yield return block;
        }
    }

    private sealed record Block(ulong[] Bits, float[] Fades, VectorRandom Noise);
}
