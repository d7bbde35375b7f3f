using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Coding;
using FsoLink.Modem.Schemes.Mimo;

namespace FsoLink.Modem.Schemes.Codebook;

/// <summary>Runs a user's scheme, a word at a time, where the built-in ones take a vector of words.</summary>
[Experimental("FsoLinkInternal")]
public sealed class WordSchemeCode : ISlotCode
{
    internal const int MostBits = 1024;
    internal const int MostSlots = 1024;
    internal const int MostPeakIntensity = 256;

    // All words are tried if there are no more than this, and otherwise so many random ones.
    private const int SampledWords = 4096;

    // Any more says no more, and could overflow a decoder's sums.
    private const float LargestLlr = 1e6f;

    private readonly IWordScheme _scheme;
    private readonly float _drivePerLight;

    public WordSchemeCode(IWordScheme scheme)
    {
        _scheme = scheme;
        Bits = scheme.Bits;
        Slots = scheme.Slots;
        Lasers = scheme.Lasers;
        PeakIntensity = CodebookCode.FullSwingFor(scheme.PeakIntensity);
        _drivePerLight = (float)(2 / PeakIntensity);
        Energy = SampleWords(scheme)
            .Average(word => word.Light.Sum(light => Math.Pow(_drivePerLight * (light - 1), 2)));
        IEnumerable<double> lights = SampleWords(scheme).SelectMany(word => word.Light, (_, light) => (double)light);
        DimmestMeanIntensity = Lasers == 1 ? 1 : CodebookCode.DimmestMeanOf([.. lights], Lasers);
    }

    public int Bits { get; }

    public int Slots { get; }

    public int Lasers { get; }

    public double PeakIntensity { get; }

    public double DimmestMeanIntensity { get; }

    public double Energy { get; }

    /// <summary>Null if its sizes are in range.</summary>
    public static string? SizeFault(IWordScheme scheme) =>
        scheme
            is {
                Bits: >= 1 and <= MostBits,
                Slots: >= 1 and <= MostSlots,
                Lasers: 1 or 2,
                PeakIntensity: >= 1 and <= MostPeakIntensity
            }
            ? null
            : $"A scheme has 1 to {MostBits} bits, 1 to {MostSlots} slots, 1 or 2 lasers, "
                + $"and a peak of 1 to {MostPeakIntensity} times its mean.";

    /// <summary>Words that stand for all of a scheme's, the same ones every time.</summary>
    public static IEnumerable<(byte[] Bits, float[] Light)> SampleWords(IWordScheme scheme)
    {
        bool triesAll = scheme.Bits <= BitOperations.Log2(SampledWords);
        var random = new SplitMix64(0);
        var packed = new ulong[PackedBits.Words(scheme.Bits)];
        for (int word = 0; word < (triesAll ? 1 << scheme.Bits : SampledWords); word++)
        {
            random.Fill(packed);
            packed[0] = triesAll ? (ulong)word : packed[0];
            byte[] bits = [.. Enumerable.Range(0, scheme.Bits).Select(bit => (byte)PackedBits.Read(packed, bit, 1))];
            var light = new float[scheme.Slots * scheme.Lasers];
            scheme.Map(bits, light);
            yield return (bits, light);
        }
    }

    /// <summary>
    /// What a receiver would see of one slot, were each laser's light to arrive alone and with no noise.
    /// </summary>
    public static SlotObservation CleanObservation(ReadOnlySpan<float> light, float precision) =>
        light is [var first, var second]
            ? new(precision * first, precision * second, precision, precision, 0)
            : new(light[0], 1 / precision);

    public void Map(ReadOnlySpan<Vector<float>> signs, Span<Vector<float>> drive)
    {
        Span<byte> bits = stackalloc byte[Bits];
        Span<float> light = stackalloc float[Slots * Lasers];
        Span<float> drives = MemoryMarshal.Cast<Vector<float>, float>(drive);
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            for (int bit = 0; bit < Bits; bit++)
            {
                bits[bit] = float.IsNegative(signs[bit][lane]) ? (byte)1 : (byte)0;
            }

            light.Clear();
            _scheme.Map(bits, light);
            for (int row = 0; row < light.Length; row++)
            {
                // The laser's limit was checked against the full swing, so nothing may pass it. NaN becomes dark.
                float level = light[row] > 0 ? Math.Min(2, _drivePerLight * light[row]) : 0;
                drives[row * Vector<float>.Count + lane] = level - 1;
            }
        }
    }

    public ISlotDetector CreateDetector() => new Detector(this);

    private sealed class Detector(WordSchemeCode code) : ISlotDetector
    {
        private readonly SlotObservation[] _slots = new SlotObservation[code.Slots];
        private readonly float[] _llrs = new float[code.Bits];

        public void Detect(Span<Vector<float>> observation, Span<Vector<float>> soft)
        {
            Span<float> llrs = MemoryMarshal.Cast<Vector<float>, float>(soft);
            for (int lane = 0; lane < Vector<float>.Count; lane++)
            {
                for (int slot = 0; slot < _slots.Length; slot++)
                {
                    _slots[slot] = InLight(
                        observation.Slice(slot * Observation.RowsPerSlot, Observation.RowsPerSlot),
                        lane
                    );
                }

                code._scheme.Detect(_slots, _llrs);
                for (int bit = 0; bit < _llrs.Length; bit++)
                {
                    float llr = float.IsNaN(_llrs[bit]) ? 0 : Math.Clamp(_llrs[bit], -LargestLlr, LargestLlr);
                    llrs[bit * Vector<float>.Count + lane] = llr;
                }
            }
        }

        // The drive is a x light - 1, so z becomes a (z + G 1) and G becomes a^2 G.
        private SlotObservation InLight(ReadOnlySpan<Vector<float>> rows, int lane)
        {
            float scale = code._drivePerLight;
            bool hasSecond = code.Lasers > 1;
            float g11 = rows[Observation.G11][lane];
            float g22 = hasSecond ? rows[Observation.G22][lane] : 0;
            float g12 = hasSecond ? rows[Observation.G12][lane] : 0;
            float z1 = rows[Observation.Z1][lane] + g11 + g12;
            float z2 = hasSecond ? rows[Observation.Z2][lane] + g22 + g12 : 0;
            return new(scale * z1, scale * z2, scale * scale * g11, scale * scale * g22, scale * scale * g12);
        }
    }
}
