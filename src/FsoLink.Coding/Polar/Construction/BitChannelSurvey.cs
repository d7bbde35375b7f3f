using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Coding.Polar.Construction;

/// <summary>Fills the span with independent channel LLRs for bits that were all sent as 0.</summary>
[Experimental("FsoLinkInternal")]
public delegate void ZeroWordLlrSource(Span<float> llrs);

/// <summary>
/// Each position's error probability under successive cancellation with all earlier bits right, by Monte Carlo.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class BitChannelSurvey
{
    /// <summary>
    /// Trials run side by side. The number is fixed so that a seed gives one result at every vector width.
    /// </summary>
    public const int TrialsPerBatch = 16;

    private readonly long[] _errors;
    private readonly double[] _llrSums;

    public BitChannelSurvey(int length)
    {
        _errors = new long[length];
        _llrSums = new double[length];
    }

    public BitChannelSurvey(int length, int trials, ZeroWordLlrSource channel, CancellationToken cancellation)
        : this(length)
    {
        var llrs = new float[length * TrialsPerBatch];
        while (Trials < trials)
        {
            cancellation.ThrowIfCancellationRequested();
            channel(llrs);
            Add(llrs);
        }
    }

    public int Length => _errors.Length;

    public long Trials { get; private set; }

    public long Errors(int position) => _errors[position];

    /// <summary>Takes, and uses up, the LLRs of <see cref="TrialsPerBatch"/> codewords of zeros.</summary>
    public void Add(Span<float> llrs)
    {
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(llrs);
        Polarize(vectors, vectors.Length / Length);
        Tally(vectors, vectors.Length / Length);
        Trials += TrialsPerBatch;
    }

    /// <summary>Positions with equal counts, as the many with none, are ranked by their mean LLR.</summary>
    public (long, double) Reliability(int position) => (-_errors[position], _llrSums[position]);

    /// <summary>Least reliable first.</summary>
    public int[] Order() => ReliabilityOrder.Rising(Length, Reliability);

    // With every earlier bit known to be 0, the decoder is a butterfly of min-sum and plain sums.
    private static void Polarize(Span<Vector<float>> llrs, int vectorsPerPosition)
    {
        if (llrs.Length == vectorsPerPosition)
        {
            return;
        }

        Span<Vector<float>> first = llrs[..(llrs.Length / 2)];
        Span<Vector<float>> second = llrs[(llrs.Length / 2)..];
        for (int i = 0; i < first.Length; i++)
        {
            Vector<float> a = first[i];
            Vector<float> b = second[i];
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
