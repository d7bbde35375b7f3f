namespace FsoLink.Hardware.FrontEnds.Soapy;

[Experimental("FsoLinkInternal")]
public sealed record ChannelSurvey(
    Direction Direction,
    int Index,
    bool IsFullDuplex,
    string[] Antennas,
    SoapyRange[] SampleRates,
    SoapyRange[] Frequencies,
    SoapyRange Gain
);

/// <summary>What a device says that it can do.</summary>
[Experimental("FsoLinkInternal")]
public sealed record DeviceSurvey(string Arguments, string Driver, string Hardware, ChannelSurvey[] Channels)
{
    public static DeviceSurvey Of(SoapyArguments arguments, TimeSpan limit, CancellationToken cancellation) =>
        Bounded(
            () =>
            {
                using var device = new SoapyDevice(arguments);
                ChannelSurvey Survey(Direction direction, int index)
                {
                    var channel = new SoapyChannel(device, direction, index);
                    return new ChannelSurvey(
                        direction,
                        index,
                        channel.IsFullDuplex,
                        channel.Antennas,
                        channel.SampleRateRanges,
                        channel.FrequencyRanges,
                        channel.GainRange
                    );
                }

                return new DeviceSurvey(
                    arguments.Text,
                    device.Driver,
                    device.Hardware,
                    [
                        .. Enum.GetValues<Direction>()
                            .SelectMany(direction =>
                                Enumerable
                                    .Range(0, device.ChannelCount(direction))
                                    .Select(index => Survey(direction, index))
                            ),
                    ]
                );
            },
            arguments.Text,
            limit,
            cancellation
        );

    /// <summary>Asks only the drivers that do not use the network, each by name.</summary>
    public static string[] FindOnUsb(TimeSpan limit, CancellationToken cancellation) =>
        Bounded<string[]>(
            () => [.. SoapyArguments.LocalDrivers.SelectMany(SoapyLibrary.Enumerate)],
            "A USB driver",
            limit,
            cancellation
        );

    private static T Bounded<T>(Func<T> ask, string name, TimeSpan limit, CancellationToken cancellation)
        where T : class
    {
        T? answer = null;
        return Deadline.TryRun(() => answer = ask(), limit, cancellation)
            ? answer!
            : throw new HardwareException(
                $"{name} did not answer within {limit.TotalSeconds} s. "
                    + "Check its address and cable, or raise frontEnd.openTimeout."
            );
    }
}
