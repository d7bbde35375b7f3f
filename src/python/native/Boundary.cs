using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using FsoLink.Runtime;

namespace FsoLink.Native;

/// <summary>
/// What every exported function does at the border: no exception may cross it, or the process would end.
/// </summary>
internal static unsafe class Boundary
{
    private const int Ok = 0;
    private const int BadInput = 1;
    private const int FileError = 2;
    private const int Cancelled = 3;
    private const int Fault = 4;
    private const int NoSuchFile = 5;

    private static readonly TimeSpan CancelPoll = TimeSpan.FromMilliseconds(20);

    // Handles are numbers, not addresses, so that a stale one is an error and not a crash.
    private static readonly ConcurrentDictionary<long, object> Handles = [];
    private static long _lastHandle;

    [ThreadStatic]
    private static string? _lastError;

    public static int Guard(Action work)
    {
        try
        {
            work();
            return Ok;
        }
        catch (Exception error)
        {
            _lastError = error.Message;
            return error switch
            {
                SettingsException or ArgumentException or InvalidDataException or JsonException => BadInput,
                FileNotFoundException or DirectoryNotFoundException => NoSuchFile,
                IOException or UnauthorizedAccessException => FileError,
                OperationCanceledException => Cancelled,
                _ => Fault,
            };
        }
    }

    /// <summary>Runs long work, and gives its result as JSON.</summary>
    public static int Cancellable(int* flag, byte** json, Func<CancellationToken, JsonObject> work) =>
        Guard(() => *json = Text(Watching(flag, work).ToJsonString()));

    /// <summary>Runs work that is to end early once the caller sets its flag, if it has one.</summary>
    public static T Watching<T>(int* flag, Func<CancellationToken, T> work)
    {
        using var stop = new CancellationTokenSource();
        using var done = new ManualResetEventSlim();
        void Watch()
        {
            while (flag is not null && !done.Wait(CancelPoll))
            {
                if (Volatile.Read(ref *flag) != 0)
                {
                    stop.Cancel();
                }
            }
        }

        var watcher = new Thread(Watch) { IsBackground = true };
        watcher.Start();
        try
        {
            T result = work(stop.Token);
            stop.Token.ThrowIfCancellationRequested();
            return result;
        }
        finally
        {
            // The flag is the caller's, and may be gone once this returns.
            done.Set();
            watcher.Join();
        }
    }

    public static int Open(long* handle, Func<object> create) =>
        Guard(() =>
        {
            object created = create();
            *handle = Interlocked.Increment(ref _lastHandle);
            Handles[*handle] = created;
        });

    public static T Find<T>(long handle)
        where T : class =>
        Handles.GetValueOrDefault(handle) as T
        ?? throw new ArgumentException("The handle is closed, or of another kind.");

    /// <summary>Calls on one handle take turns, since what lies behind it has buffers.</summary>
    public static int Use<T>(long handle, Action<T> work)
        where T : class =>
        Guard(() =>
        {
            T found = Find<T>(handle);
            lock (found)
            {
                work(found);
            }
        });

    public static string Text(byte* utf8) => Marshal.PtrToStringUTF8((nint)utf8) ?? "";

    public static byte* Text(string text) => (byte*)Marshal.StringToCoTaskMemUTF8(text);

    public static int Length(long count) =>
        count is >= 0 and <= int.MaxValue
            ? (int)count
            : throw new ArgumentException("One call takes 0 to 2^31 - 1 values.");

    [UnmanagedCallersOnly(EntryPoint = "fsolink_last_error")]
    public static byte* LastError() => Text(_lastError ?? "");

    [UnmanagedCallersOnly(EntryPoint = "fsolink_free")]
    public static void Free(byte* text) => Marshal.FreeCoTaskMem((nint)text);

    [UnmanagedCallersOnly(EntryPoint = "fsolink_close")]
    public static int Close(long handle) => Use<object>(handle, found =>
        {
            Handles.TryRemove(handle, out _);
            (found as IDisposable)?.Dispose();
        });

    [UnmanagedCallersOnly(EntryPoint = "fsolink_describe")]
    public static int Describe(long handle, byte** json) =>
        Use<IDescribed>(handle, found => *json = Text(found.Describe().ToJsonString()));
}

/// <summary>What lies behind a handle.</summary>
internal interface IDescribed
{
    JsonObject Describe();
}
