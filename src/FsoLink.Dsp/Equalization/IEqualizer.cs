namespace FsoLink.Dsp.Equalization;

/// <summary>
/// Undoes a channel's intersymbol interference in a real PAM signal. It trains on known symbols, then follows its own
/// decisions.
/// </summary>
/// <remarks>
/// <para>
/// Samples are in any unit, with any offset and polarity, on the transmitter's clock. Symbols, known or equalised, are
/// on a scale whose lowest level is -1 and whose highest is +1, with the others evenly between.
/// </para>
/// <para>
/// Symbol k of a call is centred on <c>samples[SamplesBefore + k * SamplesPerSymbol]</c>. So n symbols take
/// <c>SamplesBefore + (n - 1) * SamplesPerSymbol + 1 + SamplesAfter</c> samples, and one call's samples overlap the
/// next call's. Each call goes on from the last symbol of the call before. One thread may use it at a time.
/// </para>
/// </remarks>
public interface IEqualizer
{
    /// <summary>Samples from one symbol's centre to the next.</summary>
    int SamplesPerSymbol { get; }

    /// <summary>Samples that are read before a symbol's centre.</summary>
    int SamplesBefore { get; }

    /// <summary>Samples that are read after a symbol's centre.</summary>
    int SamplesAfter { get; }

    /// <summary>Forgets the channel, and learns it from known symbols.</summary>
    /// <param name="samples">What was received.</param>
    /// <param name="symbols">What was sent, from -1 to +1.</param>
    void Train(ReadOnlySpan<float> samples, ReadOnlySpan<float> symbols);

    /// <summary>Estimates unknown symbols, and follows the channel by its decisions on them.</summary>
    /// <param name="samples">What was received.</param>
    /// <param name="equalized">
    /// Filled with one estimate a symbol: the level sent plus noise, without bias. The decision is the nearest level.
    /// </param>
    void Equalize(ReadOnlySpan<float> samples, Span<float> equalized);
}
