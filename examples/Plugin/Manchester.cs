using FsoLink.Modem;

namespace Plugin;

/// <summary>A 0 is a pulse in the first of two slots, and a 1 is a pulse in the second.</summary>
public sealed class Manchester : IWordScheme
{
    // Lit half of the time, so the mean is one.
    private const float Pulse = 2;

    public int Bits => 1;

    public int Slots => 2;

    public void Map(ReadOnlySpan<byte> bits, Span<float> light) => light[bits[0]] = Pulse;

    public void Detect(ReadOnlySpan<SlotObservation> slots, Span<float> llrs)
    {
        float zero = slots[0].LogLikelihood(Pulse) + slots[1].LogLikelihood(0);
        float one = slots[0].LogLikelihood(0) + slots[1].LogLikelihood(Pulse);
        llrs[0] = zero - one;
    }
}
