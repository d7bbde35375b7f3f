using System.Numerics.Tensors;

namespace FsoLink.Modem.Sync;

/// <summary>
/// Takes a down-converter's DC spike from one plane. The spike is the mean over the last few windows.
/// </summary>
internal struct SpikeRemover
{
    private const int AveragedWindows = 4;

    private float _spike;
    private int _windows;

    /// <summary>What follows the valid samples in the window is cleared.</summary>
    public void Apply(Span<float> window, int count)
    {
        _windows = Math.Min(_windows + 1, AveragedWindows);
        float mean = TensorPrimitives.Sum(window[..count]) / count;
        float fullness = (float)count / window.Length;
        float gain = _windows == 1 ? 1 : fullness / _windows;
        _spike += gain * (mean - _spike);
        TensorPrimitives.Subtract(window[..count], _spike, window);
        window[count..].Clear();
    }
}
