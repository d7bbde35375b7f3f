using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FsoLink.Modem.Schemes.Ook;

/// <summary>The dark and the lit level as two Gaussians, at minus and plus an amplitude.</summary>
internal interface INoiseModel
{
    Vector512<float> Llr(Vector512<float> centred, Vector512<float> amplitude);
}

/// <summary>Both have the same variance, so the LLR is a straight line.</summary>
internal readonly struct EvenNoise(float variance) : INoiseModel
{
    private readonly float _steepness = -2 / variance;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<float> Llr(Vector512<float> centred, Vector512<float> amplitude) =>
        centred * (amplitude * Vector512.Create(_steepness));
}

/// <summary>The lit level is noisier, so the LLR is a parabola. That is held flat past its vertex.</summary>
internal readonly struct UnevenNoise : INoiseModel
{
    private readonly Vector512<float> _curvature;
    private readonly Vector512<float> _steepness;
    private readonly Vector512<float> _offset;
    private readonly Vector512<float> _vertex;

    /// <param name="variance">The mean of the two levels'.</param>
    /// <param name="asymmetry">The lit level's over the dark level's.</param>
    public UnevenNoise(float variance, float asymmetry)
    {
        float dark = 2 * variance / (1 + asymmetry);
        float lit = dark * asymmetry;
        _curvature = Vector512.Create((1 / lit - 1 / dark) / 2);
        _steepness = Vector512.Create(-1 / lit - 1 / dark);
        _offset = Vector512.Create(MathF.Log(asymmetry) / 2);
        _vertex = Vector512.Create((lit + dark) / (dark - lit));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<float> Llr(Vector512<float> centred, Vector512<float> amplitude)
    {
        centred = Vector512.MaxNative(centred, amplitude * _vertex);
        return (centred * centred + amplitude * amplitude) * _curvature + centred * amplitude * _steepness + _offset;
    }
}
