using FsoLink.Captures;
using FsoLink.Dsp;
using FsoLink.Runtime.Catalog.FrontEnds;

namespace FsoLink.Runtime.Sessions;

/// <summary>What a sample file says of the link that it holds.</summary>
internal static class RecordedLink
{
    /// <summary>The description of a sample file that is about to be written.</summary>
    public static CaptureInfo Describe(LinkParts link, SampleLayout layout) =>
        new("", "", SampleType.Float32(layout.IsComplex), layout.Channels, link.SampleRate)
        {
            Link = Metadata(link, framesSent: null),
            FrequencyHertz = FrontEndKeys.IsOnSubcarrier(link.Profile)
                ? link.Profile.Get(FrontEndKeys.Frequency)
                : null,
        };

    /// <summary>
    /// What a recording must carry so that it decodes anywhere, whatever a later release would choose for "auto".
    /// </summary>
    public static LinkMetadata Metadata(LinkParts link, long? framesSent)
    {
        LinkProfile pinned = link.Format.Pin(link.Profile.With(FrontEndKeys.Preset, ""));
        return new LinkMetadata(pinned.ToJsonElement(), link.Format.StoredCode, framesSent);
    }
}
