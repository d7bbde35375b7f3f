using FsoLink.Runtime.Catalog.Channels;

namespace FsoLink.Runtime.Catalog.Formats;

/// <summary>A value of frame.format.</summary>
internal sealed record FormatPart(string Name, Func<FormatContext, IFormatDesign> Design, SettingUse[] Uses)
    : Part(FrameKeys.Format, Name, Uses)
{
    /// <summary>Writes into a profile what this format's settings imply for the other parts.</summary>
    public Func<LinkProfile, LinkProfile> Settle { get; init; } = profile => profile;
}

/// <summary>What an air format may be designed for.</summary>
/// <param name="Profile">The settings.</param>
/// <param name="Channel">The air.</param>
/// <param name="StoredCode">What a recording holds of the code, which replaces its construction and its file.</param>
/// <param name="Cancellation">Stops a long construction.</param>
internal sealed record FormatContext(
    LinkProfile Profile,
    ChannelDesign Channel,
    string? StoredCode,
    CancellationToken Cancellation
);
