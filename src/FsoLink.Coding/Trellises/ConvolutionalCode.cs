namespace FsoLink.Coding.Trellises;

/// <summary>The half-rate (7,5) code, ended by two zeros.</summary>
/// <param name="messageBits">Not counting those zeros.</param>
/// <param name="exact">Whether BCJR sums over paths, or takes the best.</param>
[Experimental("FsoLinkInternal")]
public sealed class ConvolutionalCode(int messageBits, bool exact) : IBlockCode
{
    public const int Memory = 2;

    private const int States = 1 << Memory;

    public int MessageBits => messageBits;

    public int CodeBits => 2 * (messageBits + Memory);

    public void Encode(ReadOnlySpan<ulong> message, Span<ulong> codeword)
    {
        codeword[..PackedBits.Words(CodeBits)].Clear();
        for (int step = 0, register = 0; step < messageBits + Memory; step++)
        {
            register = (register << 1 | (step < messageBits && PackedBits.Get(message, step) ? 1 : 0)) & 7;
            codeword[step >> 5] |= (ulong)Output(register) << (2 * step);
        }
    }

    public IBlockDecoder CreateDecoder() => CreateBcjr();

    public Bcjr CreateBcjr() => new(messageBits, exact);

    // The register's lowest bit is the newest. The output's lowest bit is that of generator 7.
    private static int Output(int register) =>
        ((register ^ register >> 1 ^ register >> 2) & 1) | ((register ^ register >> 2) & 1) << 1;

    /// <summary>Bahl, Cocke, Jelinek and Raviv's decoder, in the log domain.</summary>
    public sealed class Bcjr(int messageBits, bool exact) : IBlockDecoder
    {
        private readonly float[] _forward = new float[(messageBits + Memory + 1) * States];
        private readonly float[] _messageLlrs = new float[messageBits];

        internal ReadOnlySpan<float> MessageLlrs => _messageLlrs;

        public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message) => Decode(llrs, message, []);

        /// <summary>
        /// Also gives what the rest of the codeword says of each coded bit, unless <paramref name="extrinsic"/> is
        /// empty.
        /// </summary>
        public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message, Span<float> extrinsic)
        {
            int steps = messageBits + Memory;
            Span<float> branches = stackalloc float[2 * States];
            Span<float> paths = stackalloc float[2 * States];
            Span<float> backward = [0, SoftMath.Impossible, SoftMath.Impossible, SoftMath.Impossible];
            backward.CopyTo(_forward);
            for (int step = 0; step < steps; step++)
            {
                Span<float> now = _forward.AsSpan(step * States, States);
                Span<float> next = _forward.AsSpan((step + 1) * States, States);
                Branches(llrs, step, branches);
                for (int state = 0; state < States; state++)
                {
                    next[state] =
                        SoftMath.Combine(
                            now[state >> 1] + branches[state],
                            now[(state + States) >> 1] + branches[state + States],
                            exact
                        ) - now[0];
                }
            }

            for (int step = steps - 1; step >= 0; step--)
            {
                Branches(llrs, step, branches);
                for (int register = 0; register < 2 * States; register++)
                {
                    branches[register] += backward[register % States] - backward[0];
                    paths[register] = _forward[step * States + (register >> 1)] + branches[register];
                }

                for (int state = 0; state < States; state++)
                {
                    backward[state] = SoftMath.Combine(branches[2 * state], branches[2 * state + 1], exact);
                }

                if (step < messageBits)
                {
                    _messageLlrs[step] = Llr(paths, taps: 1);
                }

                if (!extrinsic.IsEmpty)
                {
                    extrinsic[2 * step] = Llr(paths, taps: 7) - llrs[2 * step];
                    extrinsic[2 * step + 1] = Llr(paths, taps: 5) - llrs[2 * step + 1];
                }
            }

            PackedBits.FromSigns(_messageLlrs, message);
        }

        private static void Branches(ReadOnlySpan<float> llrs, int step, Span<float> branches)
        {
            for (int register = 0; register < branches.Length; register++)
            {
                branches[register] =
                    -(Output(register) & 1) * llrs[2 * step] - (Output(register) >> 1) * llrs[2 * step + 1];
            }
        }

        private float Llr(ReadOnlySpan<float> paths, int taps)
        {
            Span<float> sums = [SoftMath.Impossible, SoftMath.Impossible];
            for (int register = 0; register < paths.Length; register++)
            {
                ref float sum = ref sums[int.PopCount(register & taps) & 1];
                sum = SoftMath.Combine(sum, paths[register], exact);
            }

            return sums[0] - sums[1];
        }
    }
}
