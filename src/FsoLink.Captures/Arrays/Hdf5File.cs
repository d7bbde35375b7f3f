using FsoLink.Captures.Binary;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace FsoLink.Captures.Arrays;

/// <summary>
/// The numeric datasets and attributes of an HDF5 file: an oscilloscope's, or a MAT file of version 7.3.
/// </summary>
internal sealed class Hdf5File(string path)
{
    private const int MaxAttributes = 100;

    private static readonly string[] UnitNames = ["YUnits", "units", "unit"];
    private static readonly string[] NotNumbers = ["MATLAB_empty", "MATLAB_int_decode", "MATLAB_object_decode"];

    private readonly List<StoredArray> _found = [];
    private int _objects;

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start is [0x89, 0x48, 0x44, 0x46, 0x0D, 0x0A, 0x1A, 0x0A, ..];

    public static CaptureInfo Describe(string path, ReadHints hints) =>
        new ArrayChoice(List(path), "hdf5", path, hints).Describe();

    public static StoredArray[] List(string path) => Guard(path, () =>
        {
            using NativeFile file = H5File.OpenRead(path);
            var lister = new Hdf5File(path);
            lister.Walk(file, []);
            return lister._found.ToArray();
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
            throw new InvalidDataException(
                $"{path} is not HDF5 that can be read: {error.GetBaseException().Message}",
                error
            );
        }
    }

    private static bool IsSingle(IH5Attribute attribute) =>
        attribute.Space.Type != H5DataspaceType.Null && attribute.Space.Dimensions.All(side => side == 1);

    // The library reads an attribute only as its own type.
    private static byte[] BytesOf(IH5Attribute attribute) =>
        attribute.Type.Size switch
        {
            1 => attribute.Read<byte[]>(),
            2 => BitConverter.GetBytes(attribute.Read<short[]>()[0]),
            4 => BitConverter.GetBytes(attribute.Read<int[]>()[0]),
            _ => BitConverter.GetBytes(attribute.Read<long[]>()[0]),
        };

    private static string? UnitOf(IH5Object owner)
    {
        IH5Attribute? unit = UnitNames.Where(owner.AttributeExists).Select(owner.Attribute).FirstOrDefault(IsSingle);
        bool isText = unit?.Type is { Class: H5DataTypeClass.String or H5DataTypeClass.VariableLength, Size: <= 256 };
        return isText ? unit!.Read<string[]>().FirstOrDefault()?.Split('\0')[0].Trim() : null;
    }

    private static SampleType? TypeOf(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint when type.Size is 4 or 8 => new(
                false,
                $"f{8 * type.Size}",
                Hdf5ByteOrder.IsBigEndian(type)
            ),
            H5DataTypeClass.FixedPoint when type.Size is 1 or 2 or 4 or 8 => new(
                false,
                $"{(type.FixedPoint.IsSigned ? 'i' : 'u')}{8 * type.Size}",
                type.Size > 1 && Hdf5ByteOrder.IsBigEndian(type)
            )
            {
                IsScaled = false,
            },
            H5DataTypeClass.Compound
                when type.Compound.Members is [{ Name: "real" or "r", Offset: 0 } real, { Name: "imag" or "i" }]
                    && type.Size == 2 * real.Type.Size => TypeOf(real.Type) is { IsComplex: false } part
                ? part with
                {
                    IsComplex = true,
                }
                : null,
            _ => null,
        };

    private void Walk(IH5Group group, string[] scope)
    {
        AddAttributes(group, scope);
        foreach (IH5Object child in group.Children())
        {
            if (++_objects > StoredArray.MaxCount || scope.Length > StoredArray.MaxDepth)
            {
                throw StoredArray.TooMany(path);
            }

            // MATLAB keeps its cells and objects under names that start with #.
            if (child is IH5Group inner && !child.Name.StartsWith('#'))
            {
                Walk(inner, [.. scope, child.Name]);
            }
            else if (
                child is IH5Dataset dataset
                && dataset.Space.Type != H5DataspaceType.Null
                && TypeOf(dataset.Type) is { } type
                && !NotNumbers.Any(dataset.AttributeExists)
            )
            {
                string location = "/" + string.Join('/', scope.Append(dataset.Name));
                long[] sides = Array.ConvertAll(dataset.Space.Dimensions, side => (long)side);
                Stream Open(long first) => Guard(path, () => new SlabStream(path, location, sides, first));
                _found.Add(
                    new StoredArray(scope, dataset.Name, sides, type, Open) { Unit = UnitOf(dataset) ?? UnitOf(group) }
                );
                AddAttributes(dataset, [.. scope, dataset.Name]);
            }
        }
    }

