using System.Numerics.Tensors;
using FsoLink.Modem.Formats.Hpe.Clock;
using FsoLink.Modem.Formats.Hpe.Codewords;

namespace FsoLink.Modem.Formats.Hpe.Blocks;

/// <summary>Cuts rows into blocks at their markers, and hands on the soft values of each that holds a signal.</summary>
internal sealed class BlockFramer : IRowSink
{
    // Rows wait for their markers to be found for up to so many blocks.
    private const int MostWaitingBlocks = 8;

    // Once markers have lately been this much less likely than unknown symbols, they are looked for again.
    private const double DoubtNats = 10;

    private readonly HpeLayout _layout;

    private readonly CodewordStream _codewords;
    private readonly LevelEstimator _levels;
    private readonly MarkerSearch _search;
    private readonly Baseline _baseline;
    private readonly CountDemapper _demapper = new();
    private readonly LevelReporter _reporter;
    private readonly Backlog<float> _rows = new();
    private readonly Backlog<SlotGrid> _grids = new();

    // Its row is that of the next block, which is negative if the block began before the first row that is kept.
    private BlockPlace? _place;
    private bool _isSearching = true;
    private int _rowsSearched;
    private double _doubt;
    private float _sampleGain;

    public BlockFramer(HpeLayout layout, SignalStatus status, CodewordStream codewords)
    {
        _layout = layout;

        _codewords = codewords;
        _levels = new LevelEstimator(layout, (MostWaitingBlocks + 2) * layout.BlockSymbols);
        _search = new MarkerSearch(layout, _levels);
        _baseline = new Baseline(layout);

        _reporter = new LevelReporter(layout, status, _levels);
    }

    private int RowCount => _grids.Count;

    public bool OnRows(ReadOnlySpan<float> rows, SlotGrid grid, SampleScale scale)
    {
        _levels.CountsPhotons = scale.CountsPhotons;
        _sampleGain = scale.Gain;
        Span<float> kept = _rows.Extend(rows.Length);
        rows.CopyTo(kept);
        _baseline.Restore(scale.CountsPhotons ? [] : kept);
        Span<SlotGrid> grids = _grids.Extend(rows.Length / _layout.SymbolSlots);
        for (int row = 0; row < grids.Length; row++)
        {
            grids[row] = grid.Later((double)row * _layout.RepeatedSlots);
        }

        Work(isEnding: false);
        if (RowCount < MostWaitingBlocks * _layout.BlockSymbols)
        {
            return true;
        }

        OnBreak(readsAgain: false);
        return false;
    }

    public void OnBreak(bool readsAgain)
    {
        Work(isEnding: true);
        if (!readsAgain && !_isSearching && RowCount > 0)
        {
            TryPassBlock(trustsPlace: true);
        }

        Discard(RowCount);
        _levels.Forget();
        _place = null;
        _isSearching = true;
        _rowsSearched = 0;
    }

    private void Work(bool isEnding)
    {
        // A place that has just been found is trusted for a block, or a search could be asked for without end.
        for (bool isFresh = false; ; )
        {
            if (_isSearching && !(isFresh = TrySearch(isEnding)))
            {
                return;
            }

            if (_place!.Value.Row + _layout.BlockSymbols > RowCount)
            {
                return;
            }

            _isSearching = !TryPassBlock(isFresh);
            isFresh = false;
        }
    }

    private bool TrySearch(bool isEnding)
    {
        // Each search has a marker more than the last.
        if (!isEnding && RowCount < _rowsSearched + _layout.BlockSymbols + _layout.Marker.Length)
        {
            return false;
        }

        _rowsSearched = RowCount;
        (int first, int end) = _baseline.WithoutIdleLight(_rows.Values);
        BlockPlace? place = Find(first, end, isEnding) ?? (end - first < RowCount ? Find(0, RowCount, isEnding) : null);
        if (place is not { } found)
        {
            return false;
        }

        _place = found with { Row = found.Row > 0 ? found.Row - _layout.BlockSymbols : 0 };
        _isSearching = false;
        _rowsSearched = 0;
        _doubt = 0;
        return true;
    }

    private BlockPlace? Find(int firstRow, int endRow, bool isEnding)
    {
        ReadOnlySpan<float> rows = _rows.Values[(firstRow * _layout.SymbolSlots)..(endRow * _layout.SymbolSlots)];
        return
            _levels.Fit(rows, _place?.Offset ?? _layout.GuardSlots / 2)
            && _search.Find(rows, firstRow == 0 ? _place : null, isEnding) is { } found
            ? found with
            {
                Row = (found.Row + firstRow) % _layout.BlockSymbols,
            }
            : null;
    }

    // False if the block is kept, since its marker is not where it should be.
    private bool TryPassBlock(bool trustsPlace)
    {
        (int firstRow, int offset) = _place!.Value;
        int count = Math.Min(firstRow + _layout.BlockSymbols, RowCount);
        ReadOnlySpan<float> rows = _rows.Values[..(count * _layout.SymbolSlots)];
        if (_levels.Fit(rows, offset))
        {
            _doubt = firstRow == 0 ? Math.Max(0, _doubt - _search.Score(rows, firstRow, offset)) : _doubt;
            if (_doubt > DoubtNats && !trustsPlace)
            {
                return false;
            }

            SlotGrid grid = _grids.Values[0].Later((double)firstRow * _layout.RepeatedSlots);
            double samples = grid.SlotSamples * _layout.RepeatedSlots * _layout.BlockSymbols;
            if (_codewords.Claim(grid.StartSample, samples, (double)count / _layout.BlockSymbols) is { } block)
            {
                Fill(block, rows, firstRow + _layout.Marker.Length, offset);
                _reporter.Report(rows, offset, _sampleGain, grid);
                _codewords.Commit();
            }
        }

        Discard(count);
        _place = new BlockPlace(0, offset);
        return true;
    }

    private void Fill(SoftBlock block, ReadOnlySpan<float> rows, int firstSymbolRow, int offset)
    {
        Span<float> nats = stackalloc float[_layout.Order];
        int endRow = rows.Length / _layout.SymbolSlots;
        for (int row = Math.Max(0, firstSymbolRow); row < endRow; row++)
        {
            ReadOnlySpan<float> slots = _levels.WithNeighbours(rows, row * _layout.SymbolSlots + offset);
            double gain = _levels.Fades.GainOf(row);
            float slope = (float)_levels.Levels.Slope(gain);
            if (_levels.CountsPhotons)
            {
                _demapper.Demap(slots, slope, (float)_levels.Leak, nats);
            }
            else
            {
                TensorPrimitives.Multiply(slots[1..^1], slope, nats);
            }

            float zeroNats = _levels.Fades.IsLit(row) ? _levels.ReadingSlope * slots[1] - _levels.Evidence(row) : 0;
            block.Set(row - firstSymbolRow, nats, gain, zeroNats);
        }
    }

    private void Discard(int rows)
    {
        _rows.Discard(rows * _layout.SymbolSlots);
        _grids.Discard(rows);
    }
}
