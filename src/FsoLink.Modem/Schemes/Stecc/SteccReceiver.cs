using System.Numerics;
using FsoLink.Coding;

namespace FsoLink.Modem.Schemes.Stecc;

/// <summary>
/// One pass of detector and inner decoder over a tile. A coded bit's row is codeword x 2k + laser x k + time slot.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SteccReceiver
{
    public const int MostBitsToTryAll = 16;

    // Iterations feed on their own output, which must not run away.
    private const float LargestLlr = 50;

    private readonly SteccCode _code;
    private readonly int _timeSlots;
    private readonly int _bits;
    private readonly int _pairs;
    private readonly SymbolPairDetector _detector;
    private readonly Vector<float>[] _priors;
    private readonly Vector<float>[] _channel;
    private readonly Vector<float>[] _slotPriors;
    private readonly Vector<float>[] _slotLlrs;
    private readonly Vector<float>[] _tables;
    private readonly Vector<float>[] _scratch;

    // For each word and time slot, which pair of symbols it sends.
    private readonly byte[] _pairsSent = [];

    internal SteccReceiver(SteccCode code)
    {
        _code = code;
        _timeSlots = code.TimeSlots;
        _bits = code.BitsPerSymbol;
        _pairs = 1 << (2 * code.BitsPerSymbol);
        _detector = new SymbolPairDetector(code.BitsPerSymbol, code.Exact);
        _priors = new Vector<float>[2 * code.Bits];
        _channel = new Vector<float>[2 * code.Bits];
        _slotPriors = new Vector<float>[2 * _bits];
        _slotLlrs = new Vector<float>[2 * _bits];
        bool triesAll = code.Detection == SteccDetection.MaximumLikelihood;
        _tables = new Vector<float>[_timeSlots * _pairs];
        _scratch = new Vector<float>[triesAll ? 1 << code.Bits : 2 * code.Trellis.States];
        if (triesAll)
        {
            _pairsSent =
            [
                .. Enumerable
                    .Range(0, _timeSlots << code.Bits)
                    .Select(index => PairSent(index / _timeSlots, index % _timeSlots)),
            ];
        }
    }

    /// <param name="values">What was observed.</param>
    /// <param name="outer">An outer decoder's LLRs of the word's bits.</param>
    /// <param name="feedback">The inner decoder's extrinsic LLRs from the pass before, which are replaced.</param>
    /// <param name="extrinsic">The word's LLRs, less <paramref name="outer"/>.</param>
    internal void Pass(
        ReadOnlySpan<Vector<float>> values,
        ReadOnlySpan<Vector<float>> outer,
        Span<Vector<float>> feedback,
        Span<Vector<float>> extrinsic
    )
    {
        AddOuter(feedback, outer, _priors);
        for (int time = 0; time < _timeSlots; time++)
        {
            Detect(time, values.Slice(time * SteccCode.ValuesPerSymbol, SteccCode.ValuesPerSymbol));
        }

        if (_code.Detection == SteccDetection.MaximumLikelihood)
        {
            TryAll(outer, extrinsic);
            return;
        }

        AddOuter(_channel, outer, _priors);
        for (int start = 0; start < _priors.Length; start += 2 * _timeSlots)
        {
            _code.Trellis.Extrinsic(_priors.AsSpan(start), _code.Exact, _scratch, feedback[start..]);
            for (int i = 0; i < 2 * _timeSlots; i++)
            {
                feedback[start + i] = SoftMath.Limit(feedback[start + i], LargestLlr);
            }

            for (int time = 0; time < _timeSlots; time++)
            {
                extrinsic[start / 2 + time] = _channel[start + time] + feedback[start + time];
            }
        }
    }

    private byte PairSent(int word, int time)
    {
        uint pair = 0;
        for (int bit = 0; bit < _bits; bit++)
        {
            uint message = (uint)(word >> (bit * _timeSlots)) & ((1u << _timeSlots) - 1);
            uint codeword = _code.Inner.Encode(message);
            pair |= (codeword >> time & 1) << bit;
            pair |= (codeword >> (_timeSlots + time) & 1) << (_bits + bit);
        }

        return (byte)pair;
    }

    private void AddOuter(
        ReadOnlySpan<Vector<float>> coded,
        ReadOnlySpan<Vector<float>> outer,
        Span<Vector<float>> sums
    )
    {
        coded.CopyTo(sums);
        for (int codeword = 0; codeword < _bits; codeword++)
        {
            for (int time = 0; time < _timeSlots; time++)
            {
                sums[2 * codeword * _timeSlots + time] += outer[codeword * _timeSlots + time];
            }
        }
    }

    private int Row(int time, int bitOfPair) =>
        (bitOfPair < _bits ? 2 * bitOfPair : 2 * (bitOfPair - _bits) + 1) * _timeSlots + time;

    private void Detect(int time, ReadOnlySpan<Vector<float>> values)
    {
        for (int bit = 0; bit < _slotPriors.Length; bit++)
        {
            _slotPriors[bit] = _priors[Row(time, bit)];
        }

        Span<Vector<float>> table = _tables.AsSpan(time * _pairs, _pairs);
        if (_code.Detection == SteccDetection.Mmse)
        {
            _detector.Cancel(values, _slotPriors, _slotLlrs);
        }
        else
        {
            _detector.Tabulate(values, _slotPriors, table);
        }

        if (_code.Detection == SteccDetection.Map)
        {
            SoftMath.BitLlrs(table, _code.Exact, _slotLlrs);
        }

        for (int bit = 0; bit < _slotLlrs.Length; bit++)
        {
            _channel[Row(time, bit)] = SoftMath.Limit(_slotLlrs[bit] - _slotPriors[bit], LargestLlr);
        }
    }

    // Max-log LLRs, whose signs are the likeliest word.
    private void TryAll(ReadOnlySpan<Vector<float>> outer, Span<Vector<float>> extrinsic)
    {
        ReadOnlySpan<Vector<float>> tables = _tables;
        for (int word = 0; word < _scratch.Length; word++)
        {
            Vector<float> sum = default;
            int start = 0;
            foreach (byte pair in _pairsSent.AsSpan(word * _timeSlots, _timeSlots))
            {
                sum += tables[start + pair];
                start += _pairs;
            }

            _scratch[word] = sum;
        }

        SoftMath.BitLlrs(_scratch, exact: false, extrinsic);
        for (int bit = 0; bit < outer.Length; bit++)
        {
            extrinsic[bit] -= outer[bit];
        }
    }
}
