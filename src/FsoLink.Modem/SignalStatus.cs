using FsoLink.Dsp.Interference;
using FsoLink.Modem.Equalization;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem;

/// <summary>
/// Running totals of what a demodulator has seen. One thread writes them; others may read them for display.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SignalStatus
{
    // Neighbouring samples are correlated in any signal, and not in white noise.
    private const double SignalSigmas = 4.5;
    private const int LeastSamplesToTellSignal = 512;

    internal bool Locked { get; set; }

    public long Samples { get; set; }

    /// <summary>NaN, infinite or absurdly large samples.</summary>
    public long InvalidSamples { get; set; }

    /// <summary>Real and imaginary parts of all channels.</summary>
    public long ScreenedValues { get; set; }

    public long ClippedValues { get; set; }

    public InterferenceLog Interference { get; } = new();

    /// <summary>Stretches that were searched for a preamble.</summary>
    public long SearchedWindows { get; set; }

    /// <summary>Of those, the ones that were neither flat nor white noise.</summary>
    public long WindowsWithSignal { get; set; }

    /// <summary>Likely preambles whose header could not be read.</summary>
    public long HeaderFailures { get; set; }

    /// <summary>Sound headers of a frame format that this release does not know.</summary>
    public long ForeignHeaders { get; set; }

    /// <summary>Sound headers that this end of a two-way link could have sent itself.</summary>
    public long Reflections { get; set; }

    public long FramesFound { get; private set; }

    /// <summary>The sample at which the last frame found ends, counted over the samples that were pushed.</summary>
    internal long LastFrameEndSample { get; set; }

    public double AmplitudeSum { get; private set; }

    public double NoiseVarianceSum { get; private set; }

    public double ClockOffsetPpm { get; set; }

    /// <summary>Of the frames found, those whose samples were counts of photons.</summary>
    public PhotonTotals Photons { get; internal set; }

    /// <summary>What equalised the last frame. Null for OFDM, and for an equaliser of the caller's own.</summary>
    internal EqualizerKind? Equalizer { get; set; }

    /// <summary>Null for a single carrier.</summary>
    public SubcarrierQuality? Subcarriers { get; set; }

    /// <summary>
    /// For each aperture x lasers + laser, summed over frames. Null for a scheme without pilots for each path.
    /// </summary>
    public double[]? PathGainSums { get; set; }

    /// <summary>Words whose search for the likeliest was cut short.</summary>
    public long SearchesBounded { get; set; }

    /// <summary>Null unless someone is looking.</summary>
    public SignalScope? Scope { get; set; }

    /// <summary>
    /// If set, is shown each payload frame's equalised symbols. One carrier gives each laser's drive in each slot,
    /// where
    /// -1 is dark and +1 the full swing. OFDM gives I and Q of each data subcarrier in each symbol.
    /// </summary>
    public SymbolTap? OnSymbols { get; set; }

    /// <summary>Null at baseband.</summary>
    public double? CarrierOffsetCyclesPerSample { get; set; }

    public double? SnrDb => SnrDbOf(FramesFound, AmplitudeSum, NoiseVarianceSum);

    /// <summary>The squared mean amplitude over the mean noise variance per signal dimension.</summary>
    public static double? SnrDbOf(long frames, double amplitudeSum, double noiseVarianceSum) =>
        frames == 0 ? null : 10 * Math.Log10(amplitudeSum * amplitudeSum / (frames * noiseVarianceSum));

    /// <summary>
    /// Counts a stretch that was searched. It reads one sample more, and the count is of whole vectors.
    /// </summary>
    internal void NoteSearched(ReadOnlySpan<float> samples, int count)
    {
        if (count < LeastSamplesToTellSignal)
        {
            return;
        }

        Moments neighbours = Moments.Of(samples[..count], samples[1..], samples[0], samples[0]);
        SearchedWindows++;
        WindowsWithSignal += Math.Abs(neighbours.Correlation) * Math.Sqrt(count) > SignalSigmas ? 1 : 0;
    }

    internal void AddFrame(double amplitude, double noiseVariance)
    {
        FramesFound++;
        AmplitudeSum += amplitude;
        NoiseVarianceSum += noiseVariance;
    }
}
