using System.Diagnostics;
using System.Numerics;
using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Modem.Schemes.Ofdm;

/// <summary>
/// Between cells and samples, a vector's width of symbols at a time. Cells of unit power give a real signal of unit
/// variance, and the other way round. Each thread needs one.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class OfdmTransform
{
    private readonly Subcarrier[] _subcarriers;
    private readonly int _length;
    private readonly Lazy<Fft> _full;
    private readonly Lazy<Fft> _half;

    // The real parts, then the imaginary parts.
    private readonly AlignedFloats _buffer;
    private readonly (int Bin, float Cosine, float Sine)[] _twiddles;

    internal OfdmTransform(OfdmGrid grid)
    {
        _subcarriers = grid.Subcarriers;
        _length = grid.Settings.TransformLength;
        _full = new(() => new Fft(_length, BatchSize));
        _half = new(() => new Fft(_length / 2, BatchSize));
        _buffer = new AlignedFloats(2 * _length * BatchSize);
        _twiddles = Array.ConvertAll(_subcarriers, carrier =>
            (
                carrier.Bin,
                (float)double.CosPi(2.0 * carrier.Bin / _length),
                (float)double.SinPi(2.0 * carrier.Bin / _length)
            )
        );
    }

    /// <summary>Symbols in one pass.</summary>
    public static int BatchSize => Math.Max(Transpose.Tile, Vector<float>.Count);

    /// <summary>
    /// Writes <see cref="BatchSize"/> symbols one after another. The imaginary part, which is the Hilbert transform,
    /// may be left out.
    /// </summary>
    internal void Synthesize(Cells cells, int firstSymbol, Span<float> real, Span<float> imaginary)
    {
        int plane = _length * BatchSize;
        int vectors = BatchSize / Vector<float>.Count;
        float scale = MathF.Sqrt(2f / _subcarriers.Length);
        Span<float> work = _buffer.Span;
        work.Clear();
        Span<Vector<float>> re = Lanes.Of(work);
        Span<Vector<float>> im = Lanes.Of(work[plane..]);
        for (int index = 0; index < _subcarriers.Length; index++)
        {
            for (int v = 0; v < vectors; v++)
            {
                re[_subcarriers[index].Bin * vectors + v] = Lanes.Of(cells.Real(index)[firstSymbol..])[v] * scale;
                im[_subcarriers[index].Bin * vectors + v] = Lanes.Of(cells.Imaginary(index)[firstSymbol..])[v] * scale;
            }
        }

        _full.Value.Inverse(work, work[plane..]);
        Unstack(work, real[..plane]);
        if (!imaginary.IsEmpty)
        {
            Unstack(work[plane..], imaginary[..plane]);
        }
    }

    /// <summary>Transforms the <see cref="BatchSize"/> symbols that begin at these samples.</summary>
    internal void Analyze(ReadOnlySpan<float> samples, ReadOnlySpan<int> starts, Cells cells, int firstSymbol)
    {
        // Even samples are taken as real parts and odd ones as imaginary, which halves the transform.
        int half = _length / 2;
        int plane = half * BatchSize;
        Span<float> work = _buffer.Span;
        for (int lane = 0; lane < BatchSize; lane += Transpose.Tile)
        {
            Transpose.StackPairs(samples, starts.Slice(lane, Transpose.Tile), _length, work[lane..], plane, BatchSize);
        }

        _half.Value.Forward(work, work[plane..]);
        for (int vector = 0; vector < BatchSize / Vector<float>.Count; vector++)
        {
            Untangle(vector, cells, firstSymbol / Vector<float>.Count + vector);
        }
    }

    // Each cell comes from its own bin of the halved transform, and from that bin's mirror image.
    private void Untangle(int vector, Cells cells, int cell)
    {
        int vectors = BatchSize / Vector<float>.Count;
        int half = _length / 2;
        float scale = MathF.Sqrt(2f * _subcarriers.Length) / (2 * _length);
        ReadOnlySpan<Vector<float>> re = Lanes.Reading(_buffer.Span).Slice(0, half * vectors);
        ReadOnlySpan<Vector<float>> im = Lanes.Reading(_buffer.Span).Slice(half * vectors, re.Length);
        Span<Vector<float>> real = cells.AllReal;
        Span<Vector<float>> imaginary = cells.AllImaginary[..real.Length];
        int cellStep = cells.VectorsPerSubcarrier;
        foreach ((int bin, float cosine, float sine) in _twiddles)
        {
            int own = bin * vectors + vector;
            int mirror = (half - bin) * vectors + vector;
            Vector<float> oddReal = im[own] + im[mirror];
            Vector<float> oddImaginary = re[mirror] - re[own];
            Vector<float> evenReal = re[own] + re[mirror];
            Vector<float> evenImaginary = im[own] - im[mirror];
            real[cell] = (evenReal + oddReal * cosine + oddImaginary * sine) * scale;
            imaginary[cell] = (evenImaginary + oddImaginary * cosine - oddReal * sine) * scale;
            cell += cellStep;
        }
    }

    private void Unstack(Span<float> stacked, Span<float> symbols)
    {
        Debug.Assert(stacked.Length >= _length * BatchSize && symbols.Length >= _length * BatchSize);
        Span<int> rows = stackalloc int[Transpose.Tile];
        Span<int> columns = stackalloc int[Transpose.Tile];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = i * BatchSize;
            columns[i] = i * _length;
        }

        for (int lane = 0; lane < BatchSize; lane += Transpose.Tile)
        {
            for (int n = 0; n < _length; n += Transpose.Tile)
            {
                Transpose.Tile8(ref stacked[n * BatchSize + lane], rows, ref symbols[lane * _length + n], columns);
            }
        }
    }
}
