using System.Numerics.Tensors;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>
/// Two lasers' pilots are orthogonal only while they arrive together. Once they are apart, a fit would take some of the
/// other's pilots for its own, which it cannot do with the data. This moves that part out of the way.
/// </summary>
internal sealed class PilotOverlap
{
    // Further than any response reaches.
    private const int Margin = PathResponses.Lags + 1;

    // With less of the other's pattern than this apart from its own, the two cannot be told apart.
    private const float LeastOrthogonalShare = 0.25f;

    private readonly float[] _own;

    // The other laser's expected drive around a group of pilots.
    private readonly float[] _other;

    // What it has during this laser's group that is no multiple of this laser's pattern.
    private readonly float[] _orthogonal;
    private float _leakage;

    /// <param name="scheme">The frames.</param>
    /// <param name="otherLaser">The one that interferes.</param>
    /// <param name="own">This laser's known slots in one group, less their mean.</param>
    public PilotOverlap(SlotScheme scheme, int otherLaser, float[] own)
    {
        _own = own;
        _orthogonal = new float[own.Length];
        _other = new float[own.Length + 2 * Margin];
        _other.AsSpan().Fill((float)(2 / scheme.PeakIntensity - 1));
        _other.AsSpan(Margin, own.Length).Fill(-1);
        SlotFrame.Pilots[otherLaser].CopyTo(_other, Margin);
    }

    public void Align(double otherLateSlots)
    {
        double first = Margin - Math.Clamp(otherLateSlots, 1 - Margin, Margin - 1);
        for (int slot = 0; slot < _orthogonal.Length; slot++)
        {
            _orthogonal[slot] = float.Lerp(
                _other[(int)first + slot],
                _other[(int)first + slot + 1],
                (float)(first % 1)
            );
        }

        TensorPrimitives.Subtract(_orthogonal, TensorPrimitives.Average<float>(_orthogonal), _orthogonal);
        float energy = TensorPrimitives.SumOfSquares(_orthogonal);
        float parallel = TensorPrimitives.Dot(_orthogonal, _own) / TensorPrimitives.SumOfSquares(_own);
        TensorPrimitives.MultiplyAdd(_own, -parallel, _orthogonal, _orthogonal);
        float orthogonalEnergy = TensorPrimitives.SumOfSquares(_orthogonal);
        _leakage = orthogonalEnergy > LeastOrthogonalShare * energy ? parallel / orthogonalEnergy : 0;
    }

    /// <summary>Takes out of a group's slots what the other laser's pilots add along this laser's.</summary>
    public void Decorrelate(Span<float> slots) =>
        TensorPrimitives.MultiplyAdd(_own, -_leakage * TensorPrimitives.Dot(slots, _orthogonal), slots, slots);
}
