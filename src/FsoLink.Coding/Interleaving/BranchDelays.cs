namespace FsoLink.Coding.Interleaving;

/// <summary>One delay line for each branch of an <see cref="InterleaverPlan"/>. They start full of zeros.</summary>
internal sealed class BranchDelays<T>
    where T : unmanaged
{
    private readonly Line[] _lines;
    private readonly T[] _store;

    /// <param name="plan">The branches.</param>
    /// <param name="inverse">Delay each branch by what it lacks of the longest delay, as a receiver does.</param>
    /// <param name="perGroup">Items in each of the plan's groups.</param>
    public BranchDelays(InterleaverPlan plan, bool inverse, int perGroup)
    {
        _lines = new Line[plan.Branches];
        int stored = 0;
        for (int branch = 0; branch < _lines.Length; branch++)
        {
            int start = plan.BranchStart(branch) * perGroup;
            int length = plan.BranchStart(branch + 1) * perGroup - start;
            int delay = inverse
                ? plan.DepthFrames - 1 - plan.BranchDelayFrames(branch)
                : plan.BranchDelayFrames(branch);
            _lines[branch] = new Line
            {
                Start = start,
                Length = length,
                StoreStart = stored,
                StoreLength = delay * length,
            };
            stored += delay * length;
        }

        _store = new T[stored];
    }

    public void Push(ReadOnlySpan<T> frame, Span<T> delayed)
    {
        foreach (ref Line line in _lines.AsSpan())
        {
            ReadOnlySpan<T> input = frame.Slice(line.Start, line.Length);
            if (line.StoreLength == 0)
            {
                input.CopyTo(delayed[line.Start..]);
                continue;
            }

            Span<T> oldest = _store.AsSpan(line.StoreStart + line.Cursor, line.Length);
            oldest.CopyTo(delayed[line.Start..]);
            input.CopyTo(oldest);
            line.Cursor = line.Cursor + line.Length == line.StoreLength ? 0 : line.Cursor + line.Length;
        }
    }

    private struct Line
    {
        public int Start;
        public int Length;
        public int StoreStart;
        public int StoreLength;
        public int Cursor;
    }
}
