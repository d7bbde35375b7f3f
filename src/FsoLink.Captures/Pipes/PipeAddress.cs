namespace FsoLink.Captures.Pipes;

/// <summary>Where to meet another program that gives or takes samples. Making one opens nothing.</summary>
/// <param name="name">What messages call it.</param>
[Experimental("FsoLinkInternal")]
public abstract class PipeAddress(string name)
{
    public const string Allowed =
        "a FIFO; tcp:PORT to listen on loopback; tcp:HOST:PORT to connect; or listen:ADDRESS:PORT";

    public string Name => name;

    /// <summary>Null if the text is neither a TCP address nor the path of a FIFO.</summary>
    public static PipeAddress? Parse(string text) => TcpAddress.From(text) ?? (PipeAddress?)FifoAddress.From(text);

    /// <summary>Waits for the peer, for as long as that takes.</summary>
    public abstract Stream Open(FileAccess access, CancellationToken cancellation);
}

/// <summary>Standard input or output.</summary>
[Experimental("FsoLinkInternal")]
public sealed class StandardAddress(string name, Func<Stream> open) : PipeAddress(name)
{
    public static bool IsOutput(string path) => path is "-" or "/dev/stdout" or "/dev/fd/1" or "/proc/self/fd/1";

    public override Stream Open(FileAccess access, CancellationToken cancellation) => open();
}
