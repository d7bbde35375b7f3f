using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FsoLink.Coding;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>One subcarrier. A pilot has no bits, and neither has one that loading has switched off.</summary>
/// <param name="Bin">Its place in the transform.</param>
/// <param name="IsPilot">It carries a known sign in every symbol.</param>
/// <param name="Bits">Per symbol: the larger half on the real axis.</param>
/// <param name="Step">Half the distance between its levels.</param>
/// <param name="FirstRow">Where its bits lie in the body, in rows of one bit for each data symbol.</param>
internal readonly record struct Subcarrier(int Bin, bool IsPilot, int Bits, float Step, int FirstRow)
{
    public int RealBits => (Bits + 1) / 2;

    public int ImaginaryBits => Bits / 2;

    public float Power => IsPilot ? 1 : Step * Step * (float)(Qam.AxisEnergy(RealBits) + Qam.AxisEnergy(ImaginaryBits));
}

/// <summary>
/// A complex value for each subcarrier and symbol. A subcarrier's symbols lie side by side, so all work is SIMD across
/// time.
/// </summary>
internal sealed class Cells(int subcarriers, int stride)
{
    private readonly AlignedFloats _real = new(subcarriers * stride);
    private readonly AlignedFloats _imaginary = new(subcarriers * stride);

    public int VectorsPerSubcarrier => stride / Vector<float>.Count;

    /// <summary>One subcarrier after another, for a loop that goes across them.</summary>
    public Span<Vector<float>> AllReal => Lanes.Of(_real.Span);

