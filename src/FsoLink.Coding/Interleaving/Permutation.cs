namespace FsoLink.Coding.Interleaving;

[Experimental("FsoLinkInternal")]
public static class Permutation
{
    /// <summary>Fisher and Yates's shuffle. The on-air format is defined with it.</summary>
    public static int[] Shuffle(int length, ulong seed)
    {
        int[] order = [.. Enumerable.Range(0, length)];
        var random = new SplitMix64(seed);
        for (int i = length - 1; i > 0; i--)
        {
            int other = (int)(random.Next() % (ulong)(i + 1));
            (order[i], order[other]) = (order[other], order[i]);
        }

        return order;
    }
}
