namespace FsoLink.Experiments.Ber;

/// <summary>Evenly spaced levels from -1 to +1.</summary>
internal readonly record struct PamLevels(int Count)
{
    public double Spacing => 2.0 / (Count - 1);

    public double Amplitude(int level) => level * Spacing - 1;

    public int Nearest(float value) => Math.Clamp((int)((value + 1) * (Count - 1) * 0.5f + 0.5f), 0, Count - 1);
}
