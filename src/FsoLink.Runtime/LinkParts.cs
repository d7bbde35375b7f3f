using FsoLink.Modem.Formats;
using FsoLink.Runtime.Catalog;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Cleaners;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;

namespace FsoLink.Runtime;

/// <summary>
/// The parts that a profile selects, checked as a whole. Sessions and commands take it apart, and give each stage only
/// what that needs.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class LinkParts
{
    /// <param name="profile">The settings.</param>
    /// <param name="storedCode">What a recording holds of the code.</param>
    /// <param name="cancellation">Stops a long construction.</param>
    public LinkParts(LinkProfile profile, string? storedCode = null, CancellationToken cancellation = default)
    {
        Profile = BudgetDesign.Settle(PartCatalog.Selected<FormatPart>(profile).Settle(profile));
        Channel = new ChannelDesign(Profile);
        Format = PartCatalog
            .Selected<FormatPart>(Profile)
            .Design(new FormatContext(Profile, Channel, storedCode, cancellation));
    }

    public LinkProfile Profile { get; }

    public ChannelDesign Channel { get; }

    public IFormatDesign Format { get; }

    public IAirFormat Air => field ??= CleanerPart.Wrap(Format, Profile);

    public double SampleRate => Profile.Get(FrontEndKeys.SampleRate);

    /// <summary>One at the profile's drive level.</summary>
    internal IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples)
    {
        IAirTransmitter transmitter = Air.CreateTransmitter(source, extraTailSamples);
        transmitter.Level = Profile.Get(FrontEndKeys.DriveLevel);
        return transmitter;
    }
}
