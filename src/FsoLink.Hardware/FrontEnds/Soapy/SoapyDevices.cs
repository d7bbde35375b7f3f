namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>The one or two devices of a front end.</summary>
internal sealed class SoapyDevices : IDisposable
{
    private readonly List<SoapyDevice> _open = [];

    /// <summary>Gives the same object for both directions if they are on one unit.</summary>
    public SoapyDevice Open(SoapyPort port)
    {
        SoapyDevice? first = _open.FirstOrDefault();
        if (first is not null && first.Arguments.Text == port.Arguments.Text)
        {
            return first;
        }

        var device = new SoapyDevice(port.Arguments);
        _open.Add(device);

        // Different arguments can find one unit: the Pluto's module keeps its first search result, and a HackRF
        // answers to the end of its serial number. SoapySDR then gives one handle twice, or two for the same unit.
        bool isSameUnit =
            first is not null
            && (first.Handle == device.Handle || (first.Serial is { } serial && serial == device.Serial));
        if (!isSameUnit)
        {
            return device;
        }

        return first!.Arguments.NarrowsOrWidens(port.Arguments)
            ? first
            : throw new InvalidDataException(
                $"frontEnd.txArgs and frontEnd.rxArgs name two radios, but {first.Arguments} and {port.Arguments} "
                    + "opened the same device. Give each one's whole serial number, or run each end in a process of "
                    + "its own with --role, as two Plutos need."
            );
    }

    public void Dispose() => _open.ForEach(device => device.Dispose());
}
