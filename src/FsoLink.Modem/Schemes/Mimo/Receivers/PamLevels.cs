namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>Drives that lie evenly from -1 to +1.</summary>
internal static class PamLevels
{
    public static float Nearest(float drive, int levels)
    {
        float spacing = 2f / (levels - 1);
        float index = MathF.Round((drive + 1) / spacing);
        return float.MinNumber(float.MaxNumber(index, 0), levels - 1) * spacing - 1;
    }
}
