using FsoLink.Captures.Binary;
using PureHDF;
using PureHDF.Selections;

namespace FsoLink.Captures.Matlab;

/// <summary>The numeric arrays of a MAT file of version 7.3, which is HDF5.</summary>
internal static class Hdf5Variables
{
    private const int SlabValues = 1 << 20;

    public static MatVariable[] List(string path) => Guard<MatVariable[]>(path, () =>
        {
            using var file = H5File.OpenRead(path);
            return
            [
                .. file.Children()
                    .Take(MatFile.MaxVariables)
                    .OfType<IH5Dataset>()
                    .Where(IsNumeric)
                    .Select(dataset =>
                    {
                        string name = dataset.Name;
                        ulong[] sides = dataset.Space.Dimensions;
                        SampleType type = TypeOf(dataset.Type)!;
                        return new MatVariable(
                            name,
                            Array.ConvertAll(sides, side => (long)side),
                            shape => new CaptureInfo(MatFile.Format, path, type, shape.Channels, SampleRate: null)
                            {
                                Samples = shape.Samples,
                                Source = () => new Source(path, name, sides, shape, type),
                            }
                        );
                    }),
            ];
        });

    // The library throws plain exceptions at what it cannot read.
    private static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
        {
            throw new InvalidDataException($"{path} is not HDF5 that can be read: {error.Message}", error);
        }
    }

    private static bool IsNumeric(IH5Dataset dataset) =>
        TypeOf(dataset.Type) is not null
        && !dataset.AttributeExists("MATLAB_empty")
        && !dataset.AttributeExists("MATLAB_int_decode");

    private static SampleType? TypeOf(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint when type.Size is 4 or 8 => new(false, $"f{8 * type.Size}", false),
            H5DataTypeClass.FixedPoint when type.Size is 1 or 2 or 4 or 8 => new(
                false,
                $"{(type.FixedPoint.IsSigned ? 'i' : 'u')}{8 * type.Size}",
                false
            )
            {
                IsScaled = false,
            },
            H5DataTypeClass.Compound
                when type.Compound.Members is [{ Name: "real", Offset: 0 } real, { Name: "imag" }]
                    && type.Size == 2 * real.Type.Size => TypeOf(real.Type) is { IsComplex: false } part
                ? part with
                {
                    IsComplex = true,
                }
                : null,
            _ => null,
        };

    private sealed class Source(string path, string name, ulong[] sides, ArrayShape shape, SampleType type)
        : ISampleSource
    {
        private readonly PureHDF.VOL.Native.NativeFile _file = Guard(path, () => H5File.OpenRead(path));
        private readonly int _parts = type.IsComplex ? 2 : 1;
        private readonly float[] _slab = new float[SlabValues];
        private long _nextSample;
        private int _held;
        private int _used;

        public int Read(Span<float> values, out long droppedBefore)
        {
            if (_used == _held && _nextSample < shape.Samples)
            {
                _held = Guard(path, ReadSlab);
                _used = 0;
            }

            int count = Math.Min(_held - _used, values.Length / (_parts * shape.Channels));
            for (int value = 0; value < count * shape.Channels; value++)
            {
                (int sample, int channel) = Math.DivRem(value, shape.Channels);
                _slab
                    .AsSpan(
                        _parts * (shape.IsPlanar ? channel * _held + _used + sample : _used * shape.Channels + value),
                        _parts
                    )
                    .CopyTo(values[(_parts * value)..]);
            }

            droppedBefore = 0;
            _used = _used + count;
            return count;
        }

        public void Dispose() => _file.Dispose();

        private int ReadSlab()
        {
            int count = (int)Math.Min(shape.Samples - _nextSample, SlabValues / (_parts * shape.Channels));
            int time = Array.IndexOf(sides, (ulong)shape.Samples);
            ulong[] starts = [.. sides.Select((_, axis) => axis == time ? (ulong)_nextSample : 0)];
            ulong[] blocks = [.. sides.Select((side, axis) => axis == time ? (ulong)count : side)];
            type.Decode(
                _file
                    .Dataset(name)
                    .Read<byte[]>(
                        fileSelection: sides.Length == 0 ? null : new HyperslabSelection(sides.Length, starts, blocks)
                    ),
                _slab
            );
            _nextSample += count;
            return count;
        }
    }
}
