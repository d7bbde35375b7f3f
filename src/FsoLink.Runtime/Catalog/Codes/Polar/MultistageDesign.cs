using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Coding.Polar.Construction;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Schemes.Ppm;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog.Schemes.SpaceTime;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.Codes.Polar;

/// <summary>The space-time polar code: which of the positions of all its stages carry data.</summary>
[Experimental("FsoLinkInternal")]
public sealed class MultistageDesign : ICodeDesign
{
    private const int SampledWords = 4096;

    // SC at these lengths works about this many standard errors of the information below capacity.
    private const double BackOffSigmas = 6;

    private readonly CodeContext _context;
    private readonly PpmCode _words;
    private readonly PolarDesign _polar;

    internal MultistageDesign(CodeContext context, PpmCode words)
    {
        _context = context;
        _words = words;
        _polar = new PolarDesign(context, words.Bits);
        context.Profile.Require(
            PolarKeys.Construction,
            _polar.Construction is not ("ga" or "bhattacharyya"),
            $"pw, stpo, file or monte-carlo when {SpaceTimeKeys.Kind.Key} is polar"
        );
    }

    public int Length => _polar.Length;

    public int MessageBits => _polar.MessageBits;

    public int CodeBits => _polar.CodeBits;

    public string Description => $"{_polar.Description}, in {_words.Bits} stages";

    private int InformationBits => MessageBits + (int)_polar.Crc;

    public IBlockCode Build(CancellationToken cancellation) =>
        new MultistagePolarCode(
            _words,
            Length,
            _polar.StoredPositions()
                ?? (_polar.Construction == "monte-carlo" ? ByMonteCarlo(cancellation) : ByInformation(cancellation)),
            _polar.Crc,
            _context.Profile.Get(PolarKeys.Systematic),
            _polar.Decoding
        );

    public string Store(IBlockCode code) => _polar.ToHexMask(((MultistagePolarCode)code).InformationPositions);

    public LinkProfile Pin(LinkProfile profile) => _polar.Pin(profile).With(CodeKeys.N, Length);

    // The weights rank positions within a stage. Stages share the bits by their information, at the SNR where it just
    // suffices.
    private int[] ByInformation(CancellationToken cancellation)
    {
        double lowDb = -60;
        double highDb = 40;
        for (int step = 0; step < 11; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            double middleDb = (lowDb + highDb) / 2;
            (lowDb, highDb) = Capacities(middleDb).Sum() < InformationBits ? (middleDb, highDb) : (lowDb, middleDb);
        }

        double[] capacities = Capacities(highDb);
        var counts = new int[capacities.Length];
        for (int bit = 0; bit < InformationBits; bit++)
        {
            counts[
                Enumerable
                    .Range(0, counts.Length)
                    .Where(stage => counts[stage] < Length)
                    .MaxBy(stage => capacities[stage] - counts[stage])
            ]++;
        }

        int[] order = _polar.Order(cancellation);
        return [.. counts.SelectMany((count, stage) => order[^count..].Select(position => stage * Length + position))];
    }

    private double[] Capacities(double snrDb) =>
        [
            .. ZeroWords(snrDb, SampledWords)()
                .Select(llrs =>
                {
                    double information = Math.Clamp(1 - llrs.Average(llr => Math.Log2(1 + Math.Exp(-llr))), 0, 1);
                    return Length
                        * Math.Max(
                            0,
                            information - BackOffSigmas * Math.Sqrt(information * (1 - information) / Length)
                        );
                }),
        ];

    private int[] ByMonteCarlo(CancellationToken cancellation)
    {
        BitChannelSurvey[] surveys = [.. Enumerable.Range(0, _words.Bits).Select(_ => new BitChannelSurvey(Length))];
        Func<float[][]> draw = ZeroWords(_polar.DesignSnrDb, Length * BitChannelSurvey.TrialsPerBatch);
        while (surveys[0].Trials < _context.Profile.Get(PolarKeys.Trials))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach ((BitChannelSurvey survey, float[] llrs) in surveys.Zip(draw()))
            {
                survey.Add(llrs);
            }
        }

        return ReliabilityOrder.Rising(CodeBits, position => surveys[position / Length].Reliability(position % Length))[
            ^InformationBits..
        ];
    }

    // Each stage's LLRs with the earlier stages right, turned as if all bits had been 0.
    private Func<float[][]> ZeroWords(double snrDb, int words)
    {
        ISymbolLink link = _context.Symbols.CreateLink(words * _words.Bits);
        IFading fading = _context.Channel.IndependentFades(_context.Symbols, PolarDesign.ConstructionSeed);
        var noise = new VectorRandom(ulong.MaxValue);
        var random = new SplitMix64(PolarDesign.ConstructionSeed);
        var stages = new PpmStages(_words, words);
        ulong[] bits = new ulong[PackedBits.Words(words * _words.Bits)];
        float[] signs = new float[words];
        float[] fades = new float[link.Fades * _context.Symbols.Paths];
        float[] scores = new float[words * _words.Scores];
        float[][] llrs = [.. Enumerable.Range(0, _words.Bits).Select(_ => new float[words])];
        return () =>
        {
            random.Fill(bits);
            fading.Fill(fades);
            link.Transmit(bits, fades, Math.Pow(10, snrDb / 10), noise, scores);
            stages.Load(scores);
            for (int stage = 0; stage < llrs.Length; stage++)
            {
                for (int word = 0; word < words; word++)
                {
                    signs[word] = PackedBits.Get(bits, word * llrs.Length + stage) ? -1 : 1;
                }

                stages.Llrs(llrs[stage]);
                TensorPrimitives.Multiply(llrs[stage], signs, llrs[stage]);
                stages.Decide(signs);
            }

            return llrs;
        };
    }
}
