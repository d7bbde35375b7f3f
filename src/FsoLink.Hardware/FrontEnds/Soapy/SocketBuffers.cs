using System.Globalization;
using System.Runtime.InteropServices;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// Enlarges the receive buffers of the TCP sockets that a driver opens for itself, on Linux. The Red Pitaya's reads
/// whole samples only. Once its socket has filled, a few odd bytes can pin a packet as large as the buffer, and TCP
/// then never reopens its window, however small the reads. A buffer much larger than any packet cannot be pinned like
/// that.
/// </summary>
internal static partial class SocketBuffers
{
    private const int SocketLevel = 1;
    private const int LowWaterOption = 18;
    private const int WantedBytes = 3 << 20;

    public static void EnlargeThoseOpenedBy(Action open)
    {
        HashSet<(int, string?)> before = [.. Sockets()];
        open();
        foreach ((int descriptor, _) in Sockets().Where(socket => !before.Contains(socket)))
        {
            // SO_RCVBUF is capped low for ordinary users. Raising the low-water mark grows the buffer as autotuning
            // would, and it stays grown.
            _ = setsockopt(descriptor, SocketLevel, LowWaterOption, WantedBytes, sizeof(int));
            _ = setsockopt(descriptor, SocketLevel, LowWaterOption, 1, sizeof(int));
        }
    }

    private static IEnumerable<(int Descriptor, string? Target)> Sockets() =>
        !OperatingSystem.IsLinux() || !Directory.Exists("/proc/self/fd")
            ? []
            : Directory
                .GetFileSystemEntries("/proc/self/fd")
                .Select(path =>
                    (
                        int.Parse(Path.GetFileName(path), CultureInfo.InvariantCulture),
                        Target: new FileInfo(path).LinkTarget
                    )
                )
                .Where(entry => entry.Target?.StartsWith("socket:", StringComparison.Ordinal) == true);

    [LibraryImport("libc")]
    private static partial int setsockopt(int descriptor, int level, int option, in int value, int length);
}
