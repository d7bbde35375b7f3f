using System.Numerics.Tensors;
using FsoLink.Experiments.Ber.Timing;

namespace FsoLink.Experiments.Ber.Locking;

/// <summary>The samples that are held in memory, and read many times, while the signal is worked out.</summary>
internal sealed record Head(SampleWindow Samples, long Start, long End)
{
    public const int MostSamples = 1 << 21;

    private const int BlockSamples = 256;

    public int Length => (int)(End - Start);

    public ReadOnlySpan<float> Span => Samples.Slice(Start, Length);

    /// <summary>Reads on from a sample, past any quiet lead. Null at the end of the capture.</summary>
    public static Head? From(SampleWindow samples, long start)
    {
        Head head = Read(samples, start);
        return head.Length > 0 ? Read(samples, start + head.QuietSamples()) : null;
    }

    /// <summary>The head that starts within this one, or null if this one reached the end.</summary>
    public Head? Next() => Length < MostSamples ? null : From(Samples, Start + Length / 2);

    public SymbolStream Try(Sampling sampling) => new(Samples, Start, End, sampling);

    private static Head Read(SampleWindow samples, long start)
    {
        samples.Release(start);
        return new Head(samples, start, samples.FillTo(start + MostSamples));
    }

    private int QuietSamples()
    {
        var centred = new float[BlockSamples];
        var energies = new float[Length / BlockSamples];
        for (int block = 0; block < energies.Length; block++)
        {
            ReadOnlySpan<float> values = Span.Slice(block * BlockSamples, BlockSamples);
            TensorPrimitives.Subtract(values, TensorPrimitives.Sum(values) / BlockSamples, centred);
            energies[block] = TensorPrimitives.SumOfSquares<float>(centred);
        }

        // A few spikes must not set the level.
        float loud = energies.OrderDescending().ElementAtOrDefault(Math.Min(32, energies.Length / 4));
        return Math.Max(0, Array.FindIndex(energies, energy => energy > loud / 30)) * BlockSamples;
    }
}
