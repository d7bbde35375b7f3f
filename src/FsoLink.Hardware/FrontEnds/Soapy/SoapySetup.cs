using static FsoLink.Hardware.FrontEnds.Soapy.RangeText;

namespace FsoLink.Hardware.FrontEnds.Soapy;

/// <summary>Applies a port's settings. Each is checked against the device's ranges, and read back.</summary>
internal sealed class SoapySetup(SoapyDevice device, SoapyPort port, SoapyPlan plan)
{
    // Both well inside what the receiver tracks.
    private const double RateTolerance = 20e-6;
    private const double TuningTolerance = 1e-4;

    // Filters come in coarse steps.
    private const double BandwidthTolerance = 0.25;

    private Wanted Rate => new("frontEnd.sampleRate", "S/s", plan.SampleRate, RateTolerance * plan.SampleRate);

    private IEnumerable<SoapyChannel> Channels =>
        port.Channels.Select(index => new SoapyChannel(device, port.Direction, index));

    /// <summary>Comes before the streams are set up.</summary>
    public void Apply(bool needsFullDuplex)
    {
        if (port.Mapping.Length > 0)
        {
            ConfirmName(port.Key("Mapping"), port.Mapping, device.SetMapping(port.Direction, port.Mapping));
        }

        CheckChannels();
        foreach (SoapyChannel channel in Channels)
        {
            if (needsFullDuplex && !channel.IsFullDuplex)
            {
                throw new InvalidDataException(
                    $"{device.Arguments} is half duplex, so one unit cannot run a link. "
                        + "Name two with frontEnd.txArgs and frontEnd.rxArgs, or use --role."
                );
            }

            // The rate can limit the frequency, and the frequency the gain.
            SetRate(channel);
            SelectAntenna(channel);
            Tune(channel);
            channel.FixGain();
            if (Gain(channel) is { } gain)
            {
                Require(gain, [channel.GainRange]);
                channel.SetGain(gain.Value);
            }
        }
    }

    /// <summary>
    /// Comes after the streams of both directions are set up. Only that enables a bladeRF's channel, and until then its
    /// gain does not take. The directions may also share a clock, which the second one can have moved.
    /// </summary>
    public void Finish()
    {
        foreach (SoapyChannel channel in Channels)
        {
            Confirm(Rate, channel.SampleRate);
            if (Gain(channel) is { } gain)
            {
                channel.FixGain();
                Confirm(gain, channel.SetGain(gain.Value));
            }
        }
    }

    private void CheckChannels()
    {
        int count = device.ChannelCount(port.Direction);
        if (port.Channels.Max() >= count)
        {
            string allowed =
                count == 0
                    ? $"none, since it cannot {port.Direction.ToString().ToLowerInvariant()}"
                    : $"0 to {count - 1}";
            throw Refusal(port.Key("Channels"), $"{port.Channels.Max()}", allowed);
        }
    }

    // A list can change with the rate that is set, so it is consulted afterwards. It must be, since a Red Pitaya reads
    // back a rate that it does not have.
    private void SetRate(SoapyChannel channel)
    {
        double actual;
        try
        {
            actual = channel.SetSampleRate(plan.SampleRate);
        }
        catch (HardwareException)
        {
            Require(Rate, channel.SampleRateRanges);
            throw;
        }

        if (!device.Habits.ListsTooFewRates || !Rate.IsMetBy(actual))
        {
            Require(Rate, channel.SampleRateRanges);
        }

        Confirm(Rate, actual);
    }

    private void Tune(SoapyChannel channel)
    {
        var frequency = new Wanted("frontEnd.frequency", "Hz", plan.FrequencyHertz, TuningTolerance * plan.SampleRate)
        {
            Advice = plan.FrequencyHertz == 0 ? ". It cannot put out baseband, so choose a subcarrier" : "",
        };
        Require(frequency, channel.FrequencyRanges);
        Confirm(frequency, channel.SetFrequency(frequency.Value));
        if (plan.BandwidthHertz is { } hertz)
        {
            var bandwidth = new Wanted("frontEnd.bandwidth", "Hz", hertz, BandwidthTolerance * hertz);
            Require(bandwidth, channel.BandwidthRanges);
            Confirm(bandwidth, channel.SetBandwidth(hertz));
        }
    }

    private Wanted? Gain(SoapyChannel channel) =>
        port.GainDb is { } decibels
            ? new Wanted(port.Key("Gain"), "dB", decibels, Math.Max(1, channel.GainRange.Step))
            : null;

    private void SelectAntenna(SoapyChannel channel)
    {
        if (port.Antenna.Length == 0)
        {
            return;
        }

        string[] antennas = channel.Antennas;
        if (!antennas.Contains(port.Antenna))
        {
            string allowed = antennas.Length == 0 ? "none" : string.Join(", ", antennas);
            throw Refusal(port.Key("Antenna"), port.Antenna, allowed);
        }

        ConfirmName(port.Key("Antenna"), port.Antenna, channel.SetAntenna(port.Antenna));
    }

    private void Require(Wanted wanted, SoapyRange[] ranges)
    {
        // Enough for a value that was copied from a message, which rounds to seven digits.
        double slack = 1e-6 * Math.Abs(wanted.Value);
        bool Holds(SoapyRange range) => wanted.Value >= range.Least - slack && wanted.Value <= range.Most + slack;
        if (ranges.Length > 0 && !ranges.Any(Holds))
        {
            string allowed = DescribeNear(ranges, wanted.Unit, wanted.Value) + wanted.Advice;
            throw Refusal(wanted.Key, Format(wanted.Value, wanted.Unit), allowed);
        }
    }

    private void Confirm(Wanted wanted, double actual)
    {
        if (!wanted.IsMetBy(actual))
        {
            throw new InvalidDataException(
                $"{wanted.Key} is {Format(wanted.Value, wanted.Unit)}, but {device.Arguments} reads back "
                    + $"{Format(actual, wanted.Unit)}. Choose a value that it can take{wanted.Advice}."
            );
        }
    }

    private void ConfirmName(string key, string wanted, string actual)
    {
        if (wanted.Trim() != actual.Trim())
        {
            throw new InvalidDataException($"{key} is {wanted}, but {device.Arguments} reads back '{actual}'.");
        }
    }

    private InvalidDataException Refusal(string key, string value, string allowed) =>
        new($"{key} cannot be {value}. Allowed by {device.Arguments}: {allowed}.");

    private sealed record Wanted(string Key, string Unit, double Value, double Tolerance)
    {
        public string Advice { get; init; } = "";

        public bool IsMetBy(double actual) => Math.Abs(actual - Value) <= Tolerance;
    }
}
