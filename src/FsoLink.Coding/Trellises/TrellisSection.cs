using System.Numerics;

namespace FsoLink.Coding.Trellises;

/// <summary>
/// One bit of a code, or two smaller sections. How bits are grouped decides the speed, not the result.
/// </summary>
/// <param name="Bit">Its first bit.</param>
/// <param name="Halves">Null for a single bit.</param>
/// <param name="Branches">In it and in all its parts.</param>
internal sealed record TrellisSection(int Bit, (TrellisSection First, TrellisSection Second)? Halves, long Branches)
{
    /// <summary>The whole word, cut wherever that leaves the fewest branches.</summary>
    public static TrellisSection Plan(HalfRateCode code)
    {
        int[] order = LightWordsTogether(code);
        uint[] checks = Array.ConvertAll(order, code.Check);

        // By first bit and end: the best cut, and the dimension of the codewords that are zero outside.
        var best = new Dictionary<(int First, int End), (TrellisSection Section, int Hidden)>();
        for (int length = 1; length <= order.Length; length++)
        {
            for (int first = 0, end = length; end <= order.Length; first++, end++)
            {
                // The dimension of what the codewords show in these bits.
                int seen = HalfRateCode.Rank(checks[..first].Concat(checks[end..])) + length - code.Dimension;
                TrellisSection section = new(order[first], null, length == 1 ? 0 : long.MaxValue);
                for (int cut = first + 1; cut < end; cut++)
                {
                    (TrellisSection left, int hiddenLeft) = best[(first, cut)];
                    (TrellisSection right, int hiddenRight) = best[(cut, end)];
                    long branches = left.Branches + right.Branches + (1L << (seen - hiddenLeft - hiddenRight));
                    section = branches < section.Branches ? new(order[first], (left, right), branches) : section;
                }

                best[(first, end)] = (section, length - HalfRateCode.Rank(checks[first..end]));
            }
        }

        return best[(0, order.Length)].Section;
    }

    // A section that holds a whole codeword has half the states. So light codewords that share no bit come
    // one after another. For the Golay code that gives three octads.
    private static int[] LightWordsTogether(HalfRateCode code)
    {
        uint[] words =
        [
            .. Enumerable.Range(1, (1 << code.Dimension) - 1).Select(message => code.Encode((uint)message)),
        ];
        var order = new List<int>();
        for (uint placed = 0; order.Count < 2 * code.Dimension; )
        {
            uint[] apart = Array.FindAll(words, word => (word & placed) == 0);
            uint added = apart.Length > 0 ? apart.MinBy(BitOperations.PopCount) : ~placed;
            order.AddRange(Enumerable.Range(0, 2 * code.Dimension).Where(bit => (added >> bit & 1) != 0));
            placed |= added;
        }

        return [.. order];
    }
}
