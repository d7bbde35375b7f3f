using System.Text.RegularExpressions;

namespace FsoLink.Captures.Timing;

/// <summary>The sample rate from times that a binary file holds as a channel or an array.</summary>
internal static partial class TimeChannel
{
    public const int FewestUnnamedSamples = 8;

    private const int GlanceSamples = 1000;

    /// <summary>Whether a title or a variable's name says that it is time.</summary>
    public static bool IsTimeName(string? name) => name is { Length: < 200 } && TimeName().IsMatch(name);

    /// <summary>The seconds in one of its units, for a Unix time that does not say. Otherwise null.</summary>
    public static double? UnitOfUnixTime(double time) =>
        time switch
        {
            > 1e9 and < 4e9 => 1,
            > 1e12 and < 4e12 => 1e-3,
            > 1e15 and < 4e15 => 1e-6,
            > 1e18 and < 4e18 => 1e-9,
            _ => null,
        };

    /// <summary>Whether a channel starts by rising evenly, and not as an index does.</summary>
    public static bool StartsLikeTime(CaptureInfo capture, int channel) =>
        !capture.Type.IsComplex
        && capture.Samples >= FewestUnnamedSamples
        && Fit(ChannelChoice.Values(capture, channel).Take(GlanceSamples), _ => { })
            is { IsEven: true, IsIndex: false };

    /// <summary>Takes a channel out, and the rate from it.</summary>
    public static CaptureInfo Remove(CaptureInfo capture, int channel, ReadHints hints)
    {
        if (channel >= capture.Channels || capture.Channels == 1 || capture.Type.IsComplex)
        {
            throw new InvalidDataException(
                $"--time-column cannot be {channel + 1}. It takes a real column besides the signal, and "
                    + $"{capture.DataPath} has {capture.Channels} {(capture.Type.IsComplex ? "complex" : "real")}."
            );
        }

        CaptureInfo rest = ChannelChoice.ByPlace(
            capture,
            [.. Enumerable.Range(0, capture.Channels).Where(other => other != channel)]
        );
        return WithRate(rest, capture, channel, hints);
    }

    /// <summary>Gives a capture the rate of the times in a channel of another.</summary>
    public static CaptureInfo WithRate(CaptureInfo capture, CaptureInfo times, int channel, ReadHints hints)
    {
        if (hints.SampleRate is not null || times.Samples < 2)
        {
            return capture;
        }

        Ramp ramp = Fit(ChannelChoice.Values(times, channel), done =>
            hints.Progress?.Invoke((double)done / times.Samples)
        );
        string name = times.NameOf(channel) ?? $"column {channel + 1}";
        MeasureUnit? unit = MeasureUnit.Parse(times.UnitOf(channel)) ?? MeasureUnit.InTitle(name);
        double? unitSeconds = unit is { IsTime: true } known ? known.Factor : UnitOfUnixTime(ramp.First);
        double rate = 1 / ((ramp.IsEven ? ramp.Step : ramp.MeanStep) * (unitSeconds ?? 1));
        if (!(ramp.IsEven || ramp.IsJittered) || rate is not (> 1e-9 and < 1e15))
        {
            return (capture with { SampleRate = null }).WithNote(
                $"The times in {name} do not rise evenly. Give --rate."
            );
        }

        return (capture with { SampleRate = ramp.IsEven ? Ramp.Tidy(rate, ramp.Uncertainty) : rate })
            .WithNote(ramp.IsEven ? null : ramp.JitterNote)
            .WithNote(
                unitSeconds is null ? $"The times in {name} are taken as seconds. If they are not, give --rate." : null
            );
    }

    private static Ramp Fit(IEnumerable<double> times, Action<long> progress)
    {
        var ramp = new Ramp();
        foreach (double time in times.TakeWhile(_ => !ramp.HasFallen))
        {
            ramp.Add(time, digits: 17);
            if (ramp.Count % (1 << 20) == 0)
            {
                progress(ramp.Count);
            }
        }

        return ramp;
    }

    [GeneratedRegex(
        @"^(t|tt|t_?(vec|axis|[mun]?s)|x-axis|x_value"
            + @"|((elapsed|relative|date)[ _/]?)?time(s|_?(stamps?|vec(tor)?|axis|base|[mun]?s|sec(onds)?))?(\b.*)?"
            + @"|(elapsed|zeit|temps|tiempo|tempo|время|时间|時間|時刻|시간)(\b.*)?)$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex TimeName();
}
