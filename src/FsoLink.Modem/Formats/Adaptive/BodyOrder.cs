using FsoLink.Coding.Ldpc;
using FsoLink.Modem.Formats.Version1;

namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Where a body's symbols go. They are dealt over the frame in chunks, so that every segment meets every fade.
/// </summary>
internal readonly struct BodyOrder
{
    public const int ChunkSymbols = 16;

    private const ulong WhiteningSeed = 9;
    private const int WhiteningStarts = 128;

    private readonly int _chunks;
    private readonly int _stride;

    public BodyOrder(int bodyRuns)
    {
        _chunks = bodyRuns * AdaptiveFrame.RunSymbols / ChunkSymbols;

        // Steps of about the golden section leave the evenest gaps.
        _stride = _chunks * 21 / 55;
        while (_chunks > 0 && !AreCoprime(_stride, _chunks))
        {
            _stride++;
        }
    }

    public static Whitener Whitening { get; } = new(WhiteningSeed, 2 * Segment.MostCodeBits);

    /// <summary>It differs between frames and segments, so that repeated payloads make no repeated signal.</summary>
    public static int FirstWhiteningBit(int frameNumber, int segmentIndex) =>
        (frameNumber + 37 * segmentIndex) % WhiteningStarts * RateCompatibleCode.ColumnBits;

    /// <summary>
    /// The place in the body, in chunks, of the chunk after the one that is at this place. The first is at 0.
    /// </summary>
    public int After(int place) => place + _stride - (place + _stride >= _chunks ? _chunks : 0);

    private static bool AreCoprime(int first, int second) =>
        second == 0 ? first == 1 : AreCoprime(second, first % second);
}
