namespace FsoLink.Runtime;

/// <summary>
/// A setting or option is unknown, malformed or out of range. The message names it and says what is allowed.
/// </summary>
public sealed class SettingsException : Exception
{
    /// <summary>A part throws this to refuse its settings. The tool prints the message, and exits with 2.</summary>
    public SettingsException(string message, Exception? cause = null)
        : base(message, cause) { }
}
