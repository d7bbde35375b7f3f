using FsoLink.Dsp;
using FsoLink.Runtime.Catalog.FrontEnds;

namespace FsoLink.Runtime.Catalog;

/// <summary>What a front end of your own is asked to carry.</summary>
public sealed class DeviceRequest
{
    internal DeviceRequest(LinkProfile profile, LinkRole role, SampleLayout drive, int apertures)
    {
        Profile = profile;
        Role = role;
        Drive = drive;
        Received = new SampleLayout(apertures, FrontEndKeys.IsOnSubcarrier(profile));
    }

    /// <summary>For your device's own settings.</summary>
    public LinkProfile Profile { get; }

    /// <summary>Which directions to open.</summary>
    public LinkRole Role { get; }

    /// <summary>Of both directions, in samples a second.</summary>
    public double SampleRate => Profile.Get(FrontEndKeys.SampleRate);

    /// <summary>The subcarrier to tune to. 0 is baseband.</summary>
    public double FrequencyHertz => Profile.Get(FrontEndKeys.Frequency);

    /// <summary>One channel for each laser. It is complex only for an optical I/Q modulator.</summary>
    public SampleLayout Drive { get; }

    /// <summary>One channel for each aperture. It is complex on a subcarrier.</summary>
    public SampleLayout Received { get; }
}
