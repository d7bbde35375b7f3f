using FsoLink.Hardware;
using FsoLink.Runtime;

namespace FsoLink.Cli;

internal static class ExitStatus
{
    public const int Done = 0;

    /// <summary>
    /// A requirement failed, a file arrived incomplete, no frame was received, or the work was stopped before it had a
    /// result.
    /// </summary>
    public const int Unmet = 1;

    /// <summary>Bad usage, settings or input, or a file that cannot be written.</summary>
    public const int BadInput = 2;

    /// <summary>A fault in the hardware, or in FsoLink itself.</summary>
    public const int Fault = 3;

    /// <summary>Prints an error in a line or two, and returns its status.</summary>
    public static int Report(Exception error, Host host)
    {
        (int status, string message) = error switch
        {
            OperationCanceledException => (Unmet, "Stopped before there was a result."),
            HardwareException => (Fault, error.Message),
            SettingsException or InvalidDataException or IOException or UnauthorizedAccessException => (
                BadInput,
                error.Message
            ),
            _ => (
                Fault,
                $"Internal fault, {error.GetType().Name} in "
                    + $"{error.TargetSite?.DeclaringType?.Name}.{error.TargetSite?.Name}: {error.Message}"
            ),
        };
        host.Error.WriteLine($"error: {Views.Text.Printable(message)}");
        return status;
    }
}
