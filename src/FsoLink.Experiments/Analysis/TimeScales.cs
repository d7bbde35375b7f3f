namespace FsoLink.Experiments.Analysis;

/// <summary>
/// Tells fading from drift by the Allan variance over octaves of bin width. White noise falls as one over the width,
/// fading makes a hump near twice its coherence time, and drift rises again beyond that.
/// </summary>
/// <param name="FadingWidth">The width of the fading's hump, in samples. Null if none stands out.</param>
/// <param name="DriftWidth">How many samples the drift is averaged over. Null if there is no drift.</param>
internal sealed record TimeScales(long? FadingWidth, long? DriftWidth)
{
    /// <summary>Nothing in a shorter capture is called drift.</summary>
    public const double DriftSeconds = 1;

    private const double FastestUsualSeconds = 0.5e-3;
    private const double FastestSeconds = 50e-6;
    private const int FewestBins = 32;
    private const int DriftWidthInHumps = 32;

    public static TimeScales Of(double[] series, long width, double sampleRate)
    {
        List<Octave> octaves = Octaves(series, width);
        Octave[] humps =
        [
            .. octaves.Where((octave, place) => IsHump(octaves, place) && octave.Width > FastestSeconds * sampleRate),
        ];

        // Slow modulation and quick wander make humps too, so the air's usual range comes first.
        Octave? fading = humps.MaxBy(hump =>
            (hump.Width / sampleRate is >= FastestUsualSeconds and <= DriftSeconds, hump.Variance)
        );
        if (fading is null || series.Length * width < DriftSeconds * sampleRate)
        {
            return new TimeScales(null, null);
        }

        // Well past its hump, fading averages away as white noise does. Drift is what stands clear above that.
        Octave tail = octaves.Last(octave => octave.Width <= 8 * fading.Width && octave.Bins >= FewestBins / 2);
        Octave? drift = octaves.Find(octave =>
            octave.Width > tail.Width && octave.Density > tail.Density * (1.5 + 4 * Math.Sqrt(2.0 / (octave.Bins - 1)))
        );
        return new TimeScales(
            fading.Width,
            drift is null ? null : Math.Max(DriftWidthInHumps * fading.Width, drift.Width / 4)
        );
    }

    /// <summary>The slow mean of a series of bins of this width: a triangular average, or the plain mean.</summary>
    public double[] Trend(double[] series, long width)
    {
        if (DriftWidth is not { } driftWidth)
        {
            return [.. Enumerable.Repeat(series.Average(), series.Length)];
        }

        int reach = (int)Math.Clamp(driftWidth / width / 2, 1, series.Length);
        return MovingMean(MovingMean(series, reach), reach);
    }

    private static double[] MovingMean(double[] series, int reach)
    {
        var sums = new double[series.Length + 1];
        for (int i = 0; i < series.Length; i++)
        {
            sums[i + 1] = sums[i] + series[i];
        }

        var means = new double[series.Length];
        for (int i = 0; i < series.Length; i++)
        {
            int start = Math.Max(0, i - reach);
            int end = Math.Min(series.Length, i + reach + 1);
            means[i] = (sums[end] - sums[start]) / (end - start);
        }

        return means;
    }

    private static List<Octave> Octaves(double[] series, long width)
    {
        var octaves = new List<Octave>();
        double[] bins = [.. series];
        double whiteDensity = double.MaxValue;
        for (int count = bins.Length; count >= 2; count /= 2, width *= 2)
        {
            double squares = 0;
            for (int i = 1; i < count; i++)
            {
                squares += (bins[i] - bins[i - 1]) * (bins[i] - bins[i - 1]);
            }

            double density = width * squares / (2 * (count - 1));
            whiteDensity = Math.Min(whiteDensity, density);
            octaves.Add(new Octave(width, count, density, (density - whiteDensity) / width));
            for (int i = 0; i < count / 2; i++)
            {
                bins[i] = (bins[2 * i] + bins[2 * i + 1]) / 2;
            }
        }

        return octaves;
    }

    // A peak that chance would not give, and that is not negligible beside all that is slower.
    private static bool IsHump(List<Octave> octaves, int place)
    {
        Octave octave = octaves[place];
        return place > 0
            && octave.Bins >= FewestBins
            && octave.Variance >= Math.Max(octaves[place - 1].Variance, octaves[place + 1].Variance)
            && octave.Density > octaves[Math.Max(0, place - 2)].Density * (1 + 8 * Math.Sqrt(3.0 / octave.Bins))
            && octave.Variance > 0.005 * octaves.Skip(place).Max(slower => slower.Variance);
    }

    /// <summary>Density is the Allan variance times the width. Variance has the white noise taken out.</summary>
    private sealed record Octave(long Width, int Bins, double Density, double Variance);
}
