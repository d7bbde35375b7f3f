using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using FsoLink.Dsp;
using FsoLink.Modem.Schemes.Mimo;

namespace FsoLink.Modem.Schemes.Pam;

/// <summary>
/// Maximum likelihood, with max-log LLRs. A word s has the log-likelihood b's - s'As / 2. This builds b and A for a
/// tile, and hands them to the quickest exact search.
/// </summary>
internal sealed class PamDetector : ISlotDetector
{
    // Keeps an erasure from dividing by zero.
    private const float LeastPower = 1e-20f;

    private readonly PamCode _code;
    private readonly int _symbols;
    private readonly bool _isOrthogonal;
    private readonly SphereDecoder? _sphere;

    // Each value of b, then of A's lower triangle by rows, is a short sum of the observation's rows. It is taken four
    // terms at a time.
    private readonly Terms[] _terms;
    private readonly (int Row, float Weight)[] _strength;
    private readonly AlignedFloats _values;

    public PamDetector(PamCode code)
    {
        _code = code;
        _symbols = code.Symbols;
        (int, float)[] Sum(Func<int, (int Row, float Weight)[]> ofSlot) =>
            [
                .. Enumerable
                    .Range(0, code.Slots)
                    .SelectMany(slot =>
                        ofSlot(slot)
                            .Where(term => term.Weight != 0)
                            .Select(term => (slot * Observation.RowsPerSlot + term.Row, term.Weight))
                    ),
            ];
        (int Row, float Weight)[] Gram(int i, int j) =>
            Sum(slot =>
                [
                    (Observation.G11, code.Weight(slot, 0, i) * code.Weight(slot, 0, j)),
                    (Observation.G22, code.Weight(slot, 1, i) * code.Weight(slot, 1, j)),
                    (
                        Observation.G12,
                        code.Weight(slot, 0, i) * code.Weight(slot, 1, j)
                            + code.Weight(slot, 1, i) * code.Weight(slot, 0, j)
                    ),
                ]
            );
        bool isBinary = _symbols == BinarySearch.Symbols && code.BitsPerSymbol == 1;
        (int Row, float Weight)[][] sums =
        [
            .. Enumerable
                .Range(0, _symbols)
                .Select(i =>
                    Sum(slot => [(Observation.Z1, code.Weight(slot, 0, i)), (Observation.Z2, code.Weight(slot, 1, i))])
                ),
            .. Enumerable
                .Range(0, _symbols)
                .SelectMany(i => Enumerable.Range(0, i + 1).Select(j => isBinary && i == j ? [] : Gram(i, j))),
        ];
        _terms =
        [
            .. sums.SelectMany(
                (sum, value) =>
                    sum.Chunk(4)
                        .Select(
                            (four, index) =>
                                new Terms(value, index > 0, [.. four, .. new (int, float)[4 - four.Length]])
                        )
            ),
        ];
        // Terms reads these rows unchecked.
        Debug.Assert(sums.SelectMany(sum => sum).All(term => (uint)term.Row < code.Slots * Observation.RowsPerSlot));
        _strength = Gram(0, 0);
        _values = new AlignedFloats(sums.Length * Vector<float>.Count);

        // Symbols that never interfere while the channel holds are decided one by one.
        _isOrthogonal =
            _symbols == 1
            || (
                _symbols == 2
                && Gram(1, 0)
                    .GroupBy(term => term.Row % Observation.RowsPerSlot)
                    .All(terms => terms.Sum(term => term.Weight) == 0)
            );
        _sphere =
            _isOrthogonal || isBinary
                ? null
                : new SphereDecoder(_symbols, code.BitsPerSymbol, code.IsSoft, code.SearchLimit);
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

        Span<Vector<float>> values = Lanes.Of(_values.Span);
        ref Vector<float> rows = ref observation[..(_code.Slots * Observation.RowsPerSlot)][0];
        foreach (ref readonly Terms terms in _terms.AsSpan())
        {
            values[terms.Value] = terms.Continues ? values[terms.Value] + terms.Sum(ref rows) : terms.Sum(ref rows);
        }

        Span<Vector<float>> matched = values[.._symbols];
        Span<Vector<float>> gram = values[_symbols..];
        if (_sphere is not null)
        {
            _sphere.Detect(matched, gram, soft);
        }
        else if (!_isOrthogonal)
        {
            BinarySearch.Detect(matched, gram, _code.IsSoft, soft);
        }

        for (int symbol = 0; _isOrthogonal && symbol < _symbols; symbol++)
        {
            Vector<float> gain = gram[Entry(symbol, symbol)];
            Qam.DemapByFolding(
                matched[symbol] / gain,
                gain * 0.5f,
                soft.Slice(symbol * _code.BitsPerSymbol, _code.BitsPerSymbol)
            );
        }
    }

