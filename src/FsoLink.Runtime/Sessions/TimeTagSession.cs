using FsoLink.Captures.TimeTags;
using FsoLink.Hardware.FrontEnds.Files;
using FsoLink.Runtime.Catalog.Cleaners;
using FsoLink.Runtime.Catalog.Formats.Hpe;
using FsoLink.Runtime.Catalog.FrontEnds;
using FsoLink.Runtime.Reporting;
using FsoLink.Runtime.Settings;

namespace FsoLink.Runtime.Sessions;

/// <summary>Runs photons' arrival times through HPE's receiver.</summary>
[Experimental("FsoLinkInternal")]
public sealed class TimeTagSession
{
    private const string Flag = "--time-tags";

    // Each photon is placed to within this part of a slot, if a block's samples allow it.
    private const int SamplesPerSlot = 8;
    private const int FewerSamplesPerSlot = 4;
    private const int MostSlotsForFinest = 1 << 23;

    // Past this, a double no longer holds a time to a small part of a slot.
    private const double MostSlots = 1e13;

    // A stretch is dark with fewer photons than this for each symbol. With no background the strongest code needs 0.4.
    private const double LeastPhotonsPerSymbol = 0.15;
    private const int StretchesPerBlock = 3;

    private const string UnitAdvice = "If they are not in seconds, give --time-unit. Check modulation.slotTime too.";

    private readonly TimeTagFile _tags;
    private readonly HpeDesign _design;

    /// <param name="link">As <see cref="Design"/> gives it.</param>
    /// <param name="tags">They are refused if they cannot hold a codeword of this link.</param>
    public TimeTagSession(LinkParts link, TimeTagFile tags)
    {
        Link = link;
        _tags = tags;
        _design = HpeDesign.Of(link, Flag);
        if (Problem() is { } problem)
        {
            throw new InvalidDataException($"{tags.Path}: {problem}");
        }
    }

    public LinkParts Link { get; }

    public double SpanSeconds => _tags.SpanSeconds;

    private string Slot => Unit.Seconds.Format(_design.SlotSeconds);

    /// <summary>The profile's link, at the sample rate that time tags are counted into.</summary>
    public static LinkParts Design(LinkProfile profile)
    {
        HpeDesign design = HpeDesign.Of(new LinkParts(profile), Flag);
        bool isLong = design.FrameSeconds / design.SlotSeconds > MostSlotsForFinest;
        int samplesPerSlot = isLong ? FewerSamplesPerSlot : SamplesPerSlot;
        return new LinkParts(
            profile
                .With(HpeKeys.SlotTime, design.SlotSeconds)
                .With(
                    FormattableString.Invariant($"{FrontEndKeys.SampleRate.Key}={samplesPerSlot / design.SlotSeconds}")
                )
                .With(FrontEndKeys.Frequency, 0)
                .With(CleanerPart.Key, CleanerPart.None.Name)
        );
    }

    /// <param name="options">Where payloads go, and who watches.</param>
    /// <param name="seconds">The stretch to play, counted from the first tag.</param>
    /// <param name="trace">Null unless plots are wanted.</param>
    /// <param name="cancellation">Stops it.</param>
    public LinkReport Run(
        RunOptions options,
        (double From, double To) seconds,
        LinkTrace? trace,
        CancellationToken cancellation
    )
    {
        int stretchSymbols = _design.Layout.BlockSymbols / StretchesPerBlock;
        using var frontEnd = new TimeTagFrontEnd(
            _tags
                .Seconds.TakeWhile(time => time <= seconds.To && !cancellation.IsCancellationRequested)
                .SkipWhile(time => time < seconds.From)
                .Select(time => time - seconds.From),
            Link.SampleRate,
            (long)(_design.Layout.BlockSamples / StretchesPerBlock),
            (int)(2 * stretchSymbols * LeastPhotonsPerSymbol)
        );
        cancellation.ThrowIfCancellationRequested();
        if (!frontEnd.HasLight)
        {
            throw new InvalidDataException(
                $"{_tags.Path}: its {_tags.Count:n0} time tags, {_tags.Extremes}, are nowhere close enough together "
                    + $"to hold a codeword in slots of {Slot}. {UnitAdvice}"
            );
        }

        LinkReport report = ReplaySession.Play(frontEnd, Link, sent: default, options, trace, cancellation);
        double played = Math.Min(seconds.To, _tags.SpanSeconds) - seconds.From;
        return report.Interrupted
            ? report
            : report with
            {
                SignalSeconds = played,
                RealTimeFactor = report.RealTimeFactor * played / report.SignalSeconds,
            };
    }

    private string? Problem()
    {
        double slots = _tags.SpanSeconds / _design.SlotSeconds;
        if (!(slots <= MostSlots))
        {
            return $"its time tags run {_tags.Extremes}, which is more than {MostSlots:g3} slots of {Slot}. "
                + $"One of them may be wrong. {UnitAdvice}";
        }

        if (_tags.SpanSeconds < _design.FrameSeconds / 2)
        {
            return $"its time tags run {_tags.Extremes}, and one codeword takes "
                + $"{Unit.Seconds.FormatBriefly(_design.FrameSeconds)}. {UnitAdvice}";
        }

        return _tags.ResolutionSeconds > _design.SlotSeconds
            ? "its numbers are too coarse: at the largest they step by "
                + $"{Unit.Seconds.FormatBriefly(_tags.ResolutionSeconds)}, "
                + $"and a slot is {Slot}. Save them as doubles or integers, counted from the start of the capture. "
                + UnitAdvice
            : null;
    }
}
