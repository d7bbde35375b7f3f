using System.Numerics.Tensors;
using FsoLink.Coding.Scppm;

namespace FsoLink.Modem.Formats.Hpe.Codewords;

/// <summary>Why some of a block is not there, if that is no fault of the channel's.</summary>
[Flags]
internal enum Absence
{
    None = 0,

    /// <summary>It lies before the receiver joined, or after the samples end.</summary>
    Unseen = 1,

    /// <summary>The host dropped its samples.</summary>
    Dropped = 2,
}

/// <summary>One block's symbols as they wait in the deinterleaver, at a byte for each slot.</summary>
internal sealed class SoftBlock(ScppmCode code)
{
    public const float StepsPerNat = 8;

    // A symbol with less of the usual light than this counts as erased.
    private const double LeastGain = 0.1;
    private const float WorstZeroNats = -4;

    private readonly byte[] _shortfalls = new byte[code.Symbols * code.Order];
    private readonly bool[] _isHeard = new bool[code.Symbols];
    private readonly float[] _zeroNats = new float[code.Symbols];

    public Absence Absence { get; private set; }

    /// <summary>How far each of a symbol's slots is below the likeliest, in steps.</summary>
    public ReadOnlySpan<byte> Shortfalls(int symbol) => _shortfalls.AsSpan(symbol * code.Order, code.Order);

    public bool IsHeard(int symbol) => _isHeard[symbol];

    /// <summary>The log-likelihood that the symbol is 0, against any.</summary>
    public float ZeroNats(int symbol) => _zeroNats[symbol];

    public void Erase(Absence absence)
    {
        Array.Clear(_shortfalls);
        Array.Clear(_isHeard);
        Array.Clear(_zeroNats);
        Absence = absence;
    }

    public void Set(int symbol, ReadOnlySpan<float> nats, double gain, float zeroNats)
    {
        Span<float> steps = stackalloc float[nats.Length];
        TensorPrimitives.Subtract(TensorPrimitives.Max(nats), nats, steps);
        TensorPrimitives.Multiply(steps, StepsPerNat, steps);
        Span<byte> shortfalls = _shortfalls.AsSpan(symbol * nats.Length, nats.Length);
        for (int slot = 0; slot < steps.Length; slot++)
        {
            shortfalls[slot] = (byte)float.ConvertToIntegerNative<int>(float.MinNative(steps[slot], 255) + 0.5f);
        }

        _isHeard[symbol] = gain > LeastGain;
        _zeroNats[symbol] = Math.Max(zeroNats, WorstZeroNats);
    }
}
