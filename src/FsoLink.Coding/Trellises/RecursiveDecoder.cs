using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Coding.Trellises;

/// <summary>Max-log-MAP for <see cref="RecursiveEncoder"/>, with its eight states in the lanes of one vector.</summary>
internal sealed class RecursiveDecoder(int steps)
{
    private static readonly Edges Zero = EdgesOf(0);
    private static readonly Edges One = EdgesOf(1);

    private readonly Vector256<float>[] _forward = new Vector256<float>[steps];

    /// <summary>Gives what the parities and the other inputs say of each input.</summary>
    public void Decode(ReadOnlySpan<float> inputs, ReadOnlySpan<float> parities, Span<float> extrinsic)
    {
        Edges zero = Zero;
        Edges one = One;
        Vector256<float> ends = Vector256.Create(SoftMath.Impossible).WithElement(0, 0);
        Vector256<float> states = ends;
        Span<Vector256<float>> forward = _forward;
        for (int i = 0; i < forward.Length; i++)
        {
            forward[i] = states;
            Vector256<float> level = Vector256.Shuffle(states, Vector256<int>.Zero);
            states =
                Vector256.MaxNative(
                    Vector256.ShuffleNative(states, zero.From) - zero.ArrivingParity * parities[i],
                    Vector256.ShuffleNative(states, one.From)
                        - (one.ArrivingParity * parities[i] + Vector256.Create(inputs[i]))
                ) - level;
        }

        states = ends;
        for (int i = forward.Length - 1; i >= 0; i--)
        {
            Vector256<float> ifZero = Vector256.ShuffleNative(states, zero.To) - zero.LeavingParity * parities[i];
            Vector256<float> ifOne = Vector256.ShuffleNative(states, one.To) - one.LeavingParity * parities[i];
            extrinsic[i] = Largest(forward[i] + ifZero) - Largest(forward[i] + ifOne);
            states =
                Vector256.MaxNative(ifZero, ifOne - Vector256.Create(inputs[i]))
                - Vector256.Shuffle(states, Vector256<int>.Zero);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Largest(Vector256<float> values)
    {
        Vector128<float> four = Vector128.MaxNative(values.GetLower(), values.GetUpper());
        Vector128<float> two = Vector128.MaxNative(four, Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1)));
        return float.MaxNative(two[0], two[1]);
    }

    private static Edges EdgesOf(int input)
    {
        (int State, int Parity)[] leaving =
        [
            .. Enumerable.Range(0, 8).Select(state => RecursiveEncoder.Step(state, input)),
        ];
        int[] from = [.. Enumerable.Range(0, 8).OrderBy(state => leaving[state].State)];
        return new Edges(
            Vector256.Create(from),
            Vector256.Create(Array.ConvertAll(from, state => (float)leaving[state].Parity)),
            Vector256.Create(Array.ConvertAll(leaving, edge => edge.State)),
            Vector256.Create(Array.ConvertAll(leaving, edge => (float)edge.Parity))
        );
    }

    // For one value of the input, each state has one edge in and one out.
    private readonly record struct Edges(
        Vector256<int> From,
        Vector256<float> ArrivingParity,
        Vector256<int> To,
        Vector256<float> LeavingParity
    );
}
