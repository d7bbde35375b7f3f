using System.Globalization;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>
/// Applies a port's settings: each is checked against the device's ranges first, and read back after.
/// </summary>
internal static class SoapySetup
{
    // Both well inside what the receiver tracks.
    private const double RateTolerance = 20e-6;
    private const double TuningTolerance = 1e-4;

    // Filters come in coarse steps.
    private const double BandwidthTolerance = 0.25;

    public static void Apply(SoapyDevice device, SoapyPort port, SoapyPlan plan)
    {
        if (port.Mapping.Length > 0)
        {
            Confirm(device, port.Key("Mapping"), port.Mapping, device.SetMapping(port.Direction, port.Mapping));
        }

        int count = device.ChannelCount(port.Direction);
        foreach (int index in port.Channels)
        {
            if (index >= count)
            {
                throw Refusal(
                    device,
                    port.Key("Channels"),
                    $"{index}",
                    count == 0
                        ? $"none, since it cannot {port.Direction.ToString().ToLowerInvariant()}"
                        : $"0 to {count - 1}"
                );
            }

            var channel = new SoapyChannel(device, port.Direction, index);
            if (plan.Transmit?.Arguments.Text == plan.Receive?.Arguments.Text && !channel.IsFullDuplex)
            {
                throw new InvalidDataException(
                    $"{device.Arguments} is half duplex, so one unit cannot run a link. "
                        + "Name two with frontEnd.txArgs and frontEnd.rxArgs, or use --role."
                );
            }

            // The rate goes first, since it can limit the frequency.
            Set(
                device,
                "frontEnd.sampleRate",
                "S/s",
                plan.SampleRate,
                channel.SampleRateRanges,
                channel.SetSampleRate,
                RateTolerance * plan.SampleRate
            );
            SelectAntenna(device, port, channel);
            Set(
                device,
                "frontEnd.frequency",
                "Hz",
                plan.FrequencyHertz,
                channel.FrequencyRanges,
                channel.SetFrequency,
                TuningTolerance * plan.SampleRate
            );
            if (plan.BandwidthHertz is { } bandwidth)
            {
                Set(
                    device,
                    "frontEnd.bandwidth",
                    "Hz",
                    bandwidth,
                    channel.BandwidthRanges,
                    channel.SetBandwidth,
                    BandwidthTolerance * bandwidth
                );
            }

            channel.FixGain();
            if (port.GainDb is { } gain)
            {
                SoapyRange range = channel.GainRange;
                Set(device, port.Key("Gain"), "dB", gain, [range], channel.SetGain, Math.Max(1, range.Step));
            }
        }
    }

    public static string Describe(IEnumerable<SoapyRange> ranges, string unit) =>
        string.Join(
            ", ",
            ranges.Select(range =>
                range.Least == range.Most
                    ? Format(range.Least, unit)
                    : $"{Format(range.Least, unit)} to {Format(range.Most, unit)}"
            )
        );

    private static string Format(double value, string unit)
    {
        (double scale, string prefix) = Math.Abs(value) switch
        {
            >= 1e9 => (1e9, "G"),
            >= 1e6 => (1e6, "M"),
            >= 1e3 => (1e3, "k"),
            _ => (1, ""),
        };
        return string.Create(CultureInfo.InvariantCulture, $"{value / scale:0.######}{prefix}{unit}");
    }

    private static void Set(
        SoapyDevice device,
        string key,
        string unit,
        double wanted,
        SoapyRange[] ranges,
        Func<double, double> set,
        double tolerance
    )
    {
        double slack = 1e-9 * Math.Abs(wanted);
        string baseband = unit == "Hz" && wanted == 0 ? ". It cannot put out baseband, so choose a subcarrier" : "";
        if (ranges.Length > 0 && !ranges.Any(range => wanted >= range.Least - slack && wanted <= range.Most + slack))
        {
            throw Refusal(device, key, Format(wanted, unit), Describe(ranges, unit) + baseband);
        }

        double actual = set(wanted);
        if (!(Math.Abs(actual - wanted) <= tolerance))
        {
            throw new InvalidDataException(
                $"{key} is {Format(wanted, unit)}, but {device.Arguments} reads back {Format(actual, unit)}. "
                    + $"Choose a value that it can take{baseband}."
            );
        }
    }

    private static void SelectAntenna(SoapyDevice device, SoapyPort port, SoapyChannel channel)
    {
        if (port.Antenna.Length > 0)
        {
            string[] antennas = channel.Antennas;
            Confirm(
                device,
                port.Key("Antenna"),
                port.Antenna,
                antennas.Contains(port.Antenna)
                    ? channel.SetAntenna(port.Antenna)
                    : throw Refusal(
                        device,
                        port.Key("Antenna"),
                        port.Antenna,
                        antennas.Length == 0 ? "none" : string.Join(", ", antennas)
                    )
            );
        }
    }

    private static void Confirm(SoapyDevice device, string key, string wanted, string actual)
    {
        if (wanted.Trim() != actual.Trim())
        {
            throw new InvalidDataException($"{key} is {wanted}, but {device.Arguments} reads back '{actual}'.");
        }
    }

    private static InvalidDataException Refusal(SoapyDevice device, string key, string value, string allowed) =>
        new($"{key} cannot be {value}. Allowed by {device.Arguments}: {allowed}.");
}
