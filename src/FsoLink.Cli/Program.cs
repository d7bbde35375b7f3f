using System.Runtime.InteropServices;
using FsoLink.Cli;
using FsoLink.Hardware;
using FsoLink.Runtime.Pipeline;

// The first signal stops the work in good order. If that hangs, a later one is left to kill the process. A signal that
// is merely delivered twice, by the terminal and by a parent such as "dotnet run", must not count as a later one.
const int SecondsBeforeSignalKills = 2;
const PosixSignal FileSizeExceeded = (PosixSignal)25;

if (args is ["run" or "replay" or "link", ..] && Environment.ProcessorCount > 1)
{
    InlineLink.StartCompilingReceiver();
}

using var stop = new CancellationTokenSource();
long firstSignalMilliseconds = 0;
bool wasSuspended = false;
void OnSignal(PosixSignalContext signal)
{
    long now = Environment.TickCount64;
    long first = Interlocked.CompareExchange(ref firstSignalMilliseconds, now, 0);
    signal.Cancel = first == 0 || now - first < SecondsBeforeSignalKills * 1000;
    wasSuspended |= signal.Signal == PosixSignal.SIGTSTP;
    stop.Cancel();
}

List<PosixSignalRegistration> registrations =
[
    .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT }.Select(signal =>
        PosixSignalRegistration.Create(signal, OnSignal)
    ),
];
if (!OperatingSystem.IsWindows())
{
    // Ctrl-Z would leave a laser on with nobody watching its interlock, so it ends the work at once, as a fault.
    if (args.Contains("--arm"))
    {
        registrations.Add(PosixSignalRegistration.Create(PosixSignal.SIGTSTP, OnSignal));
    }

    // Ignored, this one becomes a failed write, which is reported like a full disk.
    registrations.Add(PosixSignalRegistration.Create(FileSizeExceeded, signal => signal.Cancel = true));
}

Host host = Host.OfProcess(stop.Token);
int status = CommandLine.Run(args, host);
if (wasSuspended && status != ExitStatus.Fault)
{
    var fault = new HardwareException("An armed run cannot be suspended, so Ctrl-Z ended it.");
    status = ExitStatus.Report(fault, host);
}

registrations.ForEach(registration => registration.Dispose());
return status;

// Left to itself, ASP.NET Core would make it public.
internal sealed partial class Program;
