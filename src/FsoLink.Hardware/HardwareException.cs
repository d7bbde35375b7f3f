namespace FsoLink.Hardware;

/// <summary>An SDR or a laser driver cannot be reached, has tripped, or has stopped answering.</summary>
public sealed class HardwareException : Exception
{
    /// <summary>
    /// A front end throws this for a fault of its device. The tool prints the message, and exits with 3.
    /// </summary>
    public HardwareException(string message, Exception? cause = null)
        : base(message, cause) { }
}
