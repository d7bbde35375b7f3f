using FsoLink.Hardware;
using FsoLink.Runtime.Catalog.Formats;
using FsoLink.Runtime.Catalog.FrontEnds;

namespace FsoLink.Runtime.Catalog.Checks;

/// <summary>Holds a device to its contract.</summary>
internal static class DeviceCheck
{
    private const int BlockSamples = 1024;

    public static IEnumerable<string> Faults(Func<DeviceRequest, ISampleDevice> open, LinkProfile profile)
    {
        LightShape light = new LinkParts(profile).Format.Light;
        var request = new DeviceRequest(profile, LinkRole.Both, light.Drive, light.Apertures);
        using ISampleDevice device = open(request);
        var silence = new float[BlockSamples * request.Drive.Planes];
        var received = new float[4 * BlockSamples * request.Received.Planes];
        double patienceSamples = profile.Get(FrontEndKeys.MaxLatency) * request.SampleRate + BlockSamples;
        int count = 0;
        for (long sent = 0; count == 0 && sent < patienceSamples; sent += BlockSamples)
        {
            device.Write(silence);
            Array.Fill(received, float.NaN);
            count = device.Read(received, out long dropped);
            if (count < 0 || count > received.Length / request.Received.Planes || dropped < 0)
            {
                yield return "Read gave a count that its span cannot hold. It counts samples per channel, not values.";
                yield break;
            }
        }

        if (count == 0)
        {
            yield return $"No sample came back within {FrontEndKeys.MaxLatency.Key}.";
        }
        else if (!received[..(count * request.Received.Planes)].All(float.IsFinite))
        {
            yield return "Read did not write a finite number for every value that it counted.";
        }

        // It must bear being told twice.
        device.StopTransmitting();
        device.StopTransmitting();
    }
}
