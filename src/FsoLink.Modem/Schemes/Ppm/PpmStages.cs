using System.Numerics;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ppm;

/// <summary>
/// Successive cancellation across lasers and across the bits of a PPM symbol: the first two stages of polarisation in
/// Wen et al., eqs. 6 and 7. Each stage's LLRs take the earlier stages as known, and the later ones as unknown.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class PpmStages(PpmCode code, int words)
{
    private const float LargestLlr = 64;

    private readonly Tiles _scores = new(code.Scores, words);
    private readonly Tiles _candidates = new(code.Slots, words);
    private readonly Tiles _positions = new(1, words);
    private int _stage;

    /// <summary>Starts at the first stage.</summary>
    public void Load(ReadOnlySpan<float> scores)
    {
        _scores.CopyFrom(scores);
        Rewind();
    }

    /// <summary>Forgets all decisions.</summary>
    internal void Rewind()
    {
        _positions.Values.Clear();
        _stage = 0;
        for (int tile = 0; tile < _scores.Count; tile++)
        {
            code.Marginal(_scores[tile], 0, _candidates[tile]);
        }
    }

    /// <summary>The present stage's LLR for each word. Words are a multiple of <see cref="Lanes.Widest"/>.</summary>
    public void Llrs(Span<float> llrs)
    {
        int count = code.Slots >> (_stage % code.BitsPerSymbol);
        for (int tile = 0; tile < _scores.Count; tile++)
        {
            Span<Vector<float>> candidates = _candidates[tile];
            Vector<float> zero = candidates[0];
            Vector<float> one = candidates[1];
            for (int i = 2; i < count; i += 2)
            {
                zero = SoftMath.Combine(zero, candidates[i], code.Exact);
                one = SoftMath.Combine(one, candidates[i + 1], code.Exact);
            }

            Lanes.Of(llrs)[tile] = SoftMath.Limit(zero - one, LargestLlr);
        }
    }

    /// <summary>Takes the present stage's bits as known, +1 for 0, and moves on.</summary>
    public void Decide(ReadOnlySpan<float> signs)
    {
        int bit = _stage % code.BitsPerSymbol;
        _stage++;
        for (int tile = 0; tile < _scores.Count && _stage < code.Bits; tile++)
        {
            Span<Vector<float>> candidates = _candidates[tile];
            Span<Vector<float>> scores = _scores[tile];
            Vector<int> isOne = Vector.LessThan(Lanes.Reading(signs)[tile], Vector<float>.Zero);
            ref Vector<float> position = ref _positions[tile][0];
            position += Vector.AsVectorSingle(isOne) & new Vector<float>(1 << bit);
            for (int i = 0; i < code.Slots >> (bit + 1); i++)
            {
                candidates[i] = Vector.ConditionalSelect(isOne, candidates[2 * i + 1], candidates[2 * i]);
            }

            // Once the first laser's pulse is known, the second's candidates follow from it.
            for (int slot = 0; _stage == code.BitsPerSymbol && slot < code.Slots; slot++)
            {
                candidates[slot] =
                    scores[code.Slots + slot]
                    - (scores[^1] & Vector.AsVectorSingle(Vector.Equals(position, new Vector<float>(slot))));
            }
        }
    }
}
