using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace FsoLink.Hardware.Lasers;

/// <summary>
/// On Unix, System.IO.Ports marks a port exclusive (TIOCEXCL). Only root can open it after that, even once the process
/// has died if anything else holds it open, so neither the guard nor 'laser off' could reach the driver. A claim lifts
/// that mark, and keeps other copies of FsoLink away with an advisory lock, which always dies with its process.
/// </summary>
internal sealed partial class PortClaim : IDisposable
{
    private const int LockExclusiveWithoutWaiting = 2 | 4;

    // O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC, TIOCNXCL and EWOULDBLOCK.
    private static readonly int OpenFlags = OperatingSystem.IsMacOS() ? 0x1020006 : 0x80902;
    private static readonly nuint ClearExclusive = OperatingSystem.IsMacOS() ? 0x2000740Eu : 0x540Du;
    private static readonly int WouldBlock = OperatingSystem.IsMacOS() ? 35 : 11;

    private readonly SafeFileHandle _handle;

    private PortClaim(int descriptor) => _handle = new SafeFileHandle(descriptor, ownsHandle: true);

    private int Descriptor => (int)_handle.DangerousGetHandle();

    /// <summary>Call it before the port is opened. Null on Windows, or if the port cannot be opened at all.</summary>
    public static PortClaim? Open(string port) =>
        !OperatingSystem.IsWindows() && open(port, OpenFlags) is >= 0 and var descriptor
            ? new PortClaim(descriptor)
            : null;

    /// <summary>False if another process still holds the lock after so long.</summary>
    public bool TryLock(TimeSpan patience)
    {
        long end = Environment.TickCount64 + (long)patience.TotalMilliseconds;
        while (flock(Descriptor, LockExclusiveWithoutWaiting) != 0 && Marshal.GetLastPInvokeError() == WouldBlock)
        {
            if (Environment.TickCount64 >= end)
            {
                return false;
            }

            Thread.Sleep(20);
        }

        return true;
    }

    /// <summary>Call it once the port is open.</summary>
    public void LiftExclusiveMark() => _ = ioctl(Descriptor, ClearExclusive);

    public void Dispose() => _handle.Dispose();

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int flock(int descriptor, int operation);

    [LibraryImport("libc")]
    private static partial int ioctl(int descriptor, nuint request);
}
