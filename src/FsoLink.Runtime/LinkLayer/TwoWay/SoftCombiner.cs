using System.Numerics.Tensors;
using FsoLink.Modem.Formats.Adaptive;

namespace FsoLink.Runtime.LinkLayer.TwoWay;

/// <summary>
/// Keeps the LLRs of segments that failed, and adds each further try to them (Chase combining). The tries may be in
/// different modes, since a shorter codeword is the start of a longer one.
/// </summary>
internal sealed class SoftCombiner
{
    // Eight of the fullest frames. When more have failed, the later ones are not kept.
    private const int Capacity = 256;

    private readonly SegmentDecoder _decoder = new();
    private readonly float[] _llrs = new float[Capacity * Segment.MostCodeBits];
    private readonly long[] _numbers = new long[Capacity];

    // The mode of each one's longest try.
    private readonly AdaptiveMode[] _modes = new AdaptiveMode[Capacity];
    private readonly byte[] _payload = new byte[Segment.Bytes];

    private int _failures;

    public SoftCombiner() => Reset();

    public void Reset() => Array.Fill(_numbers, -1);

    /// <summary>How many sums have not decoded since the last call.</summary>
    public int TakeFailures() => Interlocked.Exchange(ref _failures, 0);

    /// <summary>
    /// Adds a try that failed by itself. Returns the payload if the sum decodes, and otherwise nothing.
    /// </summary>
    /// <param name="number">The segment's full number.</param>
    /// <param name="llrs">Of this try.</param>
    /// <param name="mode">Likewise.</param>
    /// <param name="session">The sender's.</param>
    /// <param name="receiver">Says which segments are still wanted.</param>
    public ReadOnlySpan<byte> Add(
        long number,
        ReadOnlySpan<float> llrs,
        AdaptiveMode mode,
        int session,
        ArqReceiver receiver
    )
    {
        int place = Array.IndexOf(_numbers, number);
        if (place < 0)
        {
            Keep(number, llrs, mode, receiver);
            return [];
        }

        Span<float> sum = Room(place);
        int common = Math.Min(llrs.Length, _modes[place].SegmentBits);
        TensorPrimitives.Add(sum[..common], llrs[..common], sum);
        llrs[common..].CopyTo(sum[common..]);
        AdaptiveMode longest = _modes[place] = llrs.Length > common ? mode : _modes[place];
        bool holds = _decoder.TryDecode(sum[..longest.SegmentBits], longest, session, (ushort)number, _payload);
        _failures += holds ? 0 : 1;
        return holds ? _payload : [];
    }

    private void Keep(long number, ReadOnlySpan<float> llrs, AdaptiveMode mode, ArqReceiver receiver)
    {
        for (int place = 0; place < Capacity; place++)
        {
            if (receiver.Wanted((ushort)_numbers[place]) != _numbers[place])
            {
                _numbers[place] = number;
                _modes[place] = mode;
                llrs.CopyTo(Room(place));
                return;
            }
        }
    }

    private Span<float> Room(int place) => _llrs.AsSpan(place * Segment.MostCodeBits, Segment.MostCodeBits);
}
