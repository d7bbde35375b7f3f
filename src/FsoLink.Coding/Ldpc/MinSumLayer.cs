using System.Diagnostics;
using System.Runtime.CompilerServices;
using FsoLink.Coding.Bytes;

namespace FsoLink.Coding.Ldpc;

/// <summary>
/// Layered normalised min-sum for checks that share no bit, a vector of them at a time. Each vector hears its edges,
/// and then answers them. Answers are mostly stores, which stall in a burst, so they take turns with the next vector's
/// hearing.
/// </summary>
internal unsafe struct MinSumLayer<T>
    where T : unmanaged, IByteLanes<T>
{
    // With AVX-512's 32 registers, this many extrinsic beliefs wait in them for their answers. The rest wait in their
    // messages' places.
    private const int HeldEdges = 12;

    private sbyte* _beliefs;
    private sbyte* _output;
    private int* _offsets;
    private T* _heardMessages;
    private T* _answeredMessages;
    private nint _outputStride;
    private bool _isHearing;
    private bool _isAnswering;
    private T _least;
    private T _second;
    private T _signs;
    private T _weakest;
    private T _forWeakest;
    private T _forOthers;

    /// <summary>
    /// For each vector of checks and each of its edges, there is an offset into the beliefs and a vector of messages.
    /// The new beliefs go to a row of the output for each edge.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Update(
        sbyte* beliefs,
        int* offsets,
        T* messages,
        nint degree,
        int vectors,
        sbyte* output,
        nint outputStride,
        MinSumScale scale
    )
    {
        Debug.Assert(degree is >= 0 and <= ParityCheckMatrix.MaxRowWeight);
        Debug.Assert(vectors <= 1 || outputStride >= vectors * sizeof(T), "Rows of the output must not overlap.");
        MinSumLayer<T> layer = default;
        layer._beliefs = beliefs;
        layer._offsets = offsets;
        layer._heardMessages = messages;
        layer._outputStride = outputStride;
        nint held = sizeof(T) == 64 && degree >= HeldEdges ? HeldEdges : 0;
        T a = default;
        T b = default;
        T c = default;
        T d = default;
        T e = default;
        T f = default;
        T g = default;
        T h = default;
        T i = default;
        T j = default;
        T k = default;
        T l = default;
        for (nint vector = 0; vector <= vectors; vector++)
        {
            layer._isHearing = vector < vectors;
            layer._isAnswering = vector > 0;
            layer._output = output + (vector - 1) * sizeof(T);
            layer._least = layer._second = T.Create((sbyte)scale.Ceiling);
            layer._signs = default;
            if (sizeof(T) == 64 && held > 0)
            {
                layer.TakeTurns(0, ref a);
                layer.TakeTurns(1, ref b);
                layer.TakeTurns(2, ref c);
                layer.TakeTurns(3, ref d);
                layer.TakeTurns(4, ref e);
                layer.TakeTurns(5, ref f);
                layer.TakeTurns(6, ref g);
                layer.TakeTurns(7, ref h);
                layer.TakeTurns(8, ref i);
                layer.TakeTurns(9, ref j);
                layer.TakeTurns(10, ref k);
                layer.TakeTurns(11, ref l);
            }

            layer.AnswerFromMemory(held, layer._isAnswering ? degree : 0);
            layer.HearToMemory(held, layer._isHearing ? degree : 0);
            layer._weakest = layer._least;
            layer._forOthers = T.WithSign(T.Scale(layer._least, scale.Steps), layer._signs);
            layer._forWeakest = T.WithSign(T.Scale(layer._second, scale.Steps), layer._signs);
            layer._answeredMessages = layer._heardMessages;
            layer._heardMessages += degree;
            layer._offsets += degree;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeTurns(nint edge, ref T extrinsic)
    {
        if (_isAnswering)
        {
            Answer(_answeredMessages + edge, extrinsic);
        }

        if (_isHearing)
        {
            extrinsic = Hear(edge, _heardMessages + edge);
        }
    }

    // Two edges a turn, since the loop's own steps would otherwise be a quarter of the work.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AnswerFromMemory(nint edge, nint end)
    {
        T* message = _answeredMessages + edge;
        for (; edge + 1 < end; edge += 2, message += 2)
        {
            Answer(message, message[0]);
            Answer(message + 1, message[1]);
        }

        if (edge < end)
        {
            Answer(message, *message);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HearToMemory(nint edge, nint end)
    {
        T* message = _heardMessages + edge;
        for (; edge + 1 < end; edge += 2, message += 2)
        {
            message[0] = Hear(edge, message);
            message[1] = Hear(edge + 1, message + 1);
        }

        if (edge < end)
        {
            *message = Hear(edge, message);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Hear(nint edge, T* message)
    {
        T extrinsic = T.Subtract(*(T*)(_beliefs + _offsets[edge]), *message);
        T magnitude = T.Magnitude(extrinsic);
        _signs ^= extrinsic;
        _second = T.Least(_second, T.Greatest(_least, magnitude));
        _least = T.Least(_least, magnitude);
        return extrinsic;
    }

    // The two candidates have the sign of all edges, which this edge's own undoes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Answer(T* message, T extrinsic)
    {
        T answer = T.WithSign(T.WhereEqual(T.Magnitude(extrinsic), _weakest, _forWeakest, _forOthers), extrinsic);
        *message = answer;
        *(T*)_output = T.Add(extrinsic, answer);
        _output += _outputStride;
    }
}
