namespace FsoLink.Coding.Polar;

/// <summary>The surviving paths of a list decoder while it works through one node.</summary>
internal sealed class PathList
{
    private readonly Path[] _paths = new Path[PolarDecoding.MaxListSize];
    private readonly Path[] _forks = new Path[PolarDecoding.MaxListSize];
    private int _capacity;

    public int Count { get; private set; }

    public ref Path this[int index] => ref _paths[index];

    /// <summary>Starts with one path for each of these metrics.</summary>
    public void Reset(int capacity, ReadOnlySpan<float> metrics)
    {
        _capacity = capacity;
        Count = metrics.Length;
        for (int path = 0; path < Count; path++)
        {
            _paths[path] = new Path { Metric = metrics[path] };
        }
    }

    /// <summary>
    /// Offers each path a twin that has <paramref name="flips"/> toggled and costs <paramref name="costs"/> more, and
    /// keeps the best of them all. False if no twin survived.
    /// </summary>
    public bool Fork(ReadOnlySpan<float> costs, ulong flips)
    {
        int worst = Worst();
        int offered = 0;
        float bar = Count == _capacity ? _paths[worst].Metric : float.PositiveInfinity;
        for (int i = 0; i < Count; i++)
        {
            float metric = _paths[i].Metric + costs[i];
            if (metric < bar)
            {
                _forks[offered++] = new Path
                {
                    Metric = metric,
                    Origin = _paths[i].Origin,
                    Flips = _paths[i].Flips ^ flips,
                };
            }
        }

        foreach (ref Path fork in _forks.AsSpan(0, offered))
        {
            if (Count < _capacity)
            {
                _paths[Count++] = fork;
                worst = Count == _capacity ? Worst() : worst;
            }
            else if (fork.Metric < _paths[worst].Metric)
            {
                _paths[worst] = fork;
                worst = Worst();
            }
        }

        return offered > 0;
    }

    private int Worst()
    {
        int worst = 0;
        for (int i = 1; i < Count; i++)
        {
            worst = _paths[i].Metric > _paths[worst].Metric ? i : worst;
        }

        return worst;
    }

    internal struct Path
    {
        /// <summary>The summed magnitude of the LLRs that the path contradicts. Lower is likelier.</summary>
        public float Metric;

        /// <summary>The path that this one descends from, as numbered when the node began.</summary>
        public int Origin;

        /// <summary>Bit i: the node's i-th least reliable decision is reversed.</summary>
        public ulong Flips;
    }
}
