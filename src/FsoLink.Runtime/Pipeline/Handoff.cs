using System.Threading.Channels;

namespace FsoLink.Runtime.Pipeline;

internal interface IClosable
{
    void Close();
}

/// <summary>
/// A bounded channel with one reader, which blocks its own thread instead of borrowing the thread pool's. It has room
/// for every item in circulation, so a writer never waits: back-pressure comes from an empty pool of free items.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "The event holds nothing to release unless its wait handle is asked for."
)]
internal sealed class Handoff<T> : IClosable
    where T : class
{
    private readonly Channel<T> _channel;
    private readonly ManualResetEventSlim _ready = new(false, spinCount: 1);
    private readonly Action _wake;
    private volatile bool _isClosed;

    public Handoff(int capacity)
    {
        // The only continuation sets an event, so it may as well run on the writer's thread.
        _channel = Channel.CreateBounded<T>(
            new BoundedChannelOptions(capacity) { SingleReader = true, AllowSynchronousContinuations = true }
        );
        _wake = _ready.Set;
    }

    public int Count => _channel.Reader.Count;

    /// <summary>A handoff that starts full, to serve as a pool.</summary>
    public static Handoff<T> Filled(int count, Func<T> create)
    {
        var pool = new Handoff<T>(count);
        for (int i = 0; i < count; i++)
        {
            pool.Put(create());
        }

        return pool;
    }

    /// <summary>Once closed, the item is let go.</summary>
    /// <exception cref="InvalidOperationException">More items are about than it was made for.</exception>
    public void Put(T item)
    {
        // The flag is set before the channel completes, so a write that fails for that reason always sees it.
        if (!_channel.Writer.TryWrite(item) && !_isClosed)
        {
            throw new InvalidOperationException($"A queue of {typeof(T).Name} overflowed, and would have lost one.");
        }
    }

    public T? TryTake() => _channel.Reader.TryRead(out T? item) ? item : null;

    /// <summary>Waits for an item. Null once the handoff is closed and empty.</summary>
    [SuppressMessage(
        "Reliability",
        "CA2012",
        Justification = "The task is consumed once, after it completes; AsTask would allocate at every wait."
    )]
    public T? Take()
    {
        T? item;
        while (!_channel.Reader.TryRead(out item))
        {
            var wait = _channel.Reader.WaitToReadAsync().ConfigureAwait(false).GetAwaiter();
            if (!wait.IsCompleted)
            {
                _ready.Reset();
                wait.UnsafeOnCompleted(_wake);
                _ready.Wait();
            }

            if (!wait.GetResult())
            {
                return null;
            }
        }

        return item;
    }

    public void Close()
    {
        _isClosed = true;
        _channel.Writer.TryComplete();
    }
}
