using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Captures;
using FsoLink.Modem.Patterns;

namespace FsoLink.Experiments.Ber;

/// <summary>The bits or symbols that were sent. They may be any two to sixteen numbers, and take a byte each.</summary>
[Experimental("FsoLinkInternal")]
public sealed class Reference
{
    internal const int MostValues = 1 << 28;

    private const int BlockValues = 65536;

    private readonly List<float> _distinct = [];
    private readonly string _name;
    private byte[] _values = [];
    private int _count;

    private Reference(string name) => _name = name;

    /// <summary>How many different levels it has.</summary>
    public int Levels { get; private set; }

    internal byte[] Values => _values;

    /// <summary>Takes bits or symbols, on any scale.</summary>
    public static Reference Of(ReadOnlySpan<float> values)
    {
        var reference = new Reference("The reference");
        reference.Add(values);
        return reference.Ranked();
    }

    /// <summary>
    /// Reads a sample file of any format, row by row. Text that has only zeros and ones is bits, however it is laid
    /// out.
    /// </summary>
    public static Reference Read(string path, ReadHints hints, Action<string> note)
    {
        var reference = new Reference(path);
        if (ReferenceText.TryRead(path, reference.Add))
        {
            return reference.Ranked();
        }

        CaptureInfo file = CaptureFormats.Describe(path, hints);
        file.Notes.ToList().ForEach(text => note($"{path}: {text}"));
        int width = file.ValuesPerSample;
        int step = file.Type.IsComplex ? 2 : 1;
        using ISampleSource source = file.Open();
        var block = new float[BlockValues * width];
        for (int count; (count = source.Fill(block, width) * width / step) > 0; )
        {
            for (int i = 0; i < count; i++)
            {
                block[i] = block[i * step];
            }

            reference.Add(block.AsSpan(0, count));
        }

        return reference.Ranked();
    }

    private void Add(ReadOnlySpan<float> values)
    {
        if (values.Length > MostValues - _count)
        {
            throw new InvalidDataException(
                $"{_name} has more than the {MostValues:n0} values that a reference may have."
            );
        }

        if (_count + values.Length > _values.Length)
        {
            Array.Resize(ref _values, Math.Max(_count + values.Length, Math.Min(MostValues, 2 * _values.Length)));
        }

        foreach (float value in values)
        {
            int index = CollectionsMarshal.AsSpan(_distinct).IndexOf(value);
            _values[_count] = (byte)(index >= 0 ? index : AddDistinct(value));
            _count++;
        }
    }

    private int AddDistinct(float value)
    {
        if (!float.IsFinite(value))
        {
            throw new InvalidDataException($"{_name} has a value that is no number, at place {_count + 1:n0}.");
        }

        _distinct.Add(value);
        return _distinct.Count <= SymbolPattern.MostLevels
            ? _distinct.Count - 1
            : throw new InvalidDataException(
                $"{_name} has more than {SymbolPattern.MostLevels} different values. "
                    + "A reference is the bits or the symbols that were sent, one value each, and not a waveform."
            );
    }

    private Reference Ranked()
    {
        float[] sorted = [.. _distinct.Order()];
        if (sorted.Length < 2)
        {
            throw new InvalidDataException($"{_name} needs two different values at least.");
        }

        // A short reference may happen to leave out a level of an even grid.
        float spacing = sorted.Zip(sorted.Skip(1), (low, high) => high - low).Min();
        float Steps(float value) => (value - sorted[0]) / spacing;
        bool isGrid =
            Steps(sorted[^1]) < SymbolPattern.MostLevels
            && !BitOperations.IsPow2(sorted.Length)
            && BitOperations.IsPow2((int)MathF.Round(Steps(sorted[^1])) + 1)
            && sorted.All(value => Math.Abs(Steps(value) - MathF.Round(Steps(value))) < 0.05);
        byte[] levels =
        [
            .. _distinct.Select(value => (byte)(isGrid ? MathF.Round(Steps(value)) : Array.IndexOf(sorted, value))),
        ];
        Array.Resize(ref _values, _count);
        foreach (ref byte value in _values.AsSpan())
        {
            value = levels[value];
        }

        Levels = levels.Max() + 1;
        return this;
    }
}
