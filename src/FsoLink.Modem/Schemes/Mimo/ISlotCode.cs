using System.Numerics;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Mimo;

/// <summary>
/// Turns each word of a few bits into a drive from -1 to 1 for each laser in a few time slots, and back. Immutable.
/// </summary>
[Experimental("FsoLinkInternal")]
public interface ISlotCode
{
    int Lasers { get; }

    int Bits { get; }

    int Slots { get; }

    /// <summary>2 if the second half of the slots is sent later, to meet other air.</summary>
    int Blocks => 1;

    /// <summary>Whether one block is enough to tell all words apart.</summary>
    bool IsReplicated => false;

    int SlotsPerDimension => 1;

    double PeakIntensity => 2;

    /// <summary>The mean of its dimmest laser, where that of all is one.</summary>
    double DimmestMeanIntensity => 1;

    /// <summary>
    /// How many levels, evenly from -1 to 1, a slot of its one laser can have. Null for any other code, which no
    /// equaliser can decide slot by slot.
    /// </summary>
    int? Levels => null;

    /// <summary>The variance of a word's drives, summed over lasers and dimensions.</summary>
    double Energy { get; }

    /// <summary>
    /// Null if the detector gives LLRs. Otherwise it gives this many values for each word, for a decoder that detects
    /// by itself.
    /// </summary>
    int? RawValues => null;

    /// <summary>The unit in which its bits reach the decoder.</summary>
    BitGroup BitGroup => RawValues is { } values ? new BitGroup(Bits, values) : BitGroup.Bit;

    /// <summary>Maps one tile. The bits are signs, +1 for 0, and the drive's row is slot x lasers + laser.</summary>
    void Map(ReadOnlySpan<Vector<float>> signs, Span<Vector<float>> drive);

    ISlotDetector CreateDetector();

    /// <summary>
    /// For pictures: whether its first four slots are a cycle of a subcarrier, and so a point with I and Q.
    /// </summary>
    bool HasQuadrature => false;
}

/// <summary>Each thread needs its own.</summary>
[Experimental("FsoLinkInternal")]
public interface ISlotDetector
{
    /// <summary>Words so far whose search was cut short.</summary>
    long SearchesBounded => 0;

    /// <summary>Detects one tile from its <see cref="Observation"/>, which it may overwrite.</summary>
    void Detect(Span<Vector<float>> observation, Span<Vector<float>> soft);
}

/// <summary>
/// All that the apertures say of one slot, however many they are: z = H' y and G = H' H, in units of the noise. A drive
/// x has the log-likelihood z'x - x'Gx / 2, so zeros are an erasure. These are its rows in a tile.
/// </summary>
internal static class Observation
{
    public const int Z1 = 0;
    public const int Z2 = 1;
    public const int G11 = 2;
    public const int G22 = 3;
    public const int G12 = 4;
    public const int G12Imaginary = 5;
    public const int RowsPerSlot = 6;

    public static Tiles For(ISlotCode code, int words) => new(code.Slots * RowsPerSlot, words);
}
