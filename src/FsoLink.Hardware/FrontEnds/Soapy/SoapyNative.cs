using System.Runtime.InteropServices;

namespace FsoLink.Hardware.FrontEnds.Soapy;

[Experimental("FsoLinkInternal")]
public enum Direction
{
    Transmit = 0,
    Receive = 1,
}

[StructLayout(LayoutKind.Sequential)]
[Experimental("FsoLinkInternal")]
public readonly record struct SoapyRange(double Least, double Most, double Step);

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct SoapyKwargs(nuint Size, nint Keys, nint Values);

/// <summary>
/// The part of SoapySDR 0.8's C API that is used. Returned strings are pointers, since only some may be freed.
/// </summary>
internal static unsafe partial class SoapyNative
{
    public const string Library = "SoapySDR";

    public const int Timeout = -1;
    public const int Corruption = -3;
    public const int Overflow = -4;
    public const int NotSupported = -5;
    public const int TimeError = -6;
    public const int Underflow = -7;
    public const int EndBurstFlag = 2;
    public const int HasTimeFlag = 4;

    [LibraryImport(Library)]
    public static partial nint SoapySDR_getABIVersion();

    [LibraryImport(Library)]
    public static partial nint SoapySDR_getLibVersion();

    [LibraryImport(Library)]
    public static partial nint SoapySDR_listModules(out nuint count);

    [LibraryImport(Library)]
    public static partial nint SoapySDR_errToStr(int code);

    [LibraryImport(Library)]
    public static partial void SoapySDR_registerLogHandler(delegate* unmanaged[Cdecl]<int, nint, void> handler);

    [LibraryImport(Library)]
    public static partial void SoapySDR_free(nint memory);

    [LibraryImport(Library)]
    public static partial void SoapySDRStrings_clear(ref nint strings, nuint count);

    [LibraryImport(Library)]
    public static partial void SoapySDRKwargsList_clear(SoapyKwargs* list, nuint count);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_lastStatus();

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_lastError();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial SoapyKwargs* SoapySDRDevice_enumerateStrArgs(string arguments, out nuint count);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint SoapySDRDevice_makeStrArgs(string arguments);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_unmake(nint device);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getDriverKey(nint device);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getHardwareKey(nint device);

    [LibraryImport(Library)]
    public static partial SoapyKwargs SoapySDRDevice_getHardwareInfo(nint device);

    [LibraryImport(Library)]
    public static partial void SoapySDRKwargs_clear(ref SoapyKwargs pairs);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_hasHardwareTime(nint device, string clock);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long SoapySDRDevice_getHardwareTime(nint device, string clock);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getNativeStreamFormat(
        nint device,
        Direction direction,
        nuint channel,
        out double fullScale
    );

    [LibraryImport(Library)]
    public static partial nuint SoapySDRDevice_getNumChannels(nint device, Direction direction);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_getFullDuplex(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setFrontendMapping(nint device, Direction direction, string mapping);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getFrontendMapping(nint device, Direction direction);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_listAntennas(
        nint device,
        Direction direction,
        nuint channel,
        out nuint count
    );

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setAntenna(nint device, Direction direction, nuint channel, string name);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getAntenna(nint device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_hasGainMode(nint device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setGainMode(
        nint device,
        Direction direction,
        nuint channel,
        [MarshalAs(UnmanagedType.U1)] bool automatic
    );

    [LibraryImport(Library)]
    public static partial SoapyRange SoapySDRDevice_getGainRange(nint device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setGain(nint device, Direction direction, nuint channel, double decibels);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getGain(nint device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getFrequencyRange(
        nint device,
        Direction direction,
        nuint channel,
        out nuint count
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setFrequency(
        nint device,
        Direction direction,
        nuint channel,
        double hertz,
        nint arguments
    );

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getFrequency(nint device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getSampleRateRange(
        nint device,
        Direction direction,
        nuint channel,
        out nuint count
    );

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_listSampleRates(
        nint device,
        Direction direction,
        nuint channel,
        out nuint count
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setSampleRate(
        nint device,
        Direction direction,
        nuint channel,
        double rate
    );

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getSampleRate(nint device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_getBandwidthRange(
        nint device,
        Direction direction,
        nuint channel,
        out nuint count
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setBandwidth(
        nint device,
        Direction direction,
        nuint channel,
        double hertz
    );

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getBandwidth(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint SoapySDRDevice_setupStream(
        nint device,
        Direction direction,
        string format,
        ReadOnlySpan<nuint> channels,
        nuint count,
        nint arguments
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_activateStream(
        nint device,
        nint stream,
        int flags,
        long timeNs,
        nuint elements
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_readStream(
        nint device,
        nint stream,
        void** buffers,
        nuint elements,
        ref int flags,
        ref long timeNs,
        CLong timeoutUs
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_writeStream(
        nint device,
        nint stream,
        void** buffers,
        nuint elements,
        ref int flags,
        long timeNs,
        CLong timeoutUs
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_readStreamStatus(
        nint device,
        nint stream,
        ref nuint channelMask,
        ref int flags,
        ref long timeNs,
        CLong timeoutUs
    );

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_deactivateStream(nint device, nint stream, int flags, long timeNs);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_closeStream(nint device, nint stream);
}
