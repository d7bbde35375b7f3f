using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem.Estimation;

namespace FsoLink.Modem.Formats.Hpe.Clock;

/// <summary>
/// Finds the slot clock and follows it, a third of a block at a time, and gives the light in each slot. Each such piece
/// is measured before it is read, and waits for all the samples that it could need, so block sizes change nothing.
/// </summary>
internal sealed class SlotClock : IDemodulator
{
    private const int PiecesPerBlock = 3;

    // It coasts through so many pieces with no signal, and goes back as far on finding one, if memory allows.
    private const int CoastPieces = 2 * PiecesPerBlock;
    private const int MostHistorySamples = 1 << 23;
    private const float WildSwings = 4;

    // In slots and pieces: what the search leaves unknown, and the variance that the clocks gain.
    private const double SearchPhaseError = 0.15;
    private const double SearchRateError = 0.08;
    private const double Wander = 2e-5;

    private readonly HpeLayout _layout;
    private readonly IRowSink _sink;
    private readonly SlotReader _reader;
    private readonly PulseMap _map;
    private readonly ClockSearch _search;
    private readonly ClockDetector _detector;
    private readonly float[] _rows;
    private readonly int _pieceRows;
    private readonly double _pieceSamples;
    private readonly double _historySamples;
    private DriftFilter _filter = new(Wander, Wander);

    // Of the next piece. While there is no lock, only its start counts.
    private SlotGrid _grid;

    // The search has been over the samples before this one.
    private double _searchedSample;
    private int _darkPieces;

    public SlotClock(HpeLayout layout, SignalStatus status, IRowSink sink)
    {
        _layout = layout;
        _sink = sink;
        Status = status;
        _reader = new SlotReader(layout);
        _map = new PulseMap(layout, _reader);
        _search = new ClockSearch(layout, _reader, _map);
        _detector = new ClockDetector(layout, _map);
        _pieceRows = layout.BlockSymbols / PiecesPerBlock;
        _pieceSamples = _pieceRows * layout.RepeatedSlots * layout.SamplesPerSlot;
        _historySamples = Math.Clamp(MostHistorySamples, _pieceSamples, CoastPieces * _pieceSamples);
        _rows = new float[_pieceRows * layout.SymbolSlots];
    }

    public SignalStatus Status { get; }

    /// <summary>Counted with the gaps.</summary>
    public long EndSample => _reader.EndSample;

    // A search takes two pieces, and a clock may be slow.
    private double NeededSample => _grid.StartSample + 2.02 * _pieceSamples;

    public void Push(SampleBlock block)
    {
        Status.Samples += block.Length;
        _reader.Append(block.Real(0));
        while (_reader.EndSample >= NeededSample)
        {
            Step();
        }

        // A count of one is not an ADC's full scale.
        Status.ClippedValues = Status.Photons.Frames > 0 ? 0 : Status.ClippedValues;
    }

    public void Interrupt()
    {
        while (RowsLeft(_pieceRows) > 0)
        {
            Step();
        }

        Unlock(readsAgain: false);
        Skip(0);
    }

    /// <summary>Starts afresh after so many samples that will not come.</summary>
    public void Skip(long samples)
    {
        _reader.DiscardBefore(_reader.EndSample + samples);
        _grid = new SlotGrid(_reader.EndSample, _layout.SamplesPerSlot);
    }

    // A row counts if half of it is there.
    private int RowsLeft(int most)
    {
        double slotSamples = Status.Locked ? _grid.SlotSamples : _layout.SamplesPerSlot;
        double rows = (_reader.EndSample - _grid.StartSample) / (_layout.RepeatedSlots * slotSamples);
        return (int)Math.Clamp(rows + 0.5, 0, most);
    }

    private void Step()
    {
        if (Status.Locked)
        {
            Track();
        }
        else if (!TryAcquire())
        {
            _grid = new SlotGrid(_grid.StartSample + _pieceSamples, _layout.SamplesPerSlot);
        }

        _reader.DiscardBefore((long)Math.Min(_grid.StartSample - _historySamples, _reader.EndSample));
    }

