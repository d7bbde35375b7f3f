using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static FsoLink.Hardware.FrontEnds.Soapy.SoapyNative;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>Loads libSoapySDR on first use, so that everything else works without it.</summary>
[Experimental("FsoLinkInternal")]
public static unsafe class SoapyLibrary
{
    /// <summary>Names the library's file, where it is not in a usual place.</summary>
    internal const string PathVariable = "SOAPYSDR_LIBRARY";

    private const int WarningLevel = 4;
    private const int StreamIndicatorLevel = 9;

    private static readonly string[] MacFolders = ["", "/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/"];
    private static readonly Lazy<string> Loaded = new(Load);
    private static volatile string? _lastWarning;

    [ThreadStatic]
    private static bool _hasLostPacket;

    /// <summary>Loads the library if need be.</summary>
    public static string Version => Loaded.Value;

    /// <summary>
    /// The latest thing that a driver logged, which often explains a failure that has no text of its own.
    /// </summary>
    internal static string? LastWarning => _lastWarning;

    /// <summary>The files of the installed modules. Listing them loads none.</summary>
    public static string[] Modules()
    {
        _ = Version;
        return TakeStrings(SoapySDR_listModules(out nuint count), count);
    }

    /// <summary>The devices that one driver can see, each as the arguments that open it.</summary>
    internal static string[] Enumerate(SoapyArguments arguments)
    {
        _ = Version;
        SoapyKwargs* list = SoapySDRDevice_enumerateStrArgs(arguments.Text, out nuint count);
        var devices = new string[count];
        for (int i = 0; i < devices.Length; i++)
        {
            // Argument strings have no escape for a comma.
            devices[i] = string.Join(
                ',',
                ReadPairs(list[i])
                    .Where(pair => pair.Key != "label" && !pair.Value.Contains(',', StringComparison.Ordinal))
                    .Select(pair => $"{pair.Key}={pair.Value}")
            );
        }

        SoapySDRKwargsList_clear(list, count);
        return devices;
    }

    /// <summary>
    /// Whether SoapyRemote has missed a datagram during this thread's reads since the last call. It says so only by
    /// logging an S, and returns the next packet as if nothing had happened.
    /// </summary>
    internal static bool TakeLostPacket()
    {
        bool hasLostPacket = _hasLostPacket;
        _hasLostPacket = false;
        return hasLostPacket;
    }

    internal static (string Key, string Value)[] TakePairs(SoapyKwargs pairs)
    {
        (string, string)[] copy = ReadPairs(pairs);
        SoapySDRKwargs_clear(ref pairs);
        return copy;
    }

    internal static string[] TakeStrings(nint list, nuint count)
    {
        string[] strings = ReadStrings(list, count);
        SoapySDRStrings_clear(ref list, count);
        return strings;
    }

    internal static string TakeString(nint text)
    {
        string value = Marshal.PtrToStringUTF8(text) ?? "";
        SoapySDR_free(text);
        return value;
    }

    internal static T[] TakeArray<T>(nint items, nuint count)
        where T : unmanaged
    {
        T[] array = new ReadOnlySpan<T>((void*)items, items == 0 ? 0 : (int)count).ToArray();
        SoapySDR_free(items);
        return array;
    }

    private static (string Key, string Value)[] ReadPairs(SoapyKwargs pairs) =>
        [.. ReadStrings(pairs.Keys, pairs.Size).Zip(ReadStrings(pairs.Values, pairs.Size))];

    private static string[] ReadStrings(nint list, nuint count) =>
        Array.ConvertAll(new ReadOnlySpan<nint>((void*)list, (int)count).ToArray(), text =>
            Marshal.PtrToStringUTF8(text) ?? ""
        );

    private static string[] FileNames()
    {
        if (Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } path)
        {
            return [path];
        }

        if (OperatingSystem.IsWindows())
        {
            return
            [
                "SoapySDR.dll",
                Path.Combine(
                    Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles),
                    "PothosSDR",
                    "bin",
                    "SoapySDR.dll"
                ),
            ];
        }

        return OperatingSystem.IsMacOS()
            ?
            [
                .. MacFolders.SelectMany(folder =>
                    new[] { folder + "libSoapySDR.0.8.dylib", folder + "libSoapySDR.dylib" }
                ),
            ]
            : ["libSoapySDR.so.0.8", "libSoapySDR.so.0.8-3", "libSoapySDR.so.0.8-2", "libSoapySDR.so"];
    }

    private static string Load()
    {
        nint handle = 0;
        if (!FileNames().Any(name => NativeLibrary.TryLoad(name, out handle)))
        {
            throw new HardwareException(
                $"SoapySDR 0.8 is not installed ({FileNames()[0]} cannot be loaded). On Debian or Ubuntu: "
                    + "apt install libsoapysdr0.8 and your radio's soapysdr-module package. "
                    + "On macOS: brew install soapysdr. On Windows: PothosSDR. "
                    + $"Or set {PathVariable} to the library's file."
            );
        }

        NativeLibrary.SetDllImportResolver(typeof(SoapyLibrary).Assembly, (name, _, _) => name == Library ? handle : 0);

        // In 0.7, setupStream has the same name and other arguments, so calling it would corrupt memory.
        string abi = NativeLibrary.TryGetExport(handle, nameof(SoapySDR_getABIVersion), out _)
            ? Marshal.PtrToStringUTF8(SoapySDR_getABIVersion()) ?? ""
            : "unknown";
        if (abi != "0.8" && !abi.StartsWith("0.8-", StringComparison.Ordinal))
        {
            throw new HardwareException(
                $"The installed SoapySDR has ABI {abi}, and 0.8 is needed. On Debian or Ubuntu: "
                    + "apt install libsoapysdr0.8."
            );
        }

        SoapySDR_registerLogHandler(&OnLog);
        return Marshal.PtrToStringUTF8(SoapySDR_getLibVersion()) ?? abi;
    }

    // Runs on whichever thread logs, and must not throw. Left to itself, the library would write over the live view.
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void OnLog(int level, nint message)
    {
        if (level <= WarningLevel)
        {
            _lastWarning = Marshal.PtrToStringUTF8(message)?.Trim();
        }
        else if (level == StreamIndicatorLevel && message != 0)
        {
            _hasLostPacket |= MemoryMarshal.CreateReadOnlySpanFromNullTerminated((byte*)message).SequenceEqual("S"u8);
        }
    }
}
