using System.Numerics;
using FsoLink.Modem.Mimo;

namespace FsoLink.Modem.Pam;

/// <summary>
/// Maximum likelihood, with max-log LLRs. A word s has the log-likelihood b's - s'As / 2. This builds b and A for a tile, and
/// hands them to the quickest exact search.
/// </summary>
internal sealed class PamDetector : ISlotDetector
{
    private readonly PamCode _code;
    private readonly int _symbols;
    private readonly bool _isOrthogonal;
    private readonly SphereDecoder? _sphere;

    // Each value of b, then of A's lower triangle by rows, is a short sum of the observation's rows.
    private readonly (int Row, float Weight)[] _terms;
    private readonly int[] _termEnds;
    private readonly Vector<float>[] _values;

    public PamDetector(PamCode code)
    {
        (_code, _symbols) = (code, code.Symbols);
        (int, float)[] Sum(Func<int, (int Row, float Weight)[]> ofSlot) =>
            [.. Enumerable.Range(0, code.Slots).SelectMany(slot => ofSlot(slot).Where(term => term.Weight != 0).Select(term => (slot * Observation.RowsPerSlot + term.Row, term.Weight)))];
        (int Row, float Weight)[] Gram(int i, int j) => Sum(slot =>
        [
            (Observation.G11, code.Weight(slot, 0, i) * code.Weight(slot, 0, j)),
            (Observation.G22, code.Weight(slot, 1, i) * code.Weight(slot, 1, j)),
            (Observation.G12, code.Weight(slot, 0, i) * code.Weight(slot, 1, j) + code.Weight(slot, 1, i) * code.Weight(slot, 0, j)),
        ]);
        (int, float)[][] sums =
        [
            .. Enumerable.Range(0, _symbols).Select(i => Sum(slot => [(Observation.Z1, code.Weight(slot, 0, i)), (Observation.Z2, code.Weight(slot, 1, i))])),
            .. Enumerable.Range(0, _symbols).SelectMany(i => Enumerable.Range(0, i + 1).Select(j => Gram(i, j))),
        ];
        (_terms, _values) = ([.. sums.SelectMany(sum => sum)], new Vector<float>[sums.Length]);
        _termEnds = [.. Enumerable.Range(1, sums.Length).Select(count => sums.Take(count).Sum(sum => sum.Length))];

        // Symbols that never interfere while the channel holds are decided one by one.
        _isOrthogonal = _symbols == 1 || (_symbols == 2 && Gram(1, 0).GroupBy(term => term.Row % Observation.RowsPerSlot).All(terms => terms.Sum(term => term.Weight) == 0));
        _sphere = _isOrthogonal || (_symbols == BinarySearch.Symbols && code.BitsPerSymbol == 1) ? null : new SphereDecoder(_symbols, code.BitsPerSymbol, code.IsSoft, code.SearchLimit);
    }

    public long SearchesBounded => _sphere?.SearchesBounded ?? 0;

    /// <summary>Where A's entry lies in its lower triangle.</summary>
    public static int Entry(int row, int column) => row * (row + 1) / 2 + column;

    public void Detect(Span<Vector<float>> observation, Span<Vector<float>> soft)
    {
        if (_code.Combining != Combining.MaximumLikelihood)
        {
            Combine(observation[..(observation.Length / 2)], observation[(observation.Length / 2)..]);
        }

        ReadOnlySpan<(int Row, float Weight)> terms = _terms;
        Span<Vector<float>> values = _values;
        for (int i = 0, term = 0; i < values.Length; i++)
        {
            Vector<float> sum = default;
            for (int end = _termEnds[i]; term < end; term++)
            {
                sum = Vector.MultiplyAddEstimate(observation[terms[term].Row], new Vector<float>(terms[term].Weight), sum);
            }

            values[i] = sum;
        }

        Span<Vector<float>> matched = values[.._symbols], gram = values[_symbols..];
        if (_sphere is not null)
        {
            _sphere.Detect(matched, gram, soft);
        }
        else if (!_isOrthogonal)
        {
            BinarySearch.Detect(matched, gram, soft);
        }

        for (int symbol = 0; _isOrthogonal && symbol < _symbols; symbol++)
        {
            Vector<float> gain = gram[Entry(symbol, symbol)];
            Qam.DemapByFolding(matched[symbol] / gain, gain * 0.5f, soft.Slice(symbol * _code.BitsPerSymbol, _code.BitsPerSymbol));
        }
    }

    // What was received, where all apertures were added into one: the gains, and y.
    private static (Vector<float> First, Vector<float> Second, Vector<float> Value) Unpack(ReadOnlySpan<Vector<float>> rows)
    {
        Vector<float> sum = Vector.SquareRoot(Vector.MaxNative(rows[Observation.G11] + rows[Observation.G12] * 2 + rows[Observation.G22], new Vector<float>(1e-20f)));
        return ((rows[Observation.G11] + rows[Observation.G12]) / sum, (rows[Observation.G22] + rows[Observation.G12]) / sum, (rows[Observation.Z1] + rows[Observation.Z2]) / sum);
    }

    // Leaves the result in the first block, and erases the second.
    private void Combine(Span<Vector<float>> early, Span<Vector<float>> late)
    {
        Vector<float> lead = default;
        foreach ((int row, float weight) in _terms.AsSpan(_termEnds[_symbols - 1].._termEnds[_symbols]))
        {
            lead += row < early.Length ? early[row] * weight : -late[row - early.Length] * weight;
        }

        for (int row = 0; _code.Combining == Combining.BestBlock && row < early.Length; row++)
        {
            early[row] = Vector.ConditionalSelect(Vector.LessThan(lead, Vector<float>.Zero), late[row], early[row]);
        }

        for (int start = 0; _code.Combining == Combining.EqualGain && start < early.Length; start += Observation.RowsPerSlot)
        {
            Span<Vector<float>> rows = early[start..];
            var (one, other) = (Unpack(rows), Unpack(late[start..]));
            Vector<float> first = one.First + other.First, second = one.Second + other.Second, value = (one.Value + other.Value) * 0.5f;
            (rows[Observation.Z1], rows[Observation.Z2]) = (first * value, second * value);
            (rows[Observation.G11], rows[Observation.G22], rows[Observation.G12]) = (first * first * 0.5f, second * second * 0.5f, first * second * 0.5f);
        }

        late.Clear();
    }
}
