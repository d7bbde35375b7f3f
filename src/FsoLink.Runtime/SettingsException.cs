namespace FsoLink.Runtime;

/// <summary>
/// A setting or option is unknown, malformed or out of range. The message names it and says what is allowed.
/// </summary>
public sealed class SettingsException : Exception
{
    internal SettingsException(string message, Exception? cause = null)
        : base(message, cause) { }
}
