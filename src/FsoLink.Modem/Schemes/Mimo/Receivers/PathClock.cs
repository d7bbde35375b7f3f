using FsoLink.Modem.Estimation;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Finds the clock's rate from each path's own timing. Both lasers send the sync header, so when they are apart and
/// fade, its timing swings between them, and a loop would take that for drift. One path's timing does not swing.
/// </summary>
internal sealed class PathClock(SlotScheme scheme, int streams)
{
    // The median of so many rates is immune to lost samples and to a path in a fade.
    private const int MostRates = 63;
    private const int LeastRates = 3;

    // Crystals differ by less than this.
    private const double MaxRate = 1e-3;

    private readonly SamplePosition?[] _arrivals = new SamplePosition?[streams * scheme.Code.Lasers];
    private readonly double[] _rates = new double[MostRates];
    private long _count;

    /// <summary>
    /// Takes in the responses that were fitted to this frame, and steers the clock if the channel moves.
    /// </summary>
    public void Follow(in FoundFrame frame, PathResponses responses)
    {
        bool isFading = false;
        for (int path = 0; path < _arrivals.Length; path++)
        {
            (int stream, int laser) = Math.DivRem(path, scheme.Code.Lasers);
            bool isClear =
                Math.Pow(responses.Gain(stream, laser), 2) > PathResponses.LeastSnr * responses.NoiseVariance(stream);
            isFading |= !responses.Holds(stream);
            if (isClear && !responses.Holds(stream))
            {
                double delaySamples = responses.DelaySlots(stream, laser) * scheme.SyncHeader.SamplesPerSymbol;
                Add(path, frame.Clock.Position + (frame.SkewSamples[stream] + delaySamples));
            }
        }

        if (isFading && _count >= LeastRates)
        {
            Span<double> sorted = stackalloc double[(int)Math.Min(_count, MostRates)];
            _rates.AsSpan(0, sorted.Length).CopyTo(sorted);
            sorted.Sort();
            frame.Clock.Rate = sorted[sorted.Length / 2];
        }
    }

    private void Add(int path, SamplePosition arrival)
    {
        if (_arrivals[path] is { } last)
        {
            double frames = (arrival - last) / scheme.FrameSamples;
            double rate = frames / Math.Round(frames) - 1;
            if (Math.Abs(rate) < MaxRate)
            {
                _rates[_count % MostRates] = rate;
                _count++;
            }
        }

        _arrivals[path] = arrival;
    }
}
