using System.Runtime.InteropServices;
using static FsoLink.Hardware.FrontEnds.Soapy.SoapyLibrary;
using static FsoLink.Hardware.FrontEnds.Soapy.SoapyNative;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// An open device. A driver's exception comes back as -1, NULL, NaN or even true, so every call's status is checked.
/// </summary>
internal sealed class SoapyDevice : IDisposable
{
    // Long enough for a command to reach a device across a network.
    private const long TimedStartLeadNanoseconds = 150_000_000;

    // Under which the modules give a unit's serial number.
    private static readonly string[] SerialKeys = ["serial", "hw_serial", "mboard_serial", "boardSerialNumber"];

    public SoapyDevice(SoapyArguments arguments)
    {
        _ = SoapyLibrary.Version;
        Arguments = arguments;
        Handle = SoapySDRDevice_makeStrArgs(arguments.Text);
        if (Handle == 0)
        {
            throw new HardwareException(
                $"Cannot open {arguments}: {Reason()}. 'fsolink devices' lists the installed modules."
            );
        }
    }

    public SoapyArguments Arguments { get; }

    public nint Handle { get; private set; }

    public string Driver => TakeString(Checked(SoapySDRDevice_getDriverKey(Handle), "give its name"));

    public string Hardware => TakeString(Checked(SoapySDRDevice_getHardwareKey(Handle), "give its name"));

    public DriverHabits Habits => field ??= new DriverHabits(Arguments, Driver);

    /// <summary>Null if it gives none.</summary>
    public string? Serial =>
        TakePairs(SoapySDRDevice_getHardwareInfo(Handle))
            .FirstOrDefault(pair => SerialKeys.Contains(pair.Key) && pair.Value.Length > 0)
            .Value;

    /// <summary>Whether streams of several channels are started at a stated time.</summary>
    public bool NeedsTimedStart
    {
        get => field || Habits.AlignsChannelsByTime;
        set;
    }

    public bool HasClock => SoapySDRDevice_hasHardwareTime(Handle, "") && SoapySDRDevice_lastStatus() == 0;

    /// <summary>A time on the device's clock at which a stream can still start.</summary>
    public long SoonNanoseconds =>
        Checked(SoapySDRDevice_getHardwareTime(Handle, ""), "give its time") + TimedStartLeadNanoseconds;

    public int ChannelCount(Direction direction) =>
        (int)Checked(SoapySDRDevice_getNumChannels(Handle, direction), "count its channels");

    public string SetMapping(Direction direction, string mapping)
    {
        Checked(SoapySDRDevice_setFrontendMapping(Handle, direction, mapping), "set its mapping");
        return TakeString(Checked(SoapySDRDevice_getFrontendMapping(Handle, direction), "give its mapping"));
    }

    /// <summary>The status belongs to the thread, and the next call erases it.</summary>
    public T Checked<T>(T result, string action) => SoapySDRDevice_lastStatus() == 0 ? result : throw Failure(action);

    public HardwareException Failure(string action, int code = 0) =>
        new($"{Arguments} failed to {action}: {Reason(code)}.");

    public void Dispose()
    {
        if (Handle != 0)
        {
            _ = SoapySDRDevice_unmake(Handle);
            Handle = 0;
        }
    }

    private static string Reason(int code = 0) =>
        (
            Marshal.PtrToStringUTF8(SoapySDRDevice_lastError()) is { Length: > 0 } error ? error.Trim()
            : code != 0
                ? Marshal.PtrToStringUTF8(SoapySDR_errToStr(code)) + (LastWarning is null ? "" : $" ({LastWarning})")
            : LastWarning ?? "the driver gave no reason"
        ).TrimEnd('.');
}