    private bool TryAcquire()
    {
        double start = _grid.StartSample;
        int rows = RowsLeft(_pieceRows);
        SampleScale before = _reader.Scale;
        _reader.Scale = SampleScale.Analogue(_reader.Samples(start, start + _pieceSamples));
        Status.SearchedWindows++;
        if (_search.Find(start, rows) is not { } rough)
        {
            _reader.Scale = before;
            return false;
        }

        // The signal may have begun late in this piece, so the next is taken in too.
        Status.WindowsWithSignal++;
        rows = RowsLeft(2 * _pieceRows);
        SlotGrid grid = _search.AlignRepeats(_search.Find(start, rows) ?? rough, rows);
        _reader.Scale = SampleScale.Of(_reader.Samples(start, start + 2 * _pieceSamples));
        _searchedSample = start + 1.5 * _pieceSamples;

        DiscardWildHistory(start);
        Unlock(readsAgain: true);
        double rowsBack = (grid.StartSample - _reader.FirstSample) / (_layout.RepeatedSlots * grid.SlotSamples);
        _grid = grid.Later(-Math.Round(rowsBack) * _layout.RepeatedSlots);
        _filter.Restart(SearchPhaseError, SearchRateError);
        _darkPieces = 0;
        Status.Locked = true;
        return true;
    }

    // What came before a signal is read with it, and must not drown it.
    private void DiscardWildHistory(double start)
    {
        ReadOnlySpan<float> found = _reader.Samples(start, start + 2 * _pieceSamples);
        float least = TensorPrimitives.Min(found);
        float most = TensorPrimitives.Max(found);
        float margin = WildSwings * (most - least);
        ReadOnlySpan<float> history = _reader.Samples(_reader.FirstSample, start);
        _reader.DiscardBefore(
            _reader.FirstSample + history.LastIndexOfAnyExceptInRange(least - margin, most + margin) + 1
        );
    }

    private void Track()
    {
        int rows = RowsLeft(_pieceRows);
        double slots = (double)rows * _layout.RepeatedSlots;
        bool isNew = _grid.StartSample > _searchedSample;
        if (_detector.Measure(_grid, rows) is var (error, variance))
        {
            Correct(error, variance, slots);
        }
        else if (isNew && TryAcquire())
        {
            return;
        }
        else
        {
            _darkPieces += isNew ? 1 : 0;
        }

        Span<float> light = _rows.AsSpan(0, rows * _layout.SymbolSlots);
        _reader.ReadRows(_grid, binsPerSlot: 1, light);
        TensorPrimitives.Multiply(light, _map.Polarity, light);
        bool isOfUse = _sink.OnRows(light, _grid, _reader.Scale);
        _grid = _grid.Later(slots);
        _filter.Advance(1);
        if ((isNew && !isOfUse) || _darkPieces >= CoastPieces)
        {
            Unlock(readsAgain: false);
        }
    }

    // The error is that of the piece's middle, so the grid turns about it.
    private void Correct(double error, double variance, double slots)
    {
        (double phase, double rate) = _filter.Correct(error, variance);
        double slotSamples = Math.Clamp(
            _grid.SlotSamples * (1 + rate / _pieceRows / _layout.RepeatedSlots),
            _layout.SamplesPerSlot * (1 - 2 * ClockSearch.MostOffset),
            _layout.SamplesPerSlot * (1 + 2 * ClockSearch.MostOffset)
        );
        _grid = (_grid.Later(phase + slots / 2) with { SlotSamples = slotSamples }).Later(-slots / 2);
        _darkPieces = 0;

        Status.Scope?.Kind = ScopeKind.Slots;
        if (Status.Scope is { WantsPoints: true } scope)
        {
            _detector.Draw(scope);
        }
    }

    private void Unlock(bool readsAgain)
    {
        if (Status.Locked)
        {
            _sink.OnBreak(readsAgain);
        }

        Status.Locked = false;
    }
}
