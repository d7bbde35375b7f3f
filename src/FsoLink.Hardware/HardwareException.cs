namespace FsoLink.Hardware;

/// <summary>An SDR or a laser driver cannot be reached, has tripped, or has stopped answering.</summary>
public sealed class HardwareException : Exception
{
    internal HardwareException(string message, Exception? cause = null)
        : base(message, cause) { }
}
