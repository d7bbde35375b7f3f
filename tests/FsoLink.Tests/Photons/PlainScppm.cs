using FsoLink.Coding.Scppm;

namespace FsoLink.Tests.Photons;

/// <summary>
/// The textbook decoder: two BCJRs over whole trellises, edge by edge, in logarithms with the exact max-star. It takes
/// only the sizes and the CRC from the product.
/// </summary>
internal sealed class PlainScppm(ScppmCode code, int mostIterations)
{
    private const double Never = -1e9;

    private readonly Edge[] _accumulator = [.. AccumulatorEdges(code.BitsPerSymbol)];
    private readonly Edge[] _convolutional = [.. ConvolutionalEdges()];

    public int Iterations { get; private set; }

    public bool Decode(float[] logLikelihoods, byte[] block)
    {
        string pattern = code.Steps switch
        {
            5040 => "111111",
            7560 => "110110",
            _ => "110010",
        };
        int[] kept = [.. Enumerable.Range(0, 3 * code.Steps).Where(output => pattern[output % 6] == '1')];
        int[] places = [.. Enumerable.Range(0, 15120).Select(j => kept[(11 * j + 210L * j * j) % 15120])];
        var innerPriors = new double[15120];

        // The outer trellis's labels are its three outputs and then its input.
        var outerPriors = new double[4 * code.Steps];
        places = Array.ConvertAll(places, output => output / 3 * 4 + output % 3);
        for (Iterations = 1; ; Iterations++)
        {
            double[] inner = Extrinsics(_accumulator, code.BitsPerSymbol, innerPriors, logLikelihoods);
            for (int bit = 0; bit < places.Length; bit++)
            {
                outerPriors[places[bit]] = inner[bit];
            }

            double[] outer = Extrinsics(_convolutional, 4, outerPriors, slots: null);
            var input = new byte[code.Steps / 8];
            for (int step = 0; step < code.Steps; step++)
            {
                input[step / 8] |= (byte)(outer[4 * step + 3] > 0 ? 0x80 >> step % 8 : 0);
            }

            bool holds = InformationBlock.Open(input, code.BlockBits, block);
            if (holds || Iterations == mostIterations)
            {
                return holds;
            }

            innerPriors = Array.ConvertAll(places, place => outer[place]);
        }
    }

    /// <summary>
    /// ln(P(1) / P(0)) for each bit into the accumulator, from the channel and the other bits' priors.
    /// </summary>
    public double[] InnerExtrinsics(double[] priors, float[] logLikelihoods) =>
        Extrinsics(_accumulator, code.BitsPerSymbol, priors, logLikelihoods);

    /// <summary>The same for each step's three outputs and its input.</summary>
    public double[] OuterExtrinsics(double[] priors) => Extrinsics(_convolutional, 4, priors, slots: null);

    private static IEnumerable<Edge> AccumulatorEdges(int bits)
    {
        for (int edge = 0; edge < 2 << bits; edge++)
        {
            int state = edge >> bits;
            int slot = 0;
            for (int bit = bits - 1; bit >= 0; bit--)
            {
                state ^= edge >> bit & 1;
                slot = 2 * slot + state;
            }

            yield return new Edge(edge >> bits, state, edge % (1 << bits), slot);
        }
    }

    private static IEnumerable<Edge> ConvolutionalEdges() =>
        from last in new[] { 0, 1 }
        from earlier in new[] { 0, 1 }
        from input in new[] { 0, 1 }
        let label = 8 * (input ^ earlier) + 6 * (input ^ last ^ earlier) + input
        select new Edge(2 * last + earlier, 2 * input + last, label, Slot: 0);

    private static double MaxStar(double a, double b) =>
        Math.Max(a, b) + (Math.Abs(a - b) > 30 ? 0 : Math.Log(1 + Math.Exp(-Math.Abs(a - b))));

    // Both trellises start in state 0. The outer one, which has no slots, also ends there.
    private double[] Extrinsics(Edge[] edges, int bits, double[] priors, float[]? slots)
    {
        int steps = priors.Length / bits;
        int states = edges.Max(edge => edge.To) + 1;
        var branches = new double[steps * edges.Length];
        var forward = new double[(steps + 1) * states];
        Array.Fill(forward, Never, 1, forward.Length - 1);
        for (int step = 0, branch = 0; step < steps; step++)
        {
            foreach (Edge edge in edges)
            {
                double weight = slots?[step * code.Order + edge.Slot] ?? 0;
                for (int bit = 0; bit < bits; bit++)
                {
                    weight += (edge.Label >> (bits - 1 - bit) & 1) * priors[step * bits + bit];
                }

                branches[branch++] = weight;
                ref double next = ref forward[(step + 1) * states + edge.To];
                next = MaxStar(next, forward[step * states + edge.From] + weight);
            }
        }

        var extrinsics = new double[priors.Length];
        var after = new double[states];
        var before = new double[states];
        var sums = new double[2 * bits];
        Array.Fill(after, slots is null ? Never : 0, 1, states - 1);
        for (int step = steps - 1; step >= 0; step--, (after, before) = (before, after))
        {
            Array.Fill(before, Never);
            Array.Fill(sums, Never);
            int branch = step * edges.Length;
            foreach (Edge edge in edges)
            {
                double onward = branches[branch++] + after[edge.To];
                before[edge.From] = MaxStar(before[edge.From], onward);
                for (int bit = 0; bit < bits; bit++)
                {
                    ref double sum = ref sums[2 * bit + (edge.Label >> (bits - 1 - bit) & 1)];
                    sum = MaxStar(sum, forward[step * states + edge.From] + onward);
                }
            }

            for (int bit = 0; bit < bits; bit++)
            {
                double posterior = sums[2 * bit + 1] - sums[2 * bit];
                extrinsics[step * bits + bit] = Math.Clamp(posterior - priors[step * bits + bit], -100, 100);
            }
        }

        return extrinsics;
    }

    private readonly record struct Edge(int From, int To, int Label, int Slot);
}
