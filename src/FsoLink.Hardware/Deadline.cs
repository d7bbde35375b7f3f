using System.Runtime.ExceptionServices;

namespace FsoLink.Hardware;

/// <summary>
/// A call into a driver can block for ever and cannot be aborted, so it gets a thread that can be left behind.
/// </summary>
internal static class Deadline
{
    /// <summary>False if the time ran out. What the action throws in time is thrown here.</summary>
    public static bool TryRun(Action action, TimeSpan limit, CancellationToken cancellation = default)
    {
        ExceptionDispatchInfo? fault = null;
        var thread = new Thread(() =>
        {
            try
            {
                action();
            }
            catch (Exception error)
            {
                fault = ExceptionDispatchInfo.Capture(error);
            }
        })
        {
            IsBackground = true,
        };
        thread.Start();
        for (long end = Environment.TickCount64 + (long)limit.TotalMilliseconds; !thread.Join(20); )
        {
            cancellation.ThrowIfCancellationRequested();
            if (Environment.TickCount64 >= end)
            {
                return false;
            }
        }

        fault?.Throw();
        return true;
    }
}