    public Span<Vector<float>> AllImaginary => Lanes.Of(_imaginary.Span);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<float> Real(int subcarrier) => _real.Span.Slice(subcarrier * stride, stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<float> Imaginary(int subcarrier) => _imaginary.Span.Slice(subcarrier * stride, stride);
}

/// <summary>
/// Which bits and pilots go where in a frame's symbols. The last symbol is for training, and all its cells are known.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class OfdmGrid
{
    private const int PilotSpacing = 16;
    private const ulong PilotSeed = 4;
    private const ulong PaddingSeed = 5;

    private readonly int _pilotSpacing;
    private readonly float[] _pilotSigns;

    public OfdmGrid(OfdmSettings settings, int bodyBits)
    {
        Settings = settings;
        BodyBits = bodyBits;
        int[] bins = settings.Bins;
        _pilotSpacing = Math.Min(PilotSpacing, bins.Length / 2);
        bool IsPilot(int index) => index % _pilotSpacing == _pilotSpacing / 2;
        int[] data = [.. Enumerable.Range(0, bins.Length).Where(index => !IsPilot(index))];
        (int[] bits, double[] powers) = settings.SubcarrierSnrDb is { } snrDb
            ? BitLoading.Load(Array.ConvertAll(data, index => snrDb[index]), settings.GapDb)
            : (Array.ConvertAll(data, _ => settings.BitsPerSubcarrier), Array.ConvertAll(data, _ => 1.0));
        Subcarriers = Array.ConvertAll(bins, bin => new Subcarrier(bin, IsPilot: true, 0, 0, 0));
        for (int i = 0; i < data.Length; i++)
        {
            float step = bits[i] == 0 ? 0 : (float)Math.Sqrt(powers[i] * 1.5 / BitLoading.Energy(bits[i]));
            Subcarriers[data[i]] = new Subcarrier(bins[data[i]], IsPilot: false, bits[i], step, BitsPerSymbol);
            BitsPerSymbol += bits[i];
        }

        Pilots = [.. Enumerable.Range(0, bins.Length).Where(IsPilot)];
        DataSymbols = BitsPerSymbol == 0 ? 0 : (bodyBits + BitsPerSymbol - 1) / BitsPerSymbol;
        _pilotSigns = RandomSigns(PilotSeed, Pilots.Length * DataSymbols + Stride);
    }

    public OfdmSettings Settings { get; }

    internal Subcarrier[] Subcarriers { get; }

    /// <summary>Indices into <see cref="Subcarriers"/>.</summary>
    internal int[] Pilots { get; }

    internal int BodyBits { get; }

    public int BitsPerSymbol { get; }

    internal int DataSymbols { get; }

    internal int Symbols => DataSymbols + 1;

    internal int Stride => Lanes.Pad(Symbols);

    /// <summary>The length of a buffer of one value per bit, with room for a whole vector at its end.</summary>
    internal int PaddedBits => BitsPerSymbol * DataSymbols + Stride;

    /// <summary>A buffer for <see cref="Map"/>. What the body does not fill is random.</summary>
    internal float[] NewSigns() => RandomSigns(PaddingSeed, PaddedBits);

    /// <summary>A row of cells that is 1 for each data symbol, and 0 after them.</summary>
    internal float[] NewDataMask() => [.. Enumerable.Range(0, Stride).Select(symbol => symbol < DataSymbols ? 1f : 0)];

    internal Cells NewCells() => new(Subcarriers.Length, Stride);

    internal ReadOnlySpan<float> PilotSigns(int pilot) => _pilotSigns.AsSpan(pilot * DataSymbols, Stride);

    /// <summary>The same, by the pilot's index into <see cref="Subcarriers"/>.</summary>
    internal ReadOnlySpan<float> PilotSignsAt(int subcarrier) => PilotSigns(subcarrier / _pilotSpacing);

    /// <summary>
    /// QPSK at unit power: real parts, then imaginary. It changes with every frame, or its own clipping would pass for
    /// the channel.
    /// </summary>
    internal void WriteTraining(int sequence, Span<float> values)
    {
        Span<ulong> bits = stackalloc ulong[PackedBits.Words(2 * Subcarriers.Length)];
        new SplitMix64((ulong)sequence << 32 | 1).Fill(bits);
        Antipodal.FromBits(bits, MathF.Sqrt(0.5f), values[..(2 * Subcarriers.Length)]);
    }

    internal void Map(ReadOnlySpan<ulong> body, ReadOnlySpan<float> training, float[] signs, Cells cells)
    {
        Antipodal.FromBits(body, 1, signs.AsSpan(0, BodyBits));
        for (int index = 0, pilot = 0; index < Subcarriers.Length; index++)
        {
            Subcarrier carrier = Subcarriers[index];
            Span<Vector<float>> real = Lanes.Of(cells.Real(index));
            Span<Vector<float>> imaginary = Lanes.Of(cells.Imaginary(index));
            for (int i = 0; i * Vector<float>.Count < DataSymbols; i++)
            {
                int first = carrier.FirstRow * DataSymbols + i * Vector<float>.Count;
                real[i] = Qam.Map(signs.AsSpan(first), DataSymbols, carrier.RealBits) * carrier.Step;
                imaginary[i] =
                    Qam.Map(signs.AsSpan(first + carrier.RealBits * DataSymbols), DataSymbols, carrier.ImaginaryBits)
                    * carrier.Step;
            }

            if (carrier.IsPilot)
            {
                PilotSigns(pilot++).CopyTo(cells.Real(index));
            }

            cells.Real(index)[DataSymbols] = training[index];
            cells.Imaginary(index)[DataSymbols] = training[Subcarriers.Length + index];
        }
    }

    /// <summary>
    /// Gives LLRs for cells that hold gain x symbol + noise. The complex variance is the subcarrier's noise times
    /// <paramref name="noiseScales"/> for its symbol, plus the distortion times the squared gain.
    /// </summary>
    internal void Demap(
        Cells cells,
        ReadOnlySpan<float> gains,
        ReadOnlySpan<float> noise,
        ReadOnlySpan<float> noiseScales,
        float distortion,
        float limit,
        Span<float> llrs
    )
    {
        ReadOnlySpan<Vector<float>> gain = Lanes.Reading(gains);
        ReadOnlySpan<Vector<float>> scales = Lanes.Reading(noiseScales);
        int symbols = DataSymbols;
        bool exact = Settings.ExactLlrs;
        for (int index = 0; index < Subcarriers.Length; index++)
        {
            // The last vector of a row spills into the next, so it goes first, and the rows go in rising order.
            Subcarrier carrier = Subcarriers[index];
            if (carrier.Bits == 2 && symbols >= Lanes.Widest)
            {
                DemapQpsk(cells, index, gains, noise[index], noiseScales, distortion, limit, llrs);
                continue;
            }

            ReadOnlySpan<Vector<float>> real = Lanes.Reading(cells.Real(index));
            ReadOnlySpan<Vector<float>> imaginary = Lanes.Reading(cells.Imaginary(index));
            for (int i = (symbols - 1) / Vector<float>.Count; i >= 0 && carrier.Bits > 0; i--)
            {
                Vector<float> precision =
                    Vector<float>.One / (scales[i] * noise[index] + gain[i] * gain[i] * distortion);
                Vector<float> step = gain[i] * carrier.Step;
                Span<float> rows = llrs[(carrier.FirstRow * symbols + i * Vector<float>.Count)..];
                Qam.Demap(real[i], step, precision, carrier.RealBits, exact, limit, rows, symbols);
                Qam.Demap(
                    imaginary[i],
                    step,
                    precision,
                    carrier.ImaginaryBits,
                    exact,
                    limit,
                    rows[(carrier.RealBits * symbols)..],
                    symbols
                );
            }
        }
    }

    // Each LLR is in proportion to its axis. The last vector overlaps the one before, so that none spills.
    private void DemapQpsk(
        Cells cells,
        int index,
        ReadOnlySpan<float> gains,
        float noise,
        ReadOnlySpan<float> noiseScales,
        float distortion,
        float limit,
        Span<float> llrs
    )
    {
        int symbols = DataSymbols;
        Subcarrier carrier = Subcarriers[index];
        ref readonly float real = ref cells.Real(index)[..symbols][0];
        ref readonly float imaginary = ref cells.Imaginary(index)[..symbols][0];
        ref readonly float firstGain = ref gains[..symbols][0];
        ref readonly float firstScale = ref noiseScales[..symbols][0];
        ref float rows = ref llrs.Slice(carrier.FirstRow * symbols, 2 * symbols)[0];
        for (int start = 0; start < symbols; start += Lanes.Widest)
        {
            nuint at = (uint)Math.Min(start, symbols - Lanes.Widest);
            Vector512<float> gain = Vector512.LoadUnsafe(in firstGain, at);
            Vector512<float> variance = Vector512.LoadUnsafe(in firstScale, at) * noise + gain * gain * distortion;
            Vector512<float> slope = gain * (4 * carrier.Step) / variance;
            SoftMath.Limit(Vector512.LoadUnsafe(in real, at) * slope, limit).StoreUnsafe(ref rows, at);
            SoftMath
                .Limit(Vector512.LoadUnsafe(in imaginary, at) * slope, limit)
                .StoreUnsafe(ref rows, at + (uint)symbols);
        }
    }

    private static float[] RandomSigns(ulong seed, int count)
    {
        var bits = new ulong[PackedBits.Words(count)];
        new SplitMix64(seed).Fill(bits);
        var signs = new float[count];
        Antipodal.FromBits(bits, 1, signs);
        return signs;
    }
}
