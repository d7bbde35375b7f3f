using FsoLink.Captures.Files;

namespace FsoLink.Captures.Pipes;

/// <summary>A named pipe. It is never a file or a device, so a profile that names one can overwrite nothing.</summary>
[Experimental("FsoLinkInternal")]
public sealed class FifoAddress : PipeAddress
{
    private FifoAddress(string path)
        : base(path) { }

    /// <summary>Null if there is no FIFO at the path.</summary>
    public static FifoAddress? From(string path) => OutputFile.IsFifo(path) ? new FifoAddress(path) : null;

    public override Stream Open(FileAccess access, CancellationToken cancellation)
    {
        using CancellationTokenRegistration registration = cancellation.Register(ReleaseOpener);
        cancellation.ThrowIfCancellationRequested();
        return OpenFile(access);
    }

    private FileStream OpenFile(FileAccess access) =>
        new(Name, FileMode.Open, access, FileShare.ReadWrite, bufferSize: 0);

    // Opening one end waits for the other, and cannot be aborted. Opening both at once never waits, and is its peer.
    private void ReleaseOpener()
    {
        try
        {
            OpenFile(FileAccess.ReadWrite).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The thread that waits is a background one, and is left behind.
        }
    }
}
