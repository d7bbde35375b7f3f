using FsoLink.Hardware;
using FsoLink.Hardware.FrontEnds.Own;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Catalog.FrontEnds.Own;

/// <summary>A user's device, as a front end.</summary>
internal static class OwnFrontEndDesign
{
    public static FrontEndPlan Prepare(FrontEndRequest request, Func<DeviceRequest, ISampleDevice> open)
    {
        var asked = new DeviceRequest(request.Profile, request.Role, request.Light.Drive, request.Light.Apertures);
        double mostDelaySamples = request.Profile.Get(FrontEndKeys.MaxLatency) * request.SampleRate;
        DeviceFrontEnd Open(CancellationToken cancellation) =>
            new(open(asked), asked.Drive, asked.Received, request.BlockSamples)
            {
                Transmits = request.Role != LinkRole.Receive,
                Receives = request.Role != LinkRole.Transmit,
                ListenSamples = (long)mostDelaySamples,
                Timeout = request.Profile.Time(FrontEndKeys.StreamTimeout),
            };

        return new FrontEndPlan(Open) { Lasers = request.Light.Lasers, MostDelaySamples = mostDelaySamples };
    }
}
