namespace FsoLink.Dsp.Filters;

/// <summary>Reads a signal between its samples. Immutable.</summary>
[Experimental("FsoLinkInternal")]
public sealed class SincInterpolator
{
    /// <summary>
    /// This many outputs share their taps. At 100 ppm the instants are then off by 0.002 samples at most.
    /// </summary>
    public const int RunLength = 32;

    private const int Phases = 256;

    private static readonly Lazy<SincInterpolator> Short = new(() => new(16));
    private static readonly Lazy<SincInterpolator> Long = new(() => new(48));

    private readonly float[][] _phaseTaps;

    private SincInterpolator(int tapCount)
        : this(fraction => FractionalDelay.Design(tapCount, fraction)) { }

    private SincInterpolator(Func<double, float[]> design) =>
        _phaseTaps = [.. Enumerable.Range(0, Phases + 1).Select(phase => design((double)phase / Phases))];

    /// <summary>
    /// A straight line in place of the sinc. It does not ring, so light that is to be counted stays positive.
    /// </summary>
    public static SincInterpolator Linear { get; } = new(fraction => [(float)(1 - fraction), (float)fraction]);

    /// <summary>Samples that it reads on each side.</summary>
    public int Reach => _phaseTaps[0].Length / 2;

    /// <summary>The short one is flat to 0.37 of the sample rate, and the long one to 0.45.</summary>
    public static SincInterpolator For(double highestCyclesPerSample) =>
        highestCyclesPerSample <= 0.37 ? Short.Value : Long.Value;

    /// <summary>
    /// Reads consecutive samples from <paramref name="fraction"/> past source[<paramref name="whole"/>] on.
    /// </summary>
    public void Read(ReadOnlySpan<float> source, int whole, double fraction, Span<float> destination) =>
        Fir.Correlate(source[(whole - Reach + 1)..], _phaseTaps[(int)(fraction * Phases + 0.5)], destination);
}