    private void AddAttributes(IH5Object owner, string[] scope)
    {
        foreach (IH5Attribute attribute in owner.Attributes().Take(MaxAttributes))
        {
            // The library refuses a big-endian attribute.
            if (IsSingle(attribute) && TypeOf(attribute.Type) is { IsComplex: false, IsBigEndian: false } type)
            {
                _found.Add(StoredArray.Scalar(scope, attribute.Name, type, BytesOf(attribute)));
            }
        }
    }

    /// <summary>
    /// A dataset along its longest side: one channel if time runs fastest, and otherwise all of them.
    /// </summary>
    private sealed class SlabStream : ForwardStream
    {
        private const int SlabBytes = 1 << 20;

        private readonly string _path;
        private readonly NativeFile _file;
        private readonly NativeDataset _dataset;
        private readonly H5DatasetAccess _access;
        private readonly ulong[] _starts;
        private readonly ulong[] _counts;
        private readonly int _timeAxis;
        private readonly long _samples;
        private readonly int _sampleBytes;
        private byte[] _slab = [];
        private int _used;
        private long _nextSample;

        public SlabStream(string path, string location, long[] sides, long firstElement)
        {
            var shape = ArrayShape.Of(sides, path);
            _path = path;
            _file = H5File.OpenRead(path);
            _dataset = (NativeDataset)_file.Dataset(location);

            // The library unpacks a chunk whole, so its stated size must be one that the file could hold.
            ulong[] chunk = _dataset.Layout.Class == H5DataLayoutClass.Chunked ? _dataset.Layout.Chunks : [];
            double chunkBytes = chunk.Aggregate((double)_dataset.Type.Size, (all, side) => all * side);
            if (Math.Max(chunkBytes, shape.Samples) > (double)StoredArray.MaxDeflateRatio * new FileInfo(path).Length)
            {
                _file.Dispose();
                throw new InvalidDataException($"{location} is larger than the file can hold.");
            }

            _access = new H5DatasetAccess(
                ChunkCache: new SimpleReadingChunkCache(521, (ulong)Math.Max(8 * SlabBytes, chunkBytes))
            );
            _samples = shape.Samples;
            _timeAxis = Array.IndexOf(sides, shape.Samples);
            _starts = new ulong[sides.Length];
            _counts = Array.ConvertAll(sides, side => (ulong)side);
            _sampleBytes = _dataset.Type.Size * (shape.IsPlanar ? 1 : shape.Channels);
            if (shape.IsPlanar)
            {
                int channelAxis = Array.IndexOf(sides, (long)shape.Channels);
                _starts[channelAxis] = (ulong)(firstElement / shape.Samples);
                _counts[channelAxis] = 1;
            }
        }

        public override int Read(Span<byte> buffer)
        {
            if (_used == _slab.Length && _nextSample < _samples)
            {
                _nextSample += Guard(_path, ReadSlab);
                _used = 0;
            }

            int count = Math.Min(buffer.Length, _slab.Length - _used);
            _slab.AsSpan(_used, count).CopyTo(buffer);
            _used += count;
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            _file.Dispose();
            base.Dispose(disposing);
        }

        private int ReadSlab()
        {
            int count = (int)Math.Min(_samples - _nextSample, SlabBytes / _sampleBytes);
            HyperslabSelection? selection = null;
            if (_timeAxis >= 0)
            {
                _starts[_timeAxis] = (ulong)_nextSample;
                _counts[_timeAxis] = (ulong)count;
                selection = new HyperslabSelection(_starts.Length, _starts, _counts);
            }

            Array.Resize(ref _slab, count * _sampleBytes);
            _dataset.Read(_access, _slab, selection);
            return count;
        }
    }
}
