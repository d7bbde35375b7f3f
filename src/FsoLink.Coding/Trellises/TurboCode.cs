using FsoLink.Coding.Interleaving;

namespace FsoLink.Coding.Trellises;

/// <param name="Iterations">Each runs both constituent decoders.</param>
/// <param name="Scale">On the extrinsic LLRs, which max-log overstates.</param>
/// <param name="StopEarly">Stop once the two decoders agree on every bit.</param>
[Experimental("FsoLinkInternal")]
public readonly record struct TurboDecoding(int Iterations, float Scale, bool StopEarly);

/// <summary>
/// Two terminated 13/15 encoders around a QPP interleaver. Parity bits are punctured evenly, and the codeword is
/// shuffled.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class TurboCode : IBlockCode
{
    public const int LeastMessageBits = 40;
    public const int MostMessageBits = 21_840;
    public const int TailBits = 4 * RecursiveEncoder.Memory;

    private const int MaxStackBytes = 1 << 17;

    private readonly int[] _interleaver;
    private readonly int[] _sent;
    private readonly TurboDecoding _decoding;

    public TurboCode(int messageBits, int codeBits, TurboDecoding decoding)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(4 * (messageBits + RecursiveEncoder.Memory), MaxStackBytes);
        _interleaver = QuadraticPermutation.Of(messageBits);
        _decoding = decoding;
        int parities = codeBits - messageBits - TailBits;
        IEnumerable<int> Kept(int row, int count, int phase) =>
            Enumerable.Range(0, count).Select(i => row * Steps + (int)((2L * i + phase) * messageBits / (2L * count)));
        IEnumerable<int> tails = Enumerable
            .Range(0, TailBits)
            .Select(i => i / RecursiveEncoder.Memory * Steps + messageBits + i % RecursiveEncoder.Memory);
        int[] kept =
        [
            .. Enumerable.Range(0, messageBits),
            .. tails,
            .. Kept(1, (parities + 1) / 2, 0),
            .. Kept(3, parities / 2, 1),
        ];
        _sent = Array.ConvertAll(Permutation.Shuffle(codeBits, (ulong)codeBits), place => kept[place]);
    }

    public int MessageBits => _interleaver.Length;

    public int CodeBits => _sent.Length;

    // Before puncturing there are four rows of this length: each encoder's input, then its parity.
    private int Steps => MessageBits + RecursiveEncoder.Memory;

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        Span<byte> rows = stackalloc byte[4 * Steps];
        for (int i = 0; i < MessageBits; i++)
        {
            rows[i] = (byte)(message[i >> 6] >> i & 1);
            rows[2 * Steps + i] = (byte)(message[_interleaver[i] >> 6] >> _interleaver[i] & 1);
        }

        RecursiveEncoder.Encode(rows[..Steps], rows.Slice(Steps, Steps));
        RecursiveEncoder.Encode(rows.Slice(2 * Steps, Steps), rows[(3 * Steps)..]);
        codeword[..PackedBits.Words(CodeBits)].Clear();
        for (int i = 0; i < _sent.Length; i++)
        {
            codeword[i >> 6] |= (ulong)rows[_sent[i]] << i;
        }
    }

    public IBlockDecoder CreateDecoder() => new Decoder(this);

    private sealed class Decoder(TurboCode code) : IBlockDecoder
    {
        private readonly RecursiveDecoder _constituent = new(code.Steps);
        private readonly float[] _rows = new float[4 * code.Steps];
        private readonly float[] _inputs = new float[code.Steps];
        private readonly float[] _extrinsic = new float[code.Steps];
        private readonly float[] _priors = new float[code.MessageBits];
        private readonly float[] _beliefs = new float[code.MessageBits];

        public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
        {
            int bits = code.MessageBits;
            int steps = code.Steps;
            float scale = code._decoding.Scale;
            int[] interleaver = code._interleaver;
            for (int i = 0; i < code._sent.Length; i++)
            {
                _rows[code._sent[i]] = llrs[i];
            }

            Array.Clear(_priors);
            bool agree = false;
            for (
                int iteration = 0;
                iteration < code._decoding.Iterations && !(agree && code._decoding.StopEarly);
                iteration++
            )
            {
                for (int i = 0; i < steps; i++)
                {
                    _inputs[i] = _rows[i] + (i < bits ? _priors[i] : 0);
                }

                _constituent.Decode(_inputs, _rows.AsSpan(steps, steps), _extrinsic);
                for (int i = 0; i < bits; i++)
                {
                    _beliefs[i] = _inputs[i] + _extrinsic[i];
                }

                for (int i = 0; i < steps; i++)
                {
                    _inputs[i] =
                        i < bits ? _rows[interleaver[i]] + scale * _extrinsic[interleaver[i]] : _rows[2 * steps + i];
                }

                _constituent.Decode(_inputs, _rows.AsSpan(3 * steps), _extrinsic);
                agree = true;
                for (int i = 0; i < bits; i++)
                {
                    float belief = _inputs[i] + _extrinsic[i];
                    agree &= belief * _beliefs[interleaver[i]] > 0;
                    _beliefs[interleaver[i]] = belief;
                    _priors[interleaver[i]] = float.ClampNative(scale * _extrinsic[i], -1e5f, 1e5f);
                }
            }

            PackedBits.FromSigns(_beliefs, message);
        }
    }
}
