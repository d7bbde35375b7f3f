using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace FsoLink.Hardware.Network;

/// <summary>
/// A Linux network interface, as in the kernel's Documentation/networking/tuntap.rst. It is held by its descriptor, so
/// it may be renamed or moved to another namespace.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed partial class TunPort : IPacketPort
{
    private const string DevicePath = "/dev/net/tun";
    private const int NameBytes = 16;
    private const int RequestBytes = 40;
    private const nuint SetInterface = 0x400454CA;
    private const short TunWithNoPacketInfo = 0x1001;
    private const int ReadWriteNonBlockingCloseOnExec = 0x80802;
    private const short Readable = 1;

    private const int NotPermitted = 1;
    private const int Interrupted = 4;
    private const int WouldBlock = 11;
    private const int AccessDenied = 13;
    private const int Busy = 16;
    private const int Invalid = 22;

    private readonly SafeFileHandle _device;
    private readonly string _name;

    /// <summary>Makes the interface, or attaches to one that was made for this user.</summary>
    public TunPort(string name)
    {
        CheckName(name);
        _name = name;
        if (!OperatingSystem.IsLinux())
        {
            throw new IOException("--tun needs Linux. --udp works on any system.");
        }

        int descriptor = Open(DevicePath, ReadWriteNonBlockingCloseOnExec);
        if (descriptor < 0)
        {
            throw Refusal(name, Marshal.GetLastPInvokeError());
        }

        _device = new SafeFileHandle(descriptor, ownsHandle: true);
        Span<byte> request = stackalloc byte[RequestBytes];
        request.Clear();
        Encoding.ASCII.GetBytes(name, request);
        BitConverter.TryWriteBytes(request[NameBytes..], TunWithNoPacketInfo);
        if (Control(_device, SetInterface, request) < 0)
        {
            int error = Marshal.GetLastPInvokeError();
            _device.Dispose();
            throw Refusal(name, error);
        }
    }

    public string Description => $"interface {_name}";

    public bool CarriesIp => true;

    public int? Read(Span<byte> packet, TimeSpan timeout)
    {
        var wait = new PollRequest((int)_device.DangerousGetHandle(), Readable, Happened: 0);
        _ = Poll(ref wait, 1, (int)timeout.TotalMilliseconds);
        nint length = Read(_device, packet, (nuint)packet.Length);
        if (length >= 0)
        {
            return (int)length;
        }

        int error = Marshal.GetLastPInvokeError();
        return error is WouldBlock or Interrupted
            ? null
            : throw new HardwareException(
                $"The interface {_name} is gone ({Marshal.GetPInvokeErrorMessage(error)}). "
                    + "It or its namespace was deleted."
            );
    }

    // It fails while the interface is down, and for what is no IP packet.
    public bool TryWrite(ReadOnlySpan<byte> packet) => Write(_device, packet, (nuint)packet.Length) == packet.Length;

    public void Dispose() => _device.Dispose();

    private static void CheckName(string name)
    {
        bool isPlain = name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.');
        if (name.Length is 0 or >= NameBytes || !isPlain || !char.IsAsciiLetterOrDigit(name[0]))
        {
            throw new InvalidDataException(
                $"An interface's name has 1 to {NameBytes - 1} letters, digits, dots, - and _, "
                    + "and starts with a letter or a digit."
            );
        }
    }

    private static IOException Refusal(string name, int error) =>
        new(
            $"Cannot make the interface {name}: "
                + error switch
                {
                    NotPermitted or AccessDenied =>
                        "that takes the right CAP_NET_ADMIN. Have it made for you once, with "
                            + $"'sudo ip tuntap add dev {name} mode tun user $USER', or run as root. "
                            + "--udp needs no rights.",
                    Busy => "another program is using it.",
                    Invalid => "one of that name exists, and is of another kind.",
                    _ => $"{DevicePath}: {Marshal.GetPInvokeErrorMessage(error)}. Load it with 'sudo modprobe tun', "
                        + $"or give a container '--device {DevicePath} --cap-add NET_ADMIN'. --udp needs neither.",
                }
        );

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    private static partial int Control(SafeFileHandle device, nuint command, Span<byte> request);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest request, nuint count, int milliseconds);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint Read(SafeFileHandle device, Span<byte> packet, nuint bytes);

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(SafeFileHandle device, ReadOnlySpan<byte> packet, nuint bytes);

    private record struct PollRequest(int Descriptor, short Wanted, short Happened);
}
