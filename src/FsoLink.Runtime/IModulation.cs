namespace FsoLink.Runtime;

/// <summary>
/// A modulation of your own: which light each word of a few bits becomes, over a few time slots. Framing, pilots,
/// maximum-likelihood detection, every code and every fidelity come with it. See <see
/// cref="LinkProfile.WithModulation"/>.
/// </summary>
public interface IModulation
{
    /// <summary>Bits in a word, from 1 to 8.</summary>
    int Bits { get; }

    /// <summary>Time slots in a word, from 1 to 64.</summary>
    int Slots { get; }

    /// <summary>1 or 2.</summary>
    int Lasers => 1;

    /// <summary>
    /// Writes a word's light, at slot x <see cref="Lasers"/> + laser. It starts as zeros, and any scale will do.
    /// </summary>
    /// <param name="word">From 0 to 2^<see cref="Bits"/> - 1. Its lowest bit is sent first.</param>
    /// <param name="light">Intensities, which cannot be negative.</param>
    void Map(int word, Span<double> light);
}
