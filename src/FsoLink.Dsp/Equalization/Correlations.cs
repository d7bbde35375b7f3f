using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Dsp.Equalization;

/// <summary>Sums the products of one signal with each regressor, over any number of blocks.</summary>
internal sealed class Correlations(int terms)
{
    // The lanes are added up only when a sum is read.
    private readonly Vector<float>[] _sums = new Vector<float>[terms];

    public float this[int term] => Vector.Sum(_sums[term]);

    public void Clear() => Array.Clear(_sums);

    /// <summary>The signal is a whole block long, with zeros where there is no symbol.</summary>
    public void Add(Regressors regressors, ReadOnlySpan<float> signal)
    {
        Debug.Assert(regressors.Offsets[_sums.Length - 1] + Regressors.BlockSymbols <= regressors.Values.Length);
        ReadOnlySpan<Vector<float>> vectors = Lanes.Reading(signal[..Regressors.BlockSymbols]);
        ReadOnlySpan<int> offsets = regressors.Offsets;
        ref float values = ref MemoryMarshal.GetReference(regressors.Values);
        Span<Vector<float>> sums = _sums;
        nuint width = (nuint)Vector<float>.Count;
        for (int i = 0; i < vectors.Length; i += 4)
        {
            Vector<float> first = vectors[i];
            Vector<float> second = vectors[i + 1];
            Vector<float> third = vectors[i + 2];
            Vector<float> fourth = vectors[i + 3];
            for (int term = 0; term < sums.Length; term++)
            {
                nuint at = (nuint)offsets[term] + (nuint)i * width;
                Vector<float> sum = sums[term];
                sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at), first, sum);
                sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + width), second, sum);
                sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + 2 * width), third, sum);
                sums[term] = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + 3 * width), fourth, sum);
            }
        }
    }
}
