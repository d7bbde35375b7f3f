using FsoLink.Coding;
using FsoLink.Coding.Interleaving;
using FsoLink.Coding.Polar;

namespace FsoLink.Modem.Schemes.Ppm;

/// <summary>
/// The space-time polar code of Wen et al.: one polar code, shuffled, on each of the bits of a PPM word, decoded in
/// turn.
/// </summary>
internal sealed class MultistagePolarCode : IBlockCode
{
    private readonly PpmCode _words;
    private readonly int _length;

    // Null for a stage that is all frozen.
    private readonly PolarCode?[] _stages;
    private readonly int[][] _shuffles;

    /// <summary>An information position is stage x length + the position within that stage.</summary>
    public MultistagePolarCode(
        PpmCode words,
        int length,
        int[] informationPositions,
        bool systematic,
        PolarDecoding decoding
    )
    {
        _words = words;
        _length = length;
        InformationPositions = informationPositions;
        ILookup<int, int> byStage = informationPositions.ToLookup(
            position => position / length,
            position => position % length
        );
        _stages =
        [
            .. Enumerable
                .Range(0, words.Bits)
                .Select(stage =>
                    byStage.Contains(stage)
                        ? new PolarCode(length, [.. byStage[stage]], CrcKind.None, systematic, decoding)
                        : null
                ),
        ];
        _shuffles =
        [
            .. Enumerable
                .Range(0, words.Bits)
                .Select(stage => Permutation.Shuffle(length, (ulong)(length + stage + 1))),
        ];
    }

    public int[] InformationPositions { get; }

    public int MessageBits => InformationPositions.Length;

    public int CodeBits => _length * _words.Bits;

    public Cell Cell => new(_words.Bits, _words.Scores);

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        Span<ulong> part = stackalloc ulong[PackedBits.Words(_length)];
        Span<ulong> coded = stackalloc ulong[PackedBits.Words(_length)];
        codeword[..PackedBits.Words(CodeBits)].Clear();
        for (int stage = 0, start = 0; stage < _stages.Length; stage++)
        {
            if (_stages[stage] is not { } code)
            {
                continue;
            }

            PackedBits.Copy(message, start, code.MessageBits, part, 0);
            code.Encode(part, coded);
            start += code.MessageBits;
            int place = stage;
            foreach (int position in _shuffles[stage])
            {
                codeword[place >> 6] |= (coded[position >> 6] >> position & 1) << place;
                place += _stages.Length;
            }
        }
    }

    public IBlockDecoder CreateDecoder() => new Decoder(this, _length);

    private sealed class Decoder(MultistagePolarCode code, int length) : IBlockDecoder
    {
        private readonly PpmStages _stages = new(code._words, length);
        private readonly IBlockDecoder?[] _decoders = Array.ConvertAll(code._stages, stage => stage?.CreateDecoder());
        private readonly float[] _byWord = new float[length];
        private readonly float[] _byPosition = new float[length];
        private readonly float[] _channelLlrs = new float[code.CodeBits];
        private readonly ulong[] _part = new ulong[PackedBits.Words(length)];
        private readonly ulong[] _coded = new ulong[PackedBits.Words(length)];

        public ReadOnlySpan<float> ChannelLlrs => _channelLlrs;

        public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
        {
            _stages.Load(llrs);
            for (int stage = 0, start = 0; stage < _decoders.Length; stage++)
            {
                int[] shuffle = code._shuffles[stage];
                _stages.Llrs(_byWord);
                for (int word = 0; word < shuffle.Length; word++)
                {
                    _byPosition[shuffle[word]] = _byWord[word];
                    _channelLlrs[word * _decoders.Length + stage] = _byWord[word];
                }

                Array.Clear(_coded);
                if (code._stages[stage] is { } polar)
                {
                    _decoders[stage]!.Decode(_byPosition, _part);
                    PackedBits.Copy(_part, 0, polar.MessageBits, message, start);
                    polar.Encode(_part, _coded);
                    start += polar.MessageBits;
                }

                Antipodal.FromBits(_coded, 1, _byPosition);
                for (int word = 0; word < shuffle.Length; word++)
                {
                    _byWord[word] = _byPosition[shuffle[word]];
                }

                _stages.Decide(_byWord);
            }
        }
    }
}
