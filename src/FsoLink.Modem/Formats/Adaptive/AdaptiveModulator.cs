namespace FsoLink.Modem.Formats.Adaptive;

/// <summary>
/// Turns a header and its segments into a frame's symbols, from -1 for no light to +1 for twice the mean.
/// </summary>
internal sealed class AdaptiveModulator
{
    private readonly Segment _segment = new();
    private readonly float[] _levels = new float[Segment.MostCodeBits];
    private readonly float[] _runs = new float[AdaptiveFrame.MostRuns * AdaptiveFrame.RunSymbols];
    private readonly float[] _symbols = new float[AdaptiveFrame.SymbolsWith(AdaptiveFrame.MostRuns)];

    /// <summary>The symbols are valid until the next call.</summary>
    public Span<float> Modulate(in AdaptiveHeader header, ReadOnlySpan<byte> segments)
    {
        AdaptiveMode mode = header.Mode;
        AdaptiveHeaderCodec.Modulate(header, _runs);
        WriteBody(header, segments, _runs.AsSpan(mode.HeaderRuns * AdaptiveFrame.RunSymbols));

        int runs = mode.HeaderRuns + mode.BodyRuns(header.Segments.Count);
        AdaptiveFrame.Preamble.CopyTo(_symbols, 0);
        for (int run = 0; run < runs; run++)
        {
            Span<float> place = _symbols.AsSpan(AdaptiveFrame.SymbolsWith(run), AdaptiveFrame.RunStride);
            _runs.AsSpan(run * AdaptiveFrame.RunSymbols, AdaptiveFrame.RunSymbols).CopyTo(place);
            place[^2] = AdaptiveFrame.PilotAfter(run);
            place[^1] = -AdaptiveFrame.PilotAfter(run);
        }

        return _symbols.AsSpan(0, AdaptiveFrame.SymbolsWith(runs));
    }

    private void WriteBody(in AdaptiveHeader header, ReadOnlySpan<byte> segments, Span<float> body)
    {
        AdaptiveMode mode = header.Mode;
        var order = new BodyOrder(mode.BodyRuns(header.Segments.Count));
        int place = 0;
        for (int index = 0; index < header.Segments.Count; index++)
        {
            segments.Slice(index * Segment.Bytes, Segment.Bytes).CopyTo(_segment.Payload);
            Span<ulong> codeword = _segment.Encode(header.Session, header.Segments.NumberAt(index), mode);
            BodyOrder.Whitening.Apply(codeword, BodyOrder.FirstWhiteningBit(header.Number, index));
            Span<float> levels = GrayPam.Map(codeword, mode.BitsPerSymbol, _levels);
            for (int start = 0; start < levels.Length; start += BodyOrder.ChunkSymbols)
            {
                levels
                    .Slice(start, BodyOrder.ChunkSymbols)
                    .CopyTo(body.Slice(place * BodyOrder.ChunkSymbols, BodyOrder.ChunkSymbols));
                place = order.After(place);
            }
        }
    }
}
