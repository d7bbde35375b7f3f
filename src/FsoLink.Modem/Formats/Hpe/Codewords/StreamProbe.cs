using System.Numerics;
using FsoLink.Coding.Scppm;

namespace FsoLink.Modem.Formats.Hpe.Codewords;

/// <summary>
/// Finds out what only a codeword's content can tell: the interleaver's phase, where the markers leave that open, and
/// whether this is the test payload and at which number. It decodes on the receiver's thread, but only until it knows.
/// </summary>
internal sealed class StreamProbe(HpeLayout layout, int mostIterations, Deinterleaver deinterleaver)
{
    private const double LeastSignificance = 8;
    private const int LongestPause = 32;

    private readonly ScppmDecoder _decoder = new(layout.Code, mostIterations);
    private readonly byte[] _block = new byte[layout.Code.BlockBytes];
    private readonly byte[] _symbols = new byte[layout.Code.Symbols];

    // A marker comes every S symbols, so the commutator is then at a multiple of this.
    private readonly int _phaseStep = (int)BigInteger.GreatestCommonDivisor(layout.Rows, layout.Code.Symbols);

    private bool _isKnownData;
    private bool _hasTriedWhole;
    private int _pause;
    private int _pauseLeft;

    public void Forget()
    {
        _isKnownData = false;
        _hasTriedWhole = false;
        _pause = 0;
        _pauseLeft = 0;
    }

    /// <summary>Looks at the codeword that is complete, and may change the phase.</summary>
    /// <param name="number">What it has been counted as.</param>
    /// <param name="isWhole">Whether none of its blocks went unseen.</param>
    /// <param name="softValues">The codeword, at the phase that was settled on.</param>
    /// <returns>Its own number, if it is the test payload.</returns>
    public long? Identify(long number, bool isWhole, out ReadOnlySpan<float> softValues)
    {
        softValues = deinterleaver.Gather();
        if (_isKnownData)
        {
            return null;
        }

        if (IsTest(number, softValues))
        {
            _pause = _pauseLeft = 0;
            return number;
        }

        bool isFirstWhole = isWhole && !_hasTriedWhole;
        _hasTriedWhole |= isWhole;
        if (_pauseLeft-- > 0 && !isFirstWhole)
        {
            return null;
        }

        // A link that is too weak must not cost a second decoding of every codeword.
        _pauseLeft = _pause = Math.Min(LongestPause, 2 * _pause + 1);
        bool decodes = TryPhases(out long? testNumber);
        _isKnownData = decodes && testNumber is null && isWhole;
        softValues = deinterleaver.Gather();
        return testNumber;
    }

    // A phase that is nearly right may decode too, so the one whose codeword fits best is taken.
    private bool TryPhases(out long? testNumber)
    {
        int firstPhase = deinterleaver.Phase;
        int bestPhase = firstPhase;
        double bestFit = double.NegativeInfinity;
        testNumber = null;
        for (int turn = 0; turn < layout.Rows; turn += _phaseStep)
        {
            deinterleaver.Phase = (firstPhase + turn) % layout.Rows;
            ReadOnlySpan<float> softValues = deinterleaver.Gather();
            if (_decoder.Decode(softValues, _block) && Fit(softValues) is var fit && fit > bestFit)
            {
                (bestPhase, bestFit) = (deinterleaver.Phase, fit);
                testNumber = TestBlock.NumberOf(layout.Code, _block);
            }
        }

        deinterleaver.Phase = bestPhase;
        return double.IsFinite(bestFit);
    }

    private double Fit(ReadOnlySpan<float> softValues)
    {
        layout.Code.Encode(_block, _symbols);
        double nats = 0;
        for (int symbol = 0; symbol < _symbols.Length; symbol++)
        {
            nats += softValues[symbol * layout.Order + _symbols[symbol]];
        }

        return nats;
    }

    // Compares each slot that the test payload would light with another. This works far below the code's threshold.
    private bool IsTest(long number, ReadOnlySpan<float> softValues)
    {
        TestBlock.Fill(layout.Code, number, _block);
        layout.Code.Encode(_block, _symbols);
        double sum = 0;
        double squares = 0;
        for (int symbol = 0; symbol < _symbols.Length; symbol++)
        {
            int lit = symbol * layout.Order + _symbols[symbol];
            double excess = softValues[lit] - softValues[lit ^ layout.Order / 2];
            sum += excess;
            squares += excess * excess;
        }

        return sum > LeastSignificance * Math.Sqrt(squares);
    }
}
