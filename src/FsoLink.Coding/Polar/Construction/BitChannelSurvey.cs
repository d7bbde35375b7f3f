using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Coding.Polar.Construction;

/// <summary>Fills the span with independent channel LLRs for bits that were all sent as 0.</summary>
internal delegate void ZeroWordLlrSource(Span<float> llrs);

/// <summary>Each position's error probability under successive cancellation with all earlier bits right, by Monte Carlo.</summary>
internal sealed class BitChannelSurvey
{
    // Trials run side by side. The number is fixed so that a seed gives one result at every vector width.
    private const int TrialsAbreast = 16;

    private readonly long[] _errors;
    private readonly double[] _llrSums;

    public BitChannelSurvey(int length, int trials, ZeroWordLlrSource channel, CancellationToken cancellation)
    {
        _errors = new long[length];
        _llrSums = new double[length];
        var llrs = new float[length * TrialsAbreast];
        for (; Trials < trials; Trials += TrialsAbreast)
        {
            cancellation.ThrowIfCancellationRequested();
            channel(llrs);
            Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(llrs.AsSpan());
            Polarize(vectors, vectors.Length / length);
            Tally(vectors, vectors.Length / length);
        }
    }

    public int Length => _errors.Length;

    public long Trials { get; }

    public long Errors(int position) => _errors[position];

    /// <summary>Least reliable first. Positions with equal counts, as the many with none, are ranked by their mean LLR.</summary>
    public int[] Order() => ReliabilityOrder.Rising(Length, position => (-_errors[position], _llrSums[position]));

    // With every earlier bit known to be 0, the decoder is a butterfly of min-sum and plain sums.
    private static void Polarize(Span<Vector<float>> llrs, int vectorsPerPosition)
    {
        if (llrs.Length == vectorsPerPosition)
        {
            return;
        }

        Span<Vector<float>> first = llrs[..(llrs.Length / 2)], second = llrs[(llrs.Length / 2)..];
        for (int i = 0; i < first.Length; i++)
        {
            Vector<float> a = first[i], b = second[i];
            first[i] = Vector.MinNative(Vector.Abs(a), Vector.Abs(b)) | (a ^ b) & new Vector<float>(-0f);
            second[i] = a + b;
        }

        Polarize(first, vectorsPerPosition);
        Polarize(second, vectorsPerPosition);
    }

    private void Tally(ReadOnlySpan<Vector<float>> llrs, int vectorsPerPosition)
    {
        for (int position = 0; position < _errors.Length; position++)
        {
            foreach (Vector<float> vector in llrs.Slice(position * vectorsPerPosition, vectorsPerPosition))
            {
                _errors[position] += Vector.Sum(Vector.AsVectorInt32(vector) >>> 31);
                _llrSums[position] += Vector.Sum(vector);
            }
        }
    }
}
