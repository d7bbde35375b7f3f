using System.Globalization;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Codes.Polar;
using FsoLink.Runtime.Settings;

namespace FsoLink.Experiments.Studies;

/// <summary>One line on a plot.</summary>
/// <param name="Name">The user's own text.</param>
/// <param name="Profile">With all its settings applied.</param>
/// <param name="Points">Values of the axis, as they were written.</param>
/// <param name="Fidelity">What lies between the two ends.</param>
/// <param name="Target">The error rate at which its SNR is read off.</param>
[Experimental("FsoLinkInternal")]
public sealed record Curve(string Name, LinkProfile Profile, string[] Points, Fidelity Fidelity, double? Target)
{
    /// <summary>What an illustration shows of it. Null for error rates.</summary>
    public string? Measure { get; init; }

    /// <summary>Positions of a polar code, for the measure bit-channels.</summary>
    public (int Low, int High)[] Pairs { get; init; } = [];
}

/// <summary>How much less SNR one curve needs than another, and perhaps what a paper says of that.</summary>
[Experimental("FsoLinkInternal")]
public sealed record Gap(int Of, int Over, double? ClaimedDb)
{
    /// <summary>What the gain depends on and the paper does not say.</summary>
    public string? Unstated { get; init; }
}

/// <summary>Several curves on one axis, with one stopping rule.</summary>
/// <param name="Title">The user's own text.</param>
/// <param name="Axis">snr, ebn0, dbm, or a setting's key.</param>
/// <param name="CountsBits">Whether plot and targets are of the bit error rate, not the frame error rate.</param>
/// <param name="Rule">Errors, frames and seed. Its points are not used.</param>
/// <param name="Curves">At least one.</param>
/// <param name="Gaps">By index into the curves.</param>
[Experimental("FsoLinkInternal")]
public sealed record Experiment(
    string Title,
    string Axis,
    bool CountsBits,
    SweepOptions Rule,
    Curve[] Curves,
    Gap[] Gaps
)
{
    /// <summary>Null if the axis is a setting.</summary>
    public SweepAxis? DecibelAxis => SweepScale.InDecibels(Axis);

    /// <summary>Null if the axis is in decibels.</summary>
    public Setting? Swept => DecibelAxis is null ? Curves[0].Profile.Catalog.Find(Axis, "axis") : null;

    public bool CountsErrors => Curves[0].Measure is null;

    public string MetricName => CountsBits ? "BER" : "FER";

    public string AxisTitle => DecibelAxis is { } axis ? SweepScale.Title(axis) : Axis;

    /// <summary>
    /// The same curves to a rate 30 times higher, with fewer errors or trials. Claims are about other rates, so they
    /// are dropped.
    /// </summary>
    public Experiment Quick =>
        this with
        {
            Rule = Rule with { FrameErrors = Math.Min(Rule.FrameErrors, 30) },
            Curves = Array.ConvertAll(Curves, curve =>
                curve with
                {
                    Target = curve.Target is { } target ? Math.Max(target, Math.Min(30 * target, 0.01)) : null,
                    Profile = curve.Measure is null
                        ? curve.Profile
                        : curve.Profile.With(PolarKeys.Trials, Math.Max(16, curve.Profile.Get(PolarKeys.Trials) / 10)),
                }
            ),
            Gaps = Array.ConvertAll(Gaps, gap => gap with { ClaimedDb = null }),
        };

    /// <summary>The SNR at a point of an axis in decibels.</summary>
    internal double SnrDb(string point, LinkParts link) =>
        Scale(link).SnrDb(double.Parse(point, CultureInfo.InvariantCulture));

    /// <summary>On an axis of settings, the values are taken to be SNRs.</summary>
    internal SweepScale Scale(LinkParts link) => new(DecibelAxis ?? SweepAxis.Snr, link);

    internal (double Rate, double Low, double High) Rate(SweepPoint point) =>
        CountsBits ? (point.Ber, point.BerLow, point.BerHigh) : (point.Fer, point.FerLow, point.FerHigh);
}
