using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using MathNet.Numerics.RootFinding;

namespace FsoLink.Experiments;

/// <summary>How the values on an axis in decibels stand to the SNR of one link.</summary>
[Experimental("FsoLinkInternal")]
public sealed class SweepScale(SweepAxis axis, LinkParts link)
{
    private readonly double _snrOverEbN0Db = link.Format.SnrOverEbN0Db;

    /// <summary>As in experiment files and results. With two dashes before it, it is the flag.</summary>
    internal static string Name(SweepAxis axis) =>
        axis switch
        {
            SweepAxis.Snr => "snr",
            SweepAxis.EbN0 => "ebn0",
            SweepAxis.ReceivedPower => "dbm",
            SweepAxis.Photons => "photons",
            _ => "drive",
        };

    public static string Title(SweepAxis axis) =>
        axis switch
        {
            SweepAxis.Snr => "SNR (dB)",
            SweepAxis.EbN0 => "Eb/N0 (dB)",
            SweepAxis.ReceivedPower => "Received power (dBm)",
            SweepAxis.Photons => "Signal photons in a pulse",
            _ => "Drive level",
        };

    /// <summary>Null for any other name, such as a setting's.</summary>
    internal static SweepAxis? InDecibels(string name) =>
        new SweepAxis?[] { SweepAxis.Snr, SweepAxis.EbN0, SweepAxis.ReceivedPower }.FirstOrDefault(axis =>
            Name(axis!.Value) == name
        );

    internal double SnrDb(double value) =>
        axis switch
        {
            SweepAxis.EbN0 => value + _snrOverEbN0Db,
            SweepAxis.ReceivedPower => BudgetDesign.SnrDbAt(link.Profile, value),
            _ => value,
        };

    /// <summary>The inverse of <see cref="SnrDb"/>.</summary>
    internal double Value(double snrDb) =>
        Bisection.FindRoot(value => SnrDb(value) - snrDb, -1000, 1000, accuracy: 1e-6);

    internal bool Allows(double value) => axis == SweepAxis.Photons || SnrDb(value) is >= -50 and <= 300;

    /// <summary>Writes a point's place on every axis into it.</summary>
    internal SweepPoint Place(SweepPoint point, double value) =>
        axis == SweepAxis.Photons
            ? PhotonAxis.Place(point, link, value)
            : point with
            {
                SnrDb = SnrDb(value),
                EbN0Db = axis == SweepAxis.EbN0 ? value : SnrDb(value) - _snrOverEbN0Db,
                ReceivedDbm = axis == SweepAxis.ReceivedPower ? value : null,
            };
}
