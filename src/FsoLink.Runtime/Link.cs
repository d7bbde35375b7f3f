using FsoLink.Captures;
using FsoLink.Coding;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Optics;
using FsoLink.Optics.Fading;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Catalog.Schemes;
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
        return LiveSession.Run(new LinkParts(profile, cancellation: cancellation), options, cancellation);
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

    /// <summary>The code that a profile's frames carry, to call alone.</summary>
    /// <exception cref="SettingsException">The profile is not valid, or its decoder takes no LLRs.</exception>
    public static BlockCode CreateCode(LinkProfile profile, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(profile);
        CodedModulation coding = CodedModulation.Of(new LinkParts(profile, cancellation: cancellation));
        return coding.BitGroup == BitGroup.Bit
            ? CodeAdapters.Unpacked(coding.Code)
            : throw new SettingsException(
                $"This code is decoded together with its modulation, so it takes no LLRs: {coding.Description}."
            );
    }

    /// <summary>The fades of one path through a profile's air, a gain for each sample.</summary>
    /// <exception cref="SettingsException">The profile is not valid.</exception>
    public static IFading CreateFading(LinkProfile profile, ulong seed)
    {
        ArgumentNullException.ThrowIfNull(profile);
        var channel = new ChannelDesign(profile);
        _ = channel.OpticalTurbulence;
        return channel
            .Fading(profile.Get(FrontEndKeys.SampleRate), SchemePart.Of(profile).Symbols.SamplesPerFade)
            .Create(seed);
    }

    /// <summary>What <c>fsolink budget</c> works out.</summary>
    /// <exception cref="SettingsException">
    /// The profile has no <c>channel.distance</c> and <c>channel.cn2</c>.
    /// </exception>
    public static LinkBudget CreateBudget(LinkProfile profile)
    {
        ArgumentNullException.ThrowIfNull(profile);
        return BudgetDesign.Of(profile);
    }
}
