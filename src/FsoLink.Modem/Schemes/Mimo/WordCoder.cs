using System.Numerics;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>
/// Cuts a body into a slot code's words, and maps them. What the body does not fill of the last is padding.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class WordMapper
{
    private const ulong PaddingSeed = 5;

    private readonly ISlotCode _code;
    private readonly int _bodyBits;
    private readonly float[] _signs;
    private readonly Tiles _tiles;

    internal WordMapper(ISlotCode code, int bodyBits)
    {
        int words = WordsFor(code, bodyBits);
        _code = code;
        _bodyBits = bodyBits;
        _signs = new float[words * code.Bits];
        _tiles = new Tiles(code.Bits, words);
        Drive = new Tiles(code.Slots * code.Lasers, words);
        Antipodal.FromBits([new SplitMix64(PaddingSeed).Next()], 1, _signs.AsSpan(bodyBits));
    }

    internal Tiles Drive { get; }

    public static int WordsFor(ISlotCode code, int bodyBits) => (bodyBits + code.Bits - 1) / code.Bits;

    internal void Map(ReadOnlySpan<ulong> body)
    {
        Antipodal.FromBits(body, 1, _signs.AsSpan(0, _bodyBits));
        _tiles.CopyFrom(_signs);
        for (int tile = 0; tile < _tiles.Count; tile++)
        {
            _code.Map(_tiles[tile], Drive[tile]);
        }
    }
}

/// <summary>Gives a body's soft values, one word after another, with LLRs held to a limit.</summary>
internal sealed class WordDetector(ISlotCode code, int words, float llrLimit)
{
    // Raw values are only kept finite.
    private const float LargestRawValue = 1e25f;

    private readonly ISlotDetector _detector = code.CreateDetector();
    private readonly Tiles _soft = new(code.RawValues ?? code.Bits, words);
    private readonly float[] _byWord = new float[(code.RawValues ?? code.Bits) * words];

    public long SearchesBounded => _detector.SearchesBounded;

    public Span<float> Detect(Tiles observation)
    {
        float limit = code.RawValues is null ? llrLimit : LargestRawValue;
        for (int tile = 0; tile < _soft.Count; tile++)
        {
            _detector.Detect(observation[tile], _soft[tile]);
            foreach (ref Vector<float> value in _soft[tile])
            {
                value = SoftMath.Limit(value, limit);
            }
        }

        _soft.CopyTo(_byWord);
        return _byWord;
    }
}
