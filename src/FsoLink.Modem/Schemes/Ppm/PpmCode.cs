using System.Numerics;
using FsoLink.Coding;
using FsoLink.Modem.Schemes.Mimo;

namespace FsoLink.Modem.Schemes.Ppm;

/// <summary>
/// Pulse-position modulation: each laser lights the one slot that its own bits number, lowest bit first.
/// </summary>
/// <param name="Lasers">1 or 2.</param>
/// <param name="BitsPerSymbol">For each laser.</param>
/// <param name="Exact">Whether LLRs sum over all positions, or take the best.</param>
/// <param name="IsMultistage">Whether the detector leaves the LLRs to <see cref="PpmStages"/>.</param>
[Experimental("FsoLinkInternal")]
public sealed record PpmCode(int Lasers, int BitsPerSymbol, bool Exact, bool IsMultistage) : ISlotCode
{
    public int Bits => Lasers * BitsPerSymbol;

    public int Slots => 1 << BitsPerSymbol;

    public double PeakIntensity => Slots;

    public int? Levels => Lasers == 1 ? 2 : null;

    public double Energy => Lasers * 4.0 * (Slots - 1) / Slots;

    public int? RawValues => IsMultistage ? Scores : null;

    /// <summary>
    /// A word's scores are each laser's log-likelihood of each slot, then what two pulses in one slot lose. Lasers
    /// interfere only there, so these give the likelihood of every pair.
    /// </summary>
    public int Scores => Lasers * Slots + 1;

    public void Map(ReadOnlySpan<Vector<float>> signs, Span<Vector<float>> drive)
    {
        for (int laser = 0; laser < Lasers; laser++)
        {
            Vector<float> position = default;
            for (int bit = 0; bit < BitsPerSymbol; bit++)
            {
                position += (Vector<float>.One - signs[laser * BitsPerSymbol + bit]) * ((1 << bit) / 2f);
            }

            for (int slot = 0; slot < Slots; slot++)
            {
                drive[slot * Lasers + laser] = Vector.ConditionalSelect(
                    Vector.Equals(position, new Vector<float>(slot)),
                    Vector<float>.One,
                    -Vector<float>.One
                );
            }
        }
    }

    public ISlotDetector CreateDetector() => new Detector(this);

    /// <summary>
    /// The log-likelihood of each position of one laser, wherever the other's pulse is (Wen et al., eq. 6).
    /// </summary>
    internal void Marginal(ReadOnlySpan<Vector<float>> scores, int laser, Span<Vector<float>> table)
    {
        ReadOnlySpan<Vector<float>> own = scores.Slice(laser * Slots, Slots);
        if (Lasers == 1)
        {
            own.CopyTo(table);
            return;
        }

        ReadOnlySpan<Vector<float>> other = scores.Slice((1 - laser) * Slots, Slots);
        Vector<float> earlier = new(SoftMath.Impossible);
        Vector<float> later = earlier;
        for (int slot = 0; slot < own.Length; slot++)
        {
            table[slot] = SoftMath.Combine(earlier, other[slot] - scores[^1], Exact);
            earlier = SoftMath.Combine(earlier, other[slot], Exact);
        }

        for (int slot = own.Length - 1; slot >= 0; slot--)
        {
            table[slot] = own[slot] + SoftMath.Combine(table[slot], later, Exact);
            later = SoftMath.Combine(later, other[slot], Exact);
        }
    }

    private sealed class Detector(PpmCode code) : ISlotDetector
    {
        private readonly Vector<float>[] _scores = new Vector<float>[code.Scores];
        private readonly Vector<float>[] _table = new Vector<float>[code.Slots];

        public void Detect(Span<Vector<float>> observation, Span<Vector<float>> soft)
        {
            Span<Vector<float>> scores = code.IsMultistage ? soft : _scores;
            Vector<float> overlap = default;
            for (int slot = 0; slot < code.Slots; slot++)
            {
                Span<Vector<float>> rows = observation[(slot * Observation.RowsPerSlot)..];
                overlap += rows[Observation.G12];
                for (int laser = 0; laser < code.Lasers; laser++)
                {
                    scores[laser * code.Slots + slot] = (rows[Observation.Z1 + laser] + rows[Observation.G12]) * 2;
                }
            }

            scores[^1] = overlap * (4f / code.Slots);
            for (int laser = 0; !code.IsMultistage && laser < code.Lasers; laser++)
            {
                code.Marginal(scores, laser, _table);
                SoftMath.BitLlrs(_table, code.Exact, soft[(laser * code.BitsPerSymbol)..]);
            }
        }
    }
}
