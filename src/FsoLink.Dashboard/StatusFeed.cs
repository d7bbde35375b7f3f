using System.Text.Json;

namespace FsoLink.Dashboard;

/// <summary>
/// Holds only the latest status. Whoever publishes never waits, and a reader that is slow skips to the newest.
/// </summary>
internal sealed class StatusFeed(BenchStatus first)
{
    private volatile Edition _latest = new(first);

    public Edition Latest => _latest;

    public void Publish(BenchStatus status)
    {
        Edition old = _latest;
        _latest = new Edition(status);
        old.Outdate();
    }

    internal sealed class Edition(BenchStatus status)
    {
        private readonly TaskCompletionSource _outdated = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public BenchStatus Status => status;

        /// <summary>The first reader makes it, so with no page open nobody does.</summary>
        public byte[] Json => field ??= JsonSerializer.SerializeToUtf8Bytes(status, BenchStatus.Json);

        public Task Outdated => _outdated.Task;

        public void Outdate() => _outdated.TrySetResult();
    }
}
