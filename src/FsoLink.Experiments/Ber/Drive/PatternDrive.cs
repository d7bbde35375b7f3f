using System.Numerics.Tensors;
using FsoLink.Captures;
using FsoLink.Captures.Writing;
using FsoLink.Modem.Patterns;
using MathNet.Numerics;

namespace FsoLink.Experiments.Ber.Drive;

[Experimental("FsoLinkInternal")]
public enum PulseShape
{
    /// <summary>Rectangular.</summary>
    Nrz,

    /// <summary>Raised cosine.</summary>
    Rc,

    /// <summary>Root raised cosine.</summary>
    Rrc,
}

/// <summary>
/// A pattern as a waveform from -1 to +1. The pattern runs on past both ends, so whole periods of it loop with no seam.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed record PatternDrive(SymbolPattern Pattern, long Symbols, double SamplesPerSymbol)
{
    private const int BlockSamples = 32768;
    private const int PulseReachChips = 16;
    private const int PulsePhases = 1024;

    /// <summary>A one is a low chip and then a high one, as in IEEE 802.3.</summary>
    public bool IsManchester { get; init; }

    public PulseShape Pulse { get; init; }

    public double RollOff { get; init; }

    /// <summary>A filter on the chips, with an odd number of taps.</summary>
    public float[] PreEmphasis { get; init; } = [1];

    public long Samples => (long)Math.Round(Symbols * SamplesPerSymbol);

    public double SamplesPerChip => SamplesPerSymbol / (IsManchester ? 2 : 1);

    public CaptureInfo Write(WaveformTarget target, double sampleRate, CancellationToken cancellation)
    {
        bool isComplex = target.StatedType?.IsComplex ?? false;
        var content = new CaptureInfo(
            target.Format,
            target.Path,
            SampleType.Parse(isComplex ? "cf32_le" : "rf32_le")!,
            1,
            sampleRate
        );
        using IWaveformWriter writer = target.Open(content, peak: 1, cancellation);
        float peak = Blocks(cancellation).Max(block => Math.Abs(TensorPrimitives.MaxMagnitude<float>(block)));
        foreach (float[] block in Blocks(cancellation))
        {
            TensorPrimitives.Divide(block, peak > 0 ? peak : 1, block);
            writer.Write(isComplex ? [.. block.SelectMany(value => new[] { value, 0 })] : block);
        }

        return writer.Commit(link: null);
    }

    private IEnumerable<float[]> Blocks(CancellationToken cancellation)
    {
        float[][] pulse = [.. Enumerable.Range(0, PulsePhases + 1).Select(phase => Taps((double)phase / PulsePhases))];
        for (long first = 0; first < Samples; first += BlockSamples)
        {
            cancellation.ThrowIfCancellationRequested();
            var block = new float[Math.Min(BlockSamples, Samples - first)];
            long firstChip = (long)(first / SamplesPerChip) - PulseReachChips;
            float[] chips = Chips(firstChip, (int)(block.Length / SamplesPerChip) + 2 * PulseReachChips + 4);
            for (int i = 0; i < block.Length; i++)
            {
                double time = (first + i) / SamplesPerChip;
                long chip = (long)time;
                float[] taps = pulse[(int)((time - chip) * PulsePhases + 0.5)];
                block[i] = TensorPrimitives.Dot(
                    chips.AsSpan((int)(chip - firstChip) - PulseReachChips, taps.Length),
                    taps
                );
            }

            yield return block;
        }
    }

    private float[] Chips(long first, int count)
    {
        int reach = PreEmphasis.Length / 2;
        long from = first - reach;
        int length = count + 2 * reach;
        float[] plain = IsManchester
            ?
            [
                .. Pattern
                    .Amplitudes(from >> 1, length / 2 + 2)
                    .SelectMany(level => new[] { -level, level })
                    .Skip((int)(from & 1)),
            ]
            : Pattern.Amplitudes(from, length);
        float[] reversed = [.. Enumerable.Reverse(PreEmphasis)];
        return
        [
            .. Enumerable.Range(0, count).Select(k => TensorPrimitives.Dot(plain.AsSpan(k, reversed.Length), reversed)),
        ];
    }

    // What each chip around a sample gives to it, when the sample is so far into its own chip.
    private float[] Taps(double fraction) =>
        [.. Enumerable.Range(-PulseReachChips, 2 * PulseReachChips + 2).Select(chip => (float)Shape(fraction - chip))];

    private double Shape(double time)
    {
        if (Pulse == PulseShape.Nrz)
        {
            // A sample that an edge falls in takes the mean, so that the edge keeps its time. Rounding of the phase
            // must not blur an edge that lies between two samples.
            double overlap = (Math.Min(1, time + 1 / SamplesPerChip) - Math.Max(0, time)) * SamplesPerChip;
            return double.IsInteger(SamplesPerChip) ? Math.Round(Math.Max(0, overlap)) : Math.Max(0, overlap);
        }

        // Both formulas are 0/0 at single instants, which this steps past.
        double t = time + 1e-7;
        double excess = RollOff * t;
        return Pulse == PulseShape.Rc
            ? Trig.Sinc(t) * double.CosPi(excess) / (1 - 4 * excess * excess)
            : (double.SinPi(t - excess) + 4 * excess * double.CosPi(t + excess))
                / (Math.PI * t * (1 - 16 * excess * excess));
    }
}
