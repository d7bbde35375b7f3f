using System.Numerics;
using System.Runtime.InteropServices;

namespace FsoLink.Captures.Writing;

/// <summary>Scales values to a sample type, and stores them. It allocates only to grow.</summary>
[Experimental("FsoLinkInternal")]
public sealed class SampleEncoder
{
    private readonly SampleType _type;
    private readonly bool _isInteger;
    private readonly double _least;
    private readonly double _most;
    private readonly double _gain = 1;
    private readonly double _offset;
    private byte[] _bytes = [];

    /// <param name="type">By default, -1 to 1 is an integer type's full scale, and floats are not scaled.</param>
    /// <param name="range">What to store for -<paramref name="peak"/> and <paramref name="peak"/> instead.</param>
    /// <param name="peak">The values to come lie within this of zero.</param>
    public SampleEncoder(SampleType type, (double Low, double High)? range = null, double peak = 1)
    {
        _type = type;
        _isInteger = type.IsInteger;
        (_least, _most) = type.Codes;
        if (range is var (low, high))
        {
            _gain = (high - low) / 2 / peak;
            _offset = (low + high) / 2;
        }
        else if (_isInteger)
        {
            _gain = (_most - _least + 1) / 2;
            _offset = (_least + _most + 1) / 2;
        }
    }

    /// <summary>The number that is stored for a value.</summary>
    internal double Scale(float value) =>
        _isInteger ? Math.Clamp(Math.Round(_offset + _gain * value), _least, _most) : _offset + _gain * value;

    /// <summary>The bytes are valid until the next call.</summary>
    public ReadOnlySpan<byte> Encode(ReadOnlySpan<float> values)
    {
        int width = _type.BytesPerValue;
        if (_bytes.Length < values.Length * width)
        {
            _bytes = new byte[values.Length * width];
        }

        Span<byte> bytes = _bytes.AsSpan(0, values.Length * width);
        switch (_isInteger, width)
        {
            case (false, 4):
                StoreFloats(values, MemoryMarshal.Cast<byte, float>(bytes));
                break;
            case (false, _):
                StoreDoubles(values, MemoryMarshal.Cast<byte, double>(bytes));
                break;
            case (true, 4):
                StoreIntegers(values, MemoryMarshal.Cast<byte, uint>(bytes));
                break;
            case (true, 2):
                StoreIntegers(values, MemoryMarshal.Cast<byte, ushort>(bytes));
                break;
            default:
                StoreIntegers(values, bytes);
                break;
        }

        for (int start = 0; _type.IsBigEndian == BitConverter.IsLittleEndian && start < bytes.Length; start += width)
        {
            bytes.Slice(start, width).Reverse();
        }

        return bytes;
    }

    private void StoreFloats(ReadOnlySpan<float> values, Span<float> stored)
    {
        int done = 0;

        // Adding zero is all that scaling does here: it turns -0 into 0.
        for (; _gain == 1 && _offset == 0 && done + Vector<float>.Count <= values.Length; done += Vector<float>.Count)
        {
            (new Vector<float>(values[done..]) + Vector<float>.Zero).CopyTo(stored[done..]);
        }

        for (; done < values.Length; done++)
        {
            stored[done] = (float)Scale(values[done]);
        }
    }

    private void StoreDoubles(ReadOnlySpan<float> values, Span<double> stored)
    {
        for (int i = 0; i < values.Length; i++)
        {
            stored[i] = Scale(values[i]);
        }
    }

    // A signed code has the bits of the unsigned one that it wraps to.
    private void StoreIntegers<T>(ReadOnlySpan<float> values, Span<T> stored)
        where T : IBinaryInteger<T>
    {
        for (int i = 0; i < values.Length; i++)
        {
            stored[i] = T.CreateTruncating((long)Scale(values[i]));
        }
    }
}
