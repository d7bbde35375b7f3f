namespace FsoLink.Coding.Polar;

/// <summary>How a polar code is formed and decoded. The defaults are plain successive cancellation.</summary>
public sealed record PolarOptions
{
    /// <summary>0, 16 or 32. The CRC takes further positions, and a list decoder picks by it.</summary>
    public int CrcBits { get; init; }

    /// <summary>From 1, which is successive cancellation, to 32.</summary>
    public int ListSize { get; init; } = 1;

    /// <summary>Whether to start with one path, and double the list only while the CRC fails.</summary>
    public bool Adaptive { get; init; } = true;

    /// <summary>Whether the message appears in the codeword.</summary>
    public bool Systematic { get; init; }
}
