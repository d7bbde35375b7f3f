using CsCheck;
using FsoLink.Modem.Sync;

namespace FsoLink.Tests.Modem;

public sealed class SampleHistoryTests
{
    private const int Capacity = 500;

    // Each sample is its own index, so a read shows where it came from.
    [Fact]
    public void WhatIsKeptReadsBackWhateverWasSetAside() => Property.Holds(Gen.Int, 50, seed =>
        {
            var random = new Random(seed);
            var history = new SampleHistory(Capacity);
            int keptFrom = 0;
            int end = 0;
            for (int step = 0; step < 200; step++)
            {
                int count = random.Next(1, 60);
                keptFrom = random.Next(Math.Max(keptFrom, end + count - Capacity), Math.Max(keptFrom, end - 200) + 1);
                if (history.FreeSamples < count)
                {
                    history.DiscardBefore(keptFrom);
                }

                history.Append(Indices(end, end + count));
                end += count;
                history.SetAside(keptFrom, likelyFrom: end - random.Next(30));

                int from = random.Next(4) == 0 ? random.Next(keptFrom, end) : end - 1;
                Assert.Equal(Indices(from, end), history.From(from).ToArray());
                Assert.Equal(end, history.End);
            }
        });

    [Fact]
    public void ASpanStaysTrueWhenEarlierSamplesAreFetchedBack()
    {
        var history = new SampleHistory(Capacity);
        history.Append(Indices(0, 100));
        history.SetAside(keptFrom: 0, likelyFrom: 95);
        history.Append(Indices(100, 120));

        ReadOnlySpan<float> recent = history.From(95);
        Assert.Equal(Indices(0, 120), history.From(0).ToArray());
        Assert.Equal(Indices(95, 120), recent.ToArray());
    }

    private static float[] Indices(int first, int end) =>
        [.. Enumerable.Range(first, end - first).Select(index => (float)index)];
}
