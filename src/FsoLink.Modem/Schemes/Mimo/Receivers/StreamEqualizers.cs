using FsoLink.Modem.Equalization;
using FsoLink.Modem.Sync;

namespace FsoLink.Modem.Schemes.Mimo.Receivers;

/// <summary>An <see cref="AligningEqualizer"/> on each stream. Untrained, it passes the slots as they are.</summary>
internal sealed class ShortStreamEqualizer(SlotSamples samples, bool trains) : IStreamEqualizer
{
    private readonly AligningEqualizer[] _equalizers =
    [
        .. Enumerable.Range(0, samples.Streams).Select(_ => new AligningEqualizer(samples.RowLength)),
    ];

    public EqualizerKind? Kind => trains ? EqualizerKind.Linear : EqualizerKind.None;

    public void Equalize(in FoundFrame frame, int stream, Span<float> body)
    {
        ReadOnlySpan<float> rows = samples.From(stream, -AligningEqualizer.Reach);
        if (!trains)
        {
            rows.Slice(AligningEqualizer.Reach, body.Length).CopyTo(body);
            return;
        }

        _equalizers[stream].Train(rows);
        _equalizers[stream].Apply(rows, body);
    }
}

/// <summary>
/// Undoes the response of each stream's strongest path, for echoes and slow parts that both lasers share.
/// </summary>
internal sealed class LongStreamEqualizer(SlotScheme scheme, SlotSamples samples, PathResponses responses)
    : IStreamEqualizer
{
    private readonly PathFilters _filters = new(scheme, samples, responses, PathFilters.Aim.EachPath);

    public EqualizerKind? Kind => EqualizerKind.Linear;

    public void Equalize(in FoundFrame frame, int stream, Span<float> body)
    {
        int strongest = scheme.Code.Lasers > 1 && responses.Gain(stream, 1) > responses.Gain(stream, 0) ? 1 : 0;
        _filters.Apply(stream, strongest, body);
    }
}
