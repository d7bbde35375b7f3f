using FsoLink.Experiments;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels.Photons;

namespace FsoLink.Cli.Views;

/// <summary>A sweep's progress bar and its table.</summary>
internal static class SweepView
{
    /// <summary>Runs the sweep, which is given the action that moves the bar.</summary>
    public static void WithProgress(Host host, SweepOptions options, Action<Action<int, double, ErrorCounts>?> sweep) =>
        ProgressBar.Show(host, show =>
            sweep(
                (point, share, counts) =>
                    show(
                        (point + Math.Min(share, 1)) / options.Points.Count,
                        $"{options.Points[point]:0.##}{UnitOf(options.Axis)}: "
                            + $"{counts.FrameErrors:n0} errors in {counts.Frames:n0} frames"
                    )
            )
        );

    public static void Write(TextWriter output, SweepResult result)
    {
        Text.Row(
            output,
            "Link",
            $"{result.Parts.Profile.Name}: "
                + $"{result.Parts.Format.Description}{LinkSummary.DescribeInterleaver(result.Parts)}, at "
                + $"{result.FidelityName} fidelity"
        );
        bool isLive = result.Options.Fidelity == Fidelity.Hardware;
        bool stepsDrive = result.Options.Axis == SweepAxis.DriveLevel;
        Text.Row(
            output,
            "Channel",
            stepsDrive
                ? "the bench as it is"
                : $"{(isLive ? "emulated: " : "")}{result.Parts.Channel.Description} (--seed {result.Options.Seed})"
        );
        if (isLive)
        {
            Text.Row(output, "Front end", LinkSummary.DescribeFrontEnd(result.Parts.Profile));
        }

        if (result.CapacityPhotons is { } leastPhotons)
        {
            LinkProfile profile = result.Parts.Profile;
            Text.Row(
                output,
                "Counter",
                $"{profile.Format(PhotonKeys.Background)} background photons in a "
                    + $"slot{PhotonChannel.DescribeFaults(profile)}"
            );
            Text.Row(output, "Limit", $"{leastPhotons:g3} photons in a pulse, with an ideal counter and no fading");
        }

        bool informs = result.Options.MeasuresInformation;
        if (result.LimitDb is { } limitDb)
        {
            Text.Row(
                output,
                "Limit",
                $"{SweepScale.Title(result.Options.Axis)} of {limitDb:0.00} for a code of rate {result.CodeRate:0.000}"
            );
        }

        output.WriteLine();
        string[] heading =
        [
            .. result.Options.Axis == SweepAxis.ReceivedPower ? ["dBm"] : (string[])[],
            .. result.Options.Axis switch
            {
                SweepAxis.DriveLevel => ["drive"],
                SweepAxis.Photons => ["photons", "bits/photon", "capacity"],
                _ => (string[])["SNR dB", "Eb/N0 dB"],
            },
            .. isLive ? ["measured SNR"] : (string[])[],
            "frames",
            "errors",
            "FER",
            "95% interval",
            "BER",
            .. informs ? InformationRates.Headings : [],
        ];
        Text.Table(
            output,
            result.Points.Select(point => Row(point, isLive, informs)).Prepend(heading),
            alignRight: true
        );
        if (result.Interrupted)
        {
            output.WriteLine(
                isLive
                    ? "Stopped before the end."
                    : "Stopped before the end. With --out, the same command goes on from here."
            );
        }
    }

    private static string UnitOf(SweepAxis axis) => axis is SweepAxis.DriveLevel or SweepAxis.Photons ? "" : " dB";

    private static string[] Row(SweepPoint point, bool isLive, bool informs) =>
        [
            .. point.ReceivedDbm is { } dbm ? [$"{dbm:0.00}"] : (string[])[],
            .. point switch
            {
                { DriveLevel: { } level } => [$"{level:0.###}"],
                { SignalPhotons: { } photons } =>
                [
                    $"{photons:0.00##}",
                    $"{point.BitsPerPhoton:0.000}",
                    $"{point.CapacityBitsPerPhoton:0.000}",
                ],
                _ => (string[])[$"{point.SnrDb:0.00}", $"{point.EbN0Db:0.00}"],
            },
            .. isLive ? [Text.Decibels(point.MeasuredSnrDb)] : (string[])[],
            $"{point.Frames:n0}",
            $"{point.FrameErrors:n0}",
            Text.Rate(point.Fer),
            $"{Text.Rate(point.FerLow)} to {Text.Rate(point.FerHigh)}",
            Text.Rate(point.Ber),
            .. informs ? InformationRates.Cells(point.Information) : [],
        ];
}
