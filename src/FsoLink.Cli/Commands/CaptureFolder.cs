using FsoLink.Runtime;

namespace FsoLink.Cli.Commands;

/// <summary>A folder of captures, which a command goes through one by one.</summary>
internal static class CaptureFolder
{
    /// <summary>In order, without hidden files, and with each SigMF recording once.</summary>
    public static string[] Names(string folder) =>
        [
            .. Directory
                .GetFiles(folder)
                .Select(path => Path.GetFileName(path))
                .Order(StringComparer.Ordinal)
                .Where(name => !name.StartsWith('.') && !IsDataOfRecording(Path.Combine(folder, name))),
        ];

    /// <summary>Whether the other files can go on after this error.</summary>
    public static bool IsOfOneFile(Exception error) =>
        error is InvalidDataException or IOException or SettingsException or UnauthorizedAccessException;

    private static bool IsDataOfRecording(string path) =>
        path.EndsWith(".sigmf-data", StringComparison.Ordinal)
        && File.Exists(Path.ChangeExtension(path, ".sigmf-meta"));
}
