using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FsoLink.Coding.Scppm;

/// <summary>
/// The likelihood of every slot of a codeword, laid out in <see cref="TrellisWindows"/>. Each is the upper half of a
/// float, so the table stays in the cache. Two slots that differ in their last bit share a 32-bit field.
/// </summary>
/// <remarks>
/// A symbol's slot number is the running sum of the accumulator's input bits. So the inputs between its first and last,
/// called its middle, are the Gray code of the slot number. A symbol's fields go by middle, in the order of
/// <see cref="Middles"/>, and then by the slot number's first bit.
/// </remarks>
internal sealed unsafe class SlotTable
{
    // The upper half of a float has seven bits of mantissa, so it rises by about this for each nat.
    private const float StepsPerNat = 128 / 0.69314718f;
    private const short StepsOfOne = 127 << 7;
    private const short DeepestSteps = 24 << 7;

    // So many slots of each window are laid out at a time, which the first cache holds.
    private const int TileSlots = 512;

    private readonly ScppmCode _code;
    private readonly int _steps;
    private readonly int _fields;
    private readonly int[] _offsets;
    private readonly PinnedBuffer<uint> _table;
    private readonly short[] _row = new short[TileSlots];

    public SlotTable(ScppmCode code)
    {
        _code = code;
        _steps = TrellisWindows.StepsFor(code.Symbols);
        _fields = code.Order / 2;
        int middles = code.Order / 4;
        Middles = [.. Enumerable.Range(0, middles).OrderBy(middle => BitOperations.PopCount((uint)middle) & 1)];
        int FieldOf(int pair) => 2 * Array.IndexOf(Middles, (pair ^ pair >> 1) % middles) + pair / middles;
        _offsets = [.. Enumerable.Range(0, _fields).Select(pair => FieldOf(pair) * Vector<uint>.Count)];
        _table = new PinnedBuffer<uint>(_steps * TrellisWindows.Count * _fields);
    }

    /// <summary>Those with an even number of ones come first.</summary>
    public int[] Middles { get; }

    public Vector<uint>* Start => (Vector<uint>*)_table.Start;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> EvenSlot(Vector<uint> field) => Vector.AsVectorSingle(field << 16);

    /// <summary>The other slot's bits are left in, since they change the value by less than its own rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> OddSlot(Vector<uint> field) => Vector.AsVectorSingle(field);

    public void Load(ReadOnlySpan<float> logLikelihoods)
    {
        Debug.Assert(logLikelihoods.Length == _code.Symbols * _code.Order);
        for (int step = 0, tile = TileSlots / _code.Order; step < _steps; step += tile)
        {
            int steps = Math.Min(tile, _steps - step);
            for (int window = 0; window < TrellisWindows.Count; window++)
            {
                int symbol = window * _steps + step;
                int first = Math.Min(symbol * _code.Order, logLikelihoods.Length);
                int count = Math.Min(steps * _code.Order, logLikelihoods.Length - first);
                Round(logLikelihoods.Slice(first, count), _row);

                // Past the codeword's end, all slots are alike.
                _row.AsSpan(count).Clear();
                Spread(symbol, steps);
            }

            for (int vector = step * TrellisWindows.Vectors; vector < (step + steps) * TrellisWindows.Vectors; vector++)
            {
                Exponentiate(new Span<Vector<short>>(Start + vector * _fields, _fields));
            }
        }
    }

    private static void Round(ReadOnlySpan<float> nats, Span<short> steps)
    {
        ReadOnlySpan<Vector<float>> source = MemoryMarshal.Cast<float, Vector<float>>(nats);
        Span<Vector<short>> destination = MemoryMarshal.Cast<short, Vector<short>>(steps)[..(source.Length / 2)];
        for (int i = 0; i < destination.Length; i++)
        {
            destination[i] = Vector.Narrow(Round(source[2 * i]), Round(source[2 * i + 1]));
        }

        for (int i = destination.Length * Vector<short>.Count; i < nats.Length; i++)
        {
            steps[i] = (short)Round(new Vector<float>(nats[i]))[0];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Round(Vector<float> nats) =>
        Vector.ConvertToInt32Native(SoftMath.Limit(nats, ScppmDecoder.MostNats) * StepsPerNat);

    // A whole number of steps, read as a float, is 2^x with straight lines between the powers. A parabola bends them.
    private static void Exponentiate(Span<Vector<short>> fields)
    {
        Vector<short> best = fields[0];
        foreach (Vector<short> field in fields)
        {
            best = Vector.Max(best, field);
        }

        Vector<uint> halves = Vector.AsVectorUInt32(best);
        best = Vector.Max(best, Vector.AsVectorInt16(halves << 16 | halves >>> 16));
        foreach (ref Vector<short> field in fields)
        {
            Vector<short> steps = Vector.Max(field - best, new Vector<short>(-DeepestSteps));
            Vector<short> fraction = steps & new Vector<short>(127);
            Vector<short> sag = fraction * (new Vector<short>(128) - fraction) * 11 >>> 12;
            field = steps + new Vector<short>(StepsOfOne) - sag;
        }
    }

    private void Spread(int firstSymbol, int symbols)
    {
        ReadOnlySpan<uint> pairs = MemoryMarshal.Cast<short, uint>(_row);
        ReadOnlySpan<int> offsets = _offsets;
        uint* symbol = _table.Start + TrellisWindows.IndexOf(firstSymbol, _steps, _fields);
        for (int step = 0; step < symbols; step++, symbol += TrellisWindows.Count * offsets.Length)
        {
            ReadOnlySpan<uint> own = pairs.Slice(step * offsets.Length, offsets.Length);
            for (int pair = 0; pair < offsets.Length; pair++)
            {
                symbol[offsets[pair]] = own[pair];
            }
        }
    }
}
