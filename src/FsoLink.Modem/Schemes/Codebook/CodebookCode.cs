using System.Numerics;
using FsoLink.Coding;
using FsoLink.Modem.Schemes.Mimo;

namespace FsoLink.Modem.Schemes.Codebook;

/// <summary>Any table of words, detected by trying them all.</summary>
[Experimental("FsoLinkInternal")]
public sealed class CodebookCode : ISlotCode
{
    private const double RoundingSlack = 1e-9;

    // For each word, its drive at slot x lasers + laser.
    private readonly float[][] _drives;
    private readonly bool _exact;

    /// <param name="light">Each word's intensities, at any scale. Their mean becomes one.</param>
    /// <param name="lasers">1 or 2.</param>
    /// <param name="exact">Whether LLRs sum over all words, or take the best.</param>
    public CodebookCode(double[][] light, int lasers, bool exact)
    {
        double mean = light.Average(word => word.Average());
        PeakIntensity = FullSwingFor(light.Max(word => word.Max()) / mean);
        DimmestMeanIntensity = DimmestMeanOf([.. light.SelectMany(word => word)], lasers);
        _drives = Array.ConvertAll(light, word =>
            Array.ConvertAll(word, intensity => (float)(2 * intensity / mean / PeakIntensity - 1))
        );
        Lasers = lasers;
        Bits = BitOperations.Log2((uint)light.Length);
        Slots = light[0].Length / lasers;
        _exact = exact;
        Energy =
            light[0].Length
            * _drives.Average(word => word.Average(drive => Math.Pow(drive - (2 / PeakIntensity - 1), 2)));
    }

    public int Lasers { get; }

    public int Bits { get; }

    public int Slots { get; }

    public double PeakIntensity { get; }

    public double DimmestMeanIntensity { get; }

    public double Energy { get; }

    /// <summary>
    /// A frame makes up for its bright pilots with whole dark slots, so the full swing is a power of two times the
    /// mean.
    /// </summary>
    internal static double FullSwingFor(double peakOverMean) =>
        Math.Max(2, BitOperations.RoundUpToPowerOf2((uint)Math.Ceiling(peakOverMean - RoundingSlack)));

    /// <param name="light">Intensities at slot x lasers + laser, at any scale.</param>
    /// <param name="lasers">1 or 2.</param>
    internal static double DimmestMeanOf(double[] light, int lasers)
    {
        double MeanOf(int laser) => light.Where((_, row) => row % lasers == laser).Average();
        return light.Sum() > 0 ? Enumerable.Range(0, lasers).Min(MeanOf) / light.Average() : 0;
    }

    public void Map(ReadOnlySpan<Vector<float>> signs, Span<Vector<float>> drive)
    {
        Vector<int> words = default;
        for (int bit = 0; bit < Bits; bit++)
        {
            words |= Vector.AsVectorInt32(signs[bit]) >>> 31 << bit;
        }

        for (int word = 0; word < _drives.Length; word++)
        {
            Vector<int> isThis = Vector.Equals(words, new Vector<int>(word));
            for (int row = 0; row < _drives[word].Length; row++)
            {
                drive[row] = Vector.ConditionalSelect(isThis, new Vector<float>(_drives[word][row]), drive[row]);
            }
        }
    }

    public ISlotDetector CreateDetector() => new Detector(this);

    private sealed class Detector(CodebookCode code) : ISlotDetector
    {
        private readonly Vector<float>[] _table = new Vector<float>[code._drives.Length];

        public void Detect(Span<Vector<float>> observation, Span<Vector<float>> soft)
        {
            for (int word = 0; word < _table.Length; word++)
            {
                Vector<float> likelihood = default;
                for (int slot = 0; slot < code.Slots; slot++)
                {
                    ReadOnlySpan<Vector<float>> rows = observation.Slice(
                        slot * Observation.RowsPerSlot,
                        Observation.RowsPerSlot
                    );
                    float first = code._drives[word][slot * code.Lasers];
                    float second = code.Lasers > 1 ? code._drives[word][2 * slot + 1] : 0;
                    likelihood +=
                        (rows[Observation.Z1] - rows[Observation.G11] * (first / 2) - rows[Observation.G12] * second)
                            * first
                        + (rows[Observation.Z2] - rows[Observation.G22] * (second / 2)) * second;
                }

                _table[word] = likelihood;
            }

            SoftMath.BitLlrs(_table, code._exact, soft);
        }
    }
}
