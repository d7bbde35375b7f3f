namespace FsoLink.Modem;

/// <summary>
/// A scheme of your own, with its own detector: a word of coded bits becomes light in some time slots, and what was
/// seen of those slots becomes LLRs. Framing, pilots, every code and every fidelity come with it. Several threads call
/// it at once, so it must keep no state.
/// </summary>
public interface IWordScheme
{
    /// <summary>Bits in a word, from 1 to 1024.</summary>
    int Bits { get; }

    /// <summary>Time slots in a word, from 1 to 1024.</summary>
    int Slots { get; }

    /// <summary>1 or 2.</summary>
    int Lasers => 1;

    /// <summary>The most light in any slot, up to 256. The mean over random words must be one.</summary>
    double PeakIntensity => 2;

    /// <summary>Turns one word into light.</summary>
    /// <param name="bits">A byte for each bit, 0 or 1.</param>
    /// <param name="light">Takes the intensities, at slot x <see cref="Lasers"/> + laser. It starts as zeros.</param>
    void Map(ReadOnlySpan<byte> bits, Span<float> light);

    /// <summary>Turns what was seen of one word into LLRs.</summary>
    /// <param name="slots">One for each of its slots.</param>
    /// <param name="llrs">Takes ln P(0)/P(1) of each bit.</param>
    void Detect(ReadOnlySpan<SlotObservation> slots, Span<float> llrs);
}
