namespace FsoLink.Experiments.Plots;

/// <summary>Frequencies up to half a sample rate, in the unit that suits it.</summary>
internal readonly record struct FrequencyAxis(string Title, double UnitsPerCyclePerSample)
{
    public static FrequencyAxis For(double sampleRate) =>
        sampleRate < 2e6 ? new("Frequency (kHz)", sampleRate / 1e3) : new("Frequency (MHz)", sampleRate / 1e6);

    public double Place(double cyclesPerSample) => cyclesPerSample * UnitsPerCyclePerSample;
}
