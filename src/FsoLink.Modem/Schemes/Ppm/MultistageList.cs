using System.Numerics;
using System.Numerics.Tensors;
using FsoLink.Coding;
using FsoLink.Coding.Polar;
using FsoLink.Dsp;

namespace FsoLink.Modem.Schemes.Ppm;

/// <summary>
/// One list through all the stages. Each survivor of a stage has the next detected under its own decisions, and takes
/// its metric along, so a later stage can overturn an earlier one.
/// </summary>
internal sealed class MultistageList(MultistagePolarCode code, int maxListSize)
{
    private readonly ListDecoder[] _decoders = Array.ConvertAll(code.Stages, stage => new ListDecoder(
        stage.Code?.Tree ?? new PolarTree(new ulong[PackedBits.Words(code.Length)], code.Length),
        code.Length,
        maxListSize
    ));
    private readonly float[] _metrics = new float[maxListSize];
    private readonly float[] _llrs = new float[maxListSize * code.Length];
    private readonly float[] _byWord = new float[code.Length];
    private readonly ulong[] _codeword = new ulong[PackedBits.Words(code.Length)];
    private readonly ulong[] _part = new ulong[PackedBits.Words(code.Length)];

    // For each stage and survivor, the survivor of the stage before that it descends from.
    private readonly byte[][] _origins = Array.ConvertAll(code.Stages, _ => new byte[maxListSize]);
    private int _survivors;

    /// <summary>Decodes what the detector has loaded, and returns how many candidates there are.</summary>
    public int Decode(PpmStages detector, int listSize)
    {
        _survivors = 1;
        _metrics[0] = 0;
        for (int stage = 0; stage < _decoders.Length; stage++)
        {
            for (int path = 0; path < _survivors; path++)
            {
                Replay(detector, stage - 1, path);
                detector.Llrs(_byWord);
                code.Stages[stage].ToPositions(_byWord, _llrs.AsSpan(path * code.Length));
                _metrics[path] += code.Words.Exact ? Doubt(_byWord) : 0;
            }

            _survivors = _decoders[stage].Continue(_llrs, _survivors, listSize, _metrics, _origins[stage]);
        }

        return _survivors;
    }

    /// <summary>Gives the message and CRC of the likeliest candidate that has not been taken yet.</summary>
    public void TakeBest(Span<ulong> information)
    {
        int path = TensorPrimitives.IndexOfMin<float>(_metrics.AsSpan(0, _survivors));
        _metrics[path] = float.PositiveInfinity;
        for (int stage = _decoders.Length - 1; stage >= 0; stage--)
        {
            if (code.Stages[stage].Code is { } polar)
            {
                _decoders[stage].Read(path, _codeword);
                polar.ExtractMessage(_codeword, _part);
                PackedBits.Copy(_part, 0, polar.MessageBits, information, code.Stages[stage].FirstBit);
            }

            path = _origins[stage][path];
        }
    }

    // -ln P of the hard decisions. A list's metric counts only what a codeword costs on top of that, and paths with
    // different LLRs differ in it.
    private static float Doubt(ReadOnlySpan<float> llrs)
    {
        Vector<float> sum = default;
        foreach (Vector<float> llr in Lanes.Reading(llrs))
        {
            sum += SoftMath.Combine(Vector<float>.Zero, -Vector.Abs(llr), exact: true);
        }

        return Vector.Sum(sum);
    }

    // Gives the detector a survivor's decisions, from the first stage up to this one.
    private void Replay(PpmStages detector, int stage, int path)
    {
        if (stage < 0)
        {
            detector.Rewind();
            return;
        }

        Replay(detector, stage - 1, _origins[stage][path]);
        _decoders[stage].Read(path, _codeword);
        code.Stages[stage].ToSigns(_codeword, _byWord);
        detector.Decide(_byWord);
    }
}
