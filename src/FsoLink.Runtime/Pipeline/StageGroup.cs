using System.Diagnostics;

namespace FsoLink.Runtime.Pipeline;

/// <summary>
/// The threads of one run. To stop, the source ends and the rest drain. A stage that throws cannot drain, so then every
/// handoff is closed, which releases all the others.
/// </summary>
internal sealed class StageGroup
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(80);
    private static readonly TimeSpan SourceLimit = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan DrainLimit = TimeSpan.FromSeconds(4);

    private readonly List<(Thread Thread, IClosable? SourceOutput)> _threads = [];
    private readonly List<IClosable> _handoffs = [];
    private readonly List<IClosable> _sources = [];
    private Exception? _fault;
    private volatile bool _stopping;
    private volatile bool _complete;

    /// <summary>The front end has given its last sample, and so will take no more drive.</summary>
    public event Action? CaptureEnded;

    public Exception? Fault => Volatile.Read(ref _fault);

    public bool IsStopping => _stopping;

    /// <summary>Whether it was stopped before its work was done.</summary>
    public bool IsCutShort => _stopping && !_complete;

    /// <summary>
    /// Registers a handoff to close if a stage dies. One that a source may be waiting on is closed on any stop.
    /// </summary>
    public T Own<T>(T handoff, bool feedsSource = false)
        where T : IClosable
    {
        (feedsSource ? _sources : _handoffs).Add(handoff);
        return handoff;
    }

    /// <summary>
    /// Adds a stage. Its output is closed however it ends. If a source throws, what it has given is still drained.
    /// </summary>
    public void Add(string name, Action body, IClosable? output = null, bool isSource = false)
    {
        void Run()
        {
            try
            {
                body();
            }
            catch (Exception error)
            {
                Stop(error);
                if (!isSource)
                {
                    CloseAll();
                }
            }
            finally
            {
                output?.Close();
            }
        }

        _threads.Add((new Thread(Run) { Name = name, IsBackground = true }, isSource ? output : null));
    }

    public void NoteCaptureEnded() => CaptureEnded?.Invoke();

    /// <summary>Ends the run in good order. Only the first fault is kept, since later ones follow from it.</summary>
    public void Stop(Exception? fault = null)
    {
        Interlocked.CompareExchange(ref _fault, fault, null);
        _stopping = true;
        _sources.ForEach(source => source.Close());
    }

    /// <summary>Stops a run that has done its work, but whose source has no end.</summary>
    public void Complete()
    {
        _complete |= !_stopping;
        Stop();
    }

    /// <summary>
    /// Runs all stages to their end, and calls <paramref name="tick"/> on this thread about twelve times a second.
    /// </summary>
    public void Run(Action tick, CancellationToken cancellation)
    {
        using CancellationTokenRegistration registration = cancellation.Register(() => Stop());
        _threads.ForEach(stage => stage.Thread.Start());
        Stopwatch sinceStop = new();
        Stopwatch sinceTick = Stopwatch.StartNew();
        foreach ((Thread thread, IClosable? sourceOutput) in _threads)
        {
            while (
                !thread.Join(
                    TimeSpan.FromTicks(Math.Max(PollInterval.Ticks / 4, (PollInterval - sinceTick.Elapsed).Ticks))
                )
            )
            {
                sinceTick.Restart();
                Tick(tick);
                if (_stopping)
                {
                    sinceStop.Start();
                }

                if (sourceOutput is not null && sinceStop.Elapsed > SourceLimit)
                {
                    // It is stuck in a driver. What it has given can be drained without it.
                    sourceOutput.Close();
                    break;
                }

                if (sinceStop.Elapsed > DrainLimit)
                {
                    // Something is stuck on a disk or a pipe. Its thread is a background one, and is left behind.
                    Stop(
                        new IOException(
                            "The run was stopped, but its queues had not drained after "
                                + $"{DrainLimit.TotalSeconds} s, so what they held is counted as lost."
                        )
                    );
                    CloseAll();
                    return;
                }
            }
        }
    }

    private void Tick(Action tick)
    {
        try
        {
            tick();
        }
        catch (Exception error)
        {
            Stop(error);
        }
    }

    private void CloseAll() => _handoffs.ForEach(handoff => handoff.Close());
}
