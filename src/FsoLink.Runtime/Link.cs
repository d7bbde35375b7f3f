using FsoLink.Captures;
using FsoLink.Hardware;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Sessions;

namespace FsoLink.Runtime;

/// <summary>
/// Runs and replays links. Each call returns when its link has ended; cancelling stops it in good order and still gives
/// the report.
/// </summary>
public static class Link
{
    /// <summary>Sends the test payload through the profile's front end, and receives it.</summary>
    /// <exception cref="SettingsException">The profile or the options do not make a link.</exception>
    /// <exception cref="IOException">The recording cannot be started.</exception>
    /// <exception cref="Hardware.HardwareException">
    /// The bench cannot be started. A later fault is in the report.
    /// </exception>
    public static LinkReport Run(LinkProfile profile, RunOptions options, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(profile);
        ArgumentNullException.ThrowIfNull(options);
        return LiveSession.Run(new LinkDesign(profile, cancellation: cancellation), options, cancellation);
    }

    /// <summary>Decodes a sample file, by the profile that it carries unless another is given.</summary>
    /// <exception cref="SettingsException">The profile does not fit the file.</exception>
    /// <exception cref="InvalidDataException">The file is malformed.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static LinkReport Replay(string path, LinkProfile? profile = null, CancellationToken cancellation = default)
    {
        CaptureInfo capture = CaptureFormats.Describe(path);
        profile ??= ReplaySession.RecordedProfile(capture, PartCatalog.BuiltIn) ?? LinkProfile.Load();
        return ReplaySession.Run(
            capture,
            ReplaySession.Design(capture, profile, cancellation),
            new Selection(),
            new RunOptions(),
            cancellation
        );
    }
}
