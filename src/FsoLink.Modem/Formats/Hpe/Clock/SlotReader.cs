using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe.Clock;

/// <summary>
/// Keeps the latest samples, and adds up the light in each slot or part of one. A sample is taken to be spread evenly
/// over its time, so none of the light is lost or counted twice.
/// </summary>
internal sealed class SlotReader(HpeLayout layout)
{
    private const double FixedOne = 1L << 32;

    private readonly Backlog<float> _samples = new();
    private readonly float[] _repeat = new float[PulseMap.BinsPerSlot * layout.SymbolSlots];

    public long FirstSample { get; private set; }

    public long EndSample => FirstSample + _samples.Count;

    public SampleScale Scale { get; set; }

    public void Append(ReadOnlySpan<float> samples) => samples.CopyTo(_samples.Extend(samples.Length));

    /// <summary>It may lie past the end, which then moves there too.</summary>
    public void DiscardBefore(long sample)
    {
        _samples.Discard((int)Math.Clamp(sample - FirstSample, 0, _samples.Count));
        FirstSample = Math.Max(FirstSample, sample);
    }

    /// <summary>Those that there are of a stretch.</summary>
    public ReadOnlySpan<float> Samples(double start, double end)
    {
        int Place(double sample) => (int)Math.Clamp(sample - FirstSample, 0, _samples.Count);
        return _samples.Values[Place(start)..Place(end)];
    }

    /// <summary>Fills whole rows, each with its repeats added up.</summary>
    public void ReadRows(SlotGrid grid, int binsPerSlot, Span<float> rows)
    {
        if (layout.Repeat == 1)
        {
            Read(grid, binsPerSlot, rows);
            return;
        }

        Span<float> repeat = _repeat.AsSpan(0, binsPerSlot * layout.SymbolSlots);
        rows.Clear();
        for (int symbol = 0; symbol < rows.Length / repeat.Length * layout.Repeat; symbol++)
        {
            Span<float> row = rows.Slice(symbol / layout.Repeat * repeat.Length, repeat.Length);
            Read(grid.Later((double)symbol * layout.SymbolSlots), binsPerSlot, repeat);
            TensorPrimitives.Add(row, repeat, row);
        }
    }

    /// <summary>Fills consecutive bins. Where there are no samples there is no light.</summary>
    public void Read(SlotGrid grid, int binsPerSlot, Span<float> bins)
    {
        ReadOnlySpan<float> samples = _samples.Values;
        double start = grid.StartSample - FirstSample;
        double step = grid.SlotSamples / binsPerSlot;
        int first = (int)Math.Clamp(Math.Ceiling(-start / step), 0, bins.Length);
        int end = (int)Math.Clamp(Math.Floor((samples.Length - 0.01 - start) / step), first, bins.Length);
        bins[..first].Clear();
        bins[end..].Clear();
        if (end > first)
        {
            Span<float> inside = bins[first..end];
            Integrate(samples, Math.Max(0, start + first * step), step, inside);
            TensorPrimitives.Subtract(inside, (float)(Scale.Zero * step), inside);
            TensorPrimitives.Multiply(inside, Scale.Gain, inside);
        }
    }

    private static void Integrate(ReadOnlySpan<float> samples, double start, double step, Span<float> bins)
    {
        const float PerFixedOne = (float)(1 / FixedOne);
        long edge = (long)(start * FixedOne);
        long fixedStep = (long)(step * FixedOne);
        int next = (int)(edge >> 32);
        float before = (uint)edge * PerFixedOne * samples[next];
        foreach (ref float bin in bins)
        {
            edge += fixedStep;
            float sum = -before;
            for (int last = (int)(edge >> 32); next < last; next++)
            {
                sum += samples[next];
            }

            before = (uint)edge * PerFixedOne * samples[next];
            bin = sum + before;
        }
    }
}