    // What was received, where all apertures were added into one: the gains, and y.
    private static (Vector<float> First, Vector<float> Second, Vector<float> Value) Unpack(
        ReadOnlySpan<Vector<float>> rows
    )
    {
        Vector<float> sum = Vector.SquareRoot(
            Vector.MaxNative(
                rows[Observation.G11] + rows[Observation.G12] * 2 + rows[Observation.G22],
                new Vector<float>(LeastPower)
            )
        );
        return (
            (rows[Observation.G11] + rows[Observation.G12]) / sum,
            (rows[Observation.G22] + rows[Observation.G12]) / sum,
            (rows[Observation.Z1] + rows[Observation.Z2]) / sum
        );
    }

    // Leaves the result in the first block, and erases the second.
    private void Combine(Span<Vector<float>> early, Span<Vector<float>> late)
    {
        if (_code.Combining == Combining.BestBlock)
        {
            KeepStronger(early, late);
        }
        else
        {
            AddEqually(early, late);
        }

        late.Clear();
    }

    private void KeepStronger(Span<Vector<float>> early, ReadOnlySpan<Vector<float>> late)
    {
        Vector<float> earlyAdvantage = default;
        foreach ((int row, float weight) in _strength)
        {
            earlyAdvantage += row < early.Length ? early[row] * weight : -late[row - early.Length] * weight;
        }

        Vector<int> isLateStronger = Vector.LessThan(earlyAdvantage, Vector<float>.Zero);
        for (int row = 0; row < early.Length; row++)
        {
            early[row] = Vector.ConditionalSelect(isLateStronger, late[row], early[row]);
        }
    }

    private static void AddEqually(Span<Vector<float>> early, ReadOnlySpan<Vector<float>> late)
    {
        for (int start = 0; start < early.Length; start += Observation.RowsPerSlot)
        {
            Span<Vector<float>> rows = early[start..];
            var one = Unpack(rows);
            var other = Unpack(late[start..]);
            Vector<float> first = one.First + other.First;
            Vector<float> second = one.Second + other.Second;
            Vector<float> value = (one.Value + other.Value) * 0.5f;
            rows[Observation.Z1] = first * value;
            rows[Observation.Z2] = second * value;
            rows[Observation.G11] = first * first * 0.5f;
            rows[Observation.G22] = second * second * 0.5f;
            rows[Observation.G12] = first * second * 0.5f;
        }
    }

    private readonly struct Terms(int value, bool continues, (int Row, float Weight)[] four)
    {
        private readonly nint _offset0 = four[0].Row * Vector<byte>.Count;
        private readonly nint _offset1 = four[1].Row * Vector<byte>.Count;
        private readonly nint _offset2 = four[2].Row * Vector<byte>.Count;
        private readonly nint _offset3 = four[3].Row * Vector<byte>.Count;
        private readonly float _weight0 = four[0].Weight;
        private readonly float _weight1 = four[1].Weight;
        private readonly float _weight2 = four[2].Weight;
        private readonly float _weight3 = four[3].Weight;

        public int Value => value;

        public bool Continues => continues;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Sum(ref Vector<float> rows) =>
            Vector.MultiplyAddEstimate(
                Unsafe.AddByteOffset(ref rows, _offset0),
                new Vector<float>(_weight0),
                Unsafe.AddByteOffset(ref rows, _offset1) * _weight1
            )
            + Vector.MultiplyAddEstimate(
                Unsafe.AddByteOffset(ref rows, _offset2),
                new Vector<float>(_weight2),
                Unsafe.AddByteOffset(ref rows, _offset3) * _weight3
            );
    }
}
