using System.Runtime.ExceptionServices;

namespace FsoLink.Experiments;

internal static class WorkerThreads
{
    /// <summary>
    /// Runs the work on so many threads until all end, one fails, or <paramref name="goesOn"/>, which the calling
    /// thread asks at every interval, says no.
    /// </summary>
    public static void Run(
        int count,
        Action<CancellationToken> work,
        TimeSpan interval,
        Func<bool> goesOn,
        CancellationToken cancellation
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ExceptionDispatchInfo? fault = null;
        void Guarded()
        {
            try
            {
                work(stop.Token);
            }
            catch (OperationCanceledException)
            {
                // The work is no longer needed.
            }
            catch (Exception error)
            {
                fault = ExceptionDispatchInfo.Capture(error);
                stop.Cancel();
            }
        }

        Thread[] threads = [.. Enumerable.Range(0, count).Select(_ => new Thread(Guarded) { IsBackground = true })];
        Array.ForEach(threads, thread => thread.Start());
        try
        {
            while (!threads.All(thread => thread.Join(interval)) && goesOn()) { }
        }
        finally
        {
            stop.Cancel();
            Array.ForEach(threads, thread => thread.Join());
        }

        fault?.Throw();
    }
}
