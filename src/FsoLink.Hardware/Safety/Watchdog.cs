namespace FsoLink.Hardware.Safety;

/// <summary>
/// Runs a check on a thread of its own, and stops the bench when it throws. Neither the check nor the stop may touch a
/// terminal, a log, a disk or a device, since any of those can block for good.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class Watchdog(Action check, Action stop)
{
    private const int IntervalMilliseconds = 25;

    private volatile bool _isRetired;
    private volatile Exception? _fault;

    /// <summary>What the check threw. It is set before the bench is stopped.</summary>
    public Exception? Fault => _fault;

    public void Start() => new Thread(Run) { Name = "safety", IsBackground = true }.Start();

    /// <summary>Ends the checks, since a bench that is stopping would fail them. It does not wait.</summary>
    public void Retire() => _isRetired = true;

    private void Run()
    {
        try
        {
            while (!_isRetired)
            {
                check();
                Thread.Sleep(IntervalMilliseconds);
            }
        }
        catch (Exception error)
        {
            _fault = _isRetired ? null : error;
            stop();
        }
    }
}
