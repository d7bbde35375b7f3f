namespace FsoLink.Coding.Ldpc;

/// <summary>
/// The arithmetic of one kind of message. A belief is what is known of a bit; a vote is its form inside a check.
/// </summary>
internal interface ICheckRule
{
    /// <summary>The belief that says nothing. One below it means a 1.</summary>
    static abstract double Neutral { get; }

    /// <summary>The vote of a bit that is certainly 0.</summary>
    static abstract double Certain { get; }

    static abstract double FromLlr(float llr);

    static abstract double Include(double belief, double message);

    static abstract double Exclude(double belief, double message);

    static abstract double ToVote(double belief);

    static abstract double CombineVotes(double first, double second);

    static abstract double ToMessage(double vote, double scale);
}

/// <summary>Exact belief propagation on likelihood ratios, where the tanh rule needs only divisions.</summary>
internal readonly struct SumProductRule : ICheckRule
{
    private const double Largest = 1e200;
    private const double NearlyCertain = 1 - 1e-12;

    public static double Neutral => 1;

    public static double Certain => 1;

    public static double FromLlr(float llr) => MathF.Exp(float.ClampNative(llr, -60, 60));

    public static double Include(double belief, double message) =>
        double.ClampNative(belief * message, 1 / Largest, Largest);

    public static double Exclude(double belief, double message) => belief / message;

    public static double ToVote(double belief) => (belief - 1) / (belief + 1);

    public static double CombineVotes(double first, double second) => first * second;

    public static double ToMessage(double vote, double scale) =>
        (1 + vote * NearlyCertain) / (1 - vote * NearlyCertain);
}

/// <summary>Normalised min-sum on LLRs.</summary>
internal readonly struct MinSumRule : ICheckRule
{
    public static double Neutral => 0;

    public static double Certain => 1e9;

    public static double FromLlr(float llr) => llr;

    public static double Include(double belief, double message) => belief + message;

    public static double Exclude(double belief, double message) => belief - message;

    public static double ToVote(double belief) => belief;

    public static double CombineVotes(double first, double second) =>
        Math.CopySign(double.MinNative(Math.Abs(first), Math.Abs(second)), first * second);

    public static double ToMessage(double vote, double scale) => vote * scale;
}

/// <summary>Message passing in double precision, on either schedule.</summary>
internal sealed class MessagePassingDecoder<TRule>(LdpcCode code, LdpcDecoding decoding) : IBlockDecoder
    where TRule : struct, ICheckRule
{
    private readonly int[][] _rows = code.Matrix.Rows;
    private readonly double[] _messages = new double[code.Matrix.Rows.Sum(row => row.Length)];
    private readonly double[] _channel = new double[code.CodeBits];
    private readonly double[] _beliefs = new double[code.CodeBits];
    private readonly double[] _next = new double[code.CodeBits];
    private readonly double[] _extrinsic = new double[ParityCheckMatrix.MaxRowWeight];
    private readonly double[] _votes = new double[ParityCheckMatrix.MaxRowWeight];
    private readonly double[] _before = new double[ParityCheckMatrix.MaxRowWeight];
    private readonly ulong[] _codeword = new ulong[PackedBits.Words(code.CodeBits)];

    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
    {
        for (int bit = 0; bit < _channel.Length; bit++)
        {
            _beliefs[bit] = _channel[bit] = TRule.FromLlr(llrs[bit]);
        }

        Array.Fill(_messages, TRule.Neutral);
        for (
            int iteration = 0;
            iteration < decoding.Iterations && !(decoding.StopEarly && AllChecksHold());
            iteration++
        )
        {
            Iterate();
        }

        Array.Clear(_codeword);
        for (int bit = 0; bit < _beliefs.Length; bit++)
        {
            _codeword[bit >> 6] |= (_beliefs[bit] < TRule.Neutral ? 1UL : 0) << bit;
        }

        code.ExtractMessage(_codeword, message);
    }

    private void Iterate()
    {
        Span<double> messages = _messages;
        Span<double> beliefs = _beliefs;
        Span<double> next = _next;
        Span<double> extrinsic = _extrinsic;
        Span<double> votes = _votes;
        Span<double> before = _before;
        bool layered = decoding.Layered;
        double scale = decoding.Scale;
        _channel.CopyTo(next);
        foreach (int[] row in _rows)
        {
            double combined = TRule.Certain;
            for (int i = 0; i < row.Length; i++)
            {
                votes[i] = TRule.ToVote(extrinsic[i] = TRule.Exclude(beliefs[row[i]], messages[i]));
                before[i] = combined;
                combined = TRule.CombineVotes(combined, votes[i]);
            }

            combined = TRule.Certain;
            for (int i = row.Length - 1; i >= 0; i--)
            {
                messages[i] = TRule.ToMessage(TRule.CombineVotes(before[i], combined), scale);
                combined = TRule.CombineVotes(combined, votes[i]);
                (layered ? beliefs : next)[row[i]] = TRule.Include(layered ? extrinsic[i] : next[row[i]], messages[i]);
            }

            messages = messages[row.Length..];
        }

        if (!layered)
        {
            next.CopyTo(beliefs);
        }
    }

    private bool AllChecksHold()
    {
        foreach (int[] row in _rows)
        {
            bool odd = false;
            foreach (int bit in row)
            {
                odd ^= _beliefs[bit] < TRule.Neutral;
            }

            if (odd)
            {
                return false;
            }
        }

        return true;
    }
}
