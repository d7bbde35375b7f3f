using System.Numerics.Tensors;

namespace FsoLink.Modem.Formats.Hpe;

/// <summary>Turns the photons in a symbol's slots into the log-likelihood of a pulse in each.</summary>
/// <remarks>
/// A photon in a sample that two slots share is counted in part in both, and jitter may have moved it from either
/// neighbour. With little background, part of a photon is nearly as telling as a whole one. So the
/// likelihood itself, and not its logarithm, goes in a straight line from one whole count to the next.
/// </remarks>
[Experimental("FsoLinkInternal")]
public sealed class CountDemapper
{
    private const int PartBits = 6;
    private const int Parts = 1 << PartBits;
    private const float MostParts = 1 << 30;

    private readonly float[] _partNats = new float[Parts];
    private float _tabulatedSlope;

    /// <param name="counts">A symbol's slots, with one more on each side.</param>
    /// <param name="slope">Nats for a photon: ln(1 + ns / nb).</param>
    /// <param name="leak">The share of a pulse that falls in each slot beside it.</param>
    /// <param name="nats">Takes one for each of the symbol's slots.</param>
    public void Demap(ReadOnlySpan<float> counts, float slope, float leak, Span<float> nats)
    {
        Tabulate(slope);
        TensorPrimitives.Add(counts[..^2], counts[2..], nats);
        TensorPrimitives.Multiply(nats, Parts * leak, nats);
        TensorPrimitives.MultiplyAdd(counts[1..^1], Parts * (1 - 2 * leak), nats, nats);
        foreach (ref float value in nats)
        {
            int parts = float.ConvertToIntegerNative<int>(float.ClampNative(value + 0.5f, 0, MostParts));
            value = (parts >> PartBits) * slope + _partNats[parts & Parts - 1];
        }
    }

    private void Tabulate(float slope)
    {
        if (slope == _tabulatedSlope)
        {
            return;
        }

        float growth = MathF.Exp(slope) - 1;
        for (int part = 0; part < Parts; part++)
        {
            _partNats[part] = MathF.Log(1 + growth * part / Parts);
        }

        _tabulatedSlope = slope;
    }
}
