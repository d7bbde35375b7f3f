using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Arrays;

/// <summary>An array of numbers in a MATLAB, NumPy or HDF5 file. Nothing is read until it is chosen.</summary>
/// <param name="Scope">The struct, group or dataset that holds it. Empty at the top of the file.</param>
/// <param name="Leaf">Its own name.</param>
/// <param name="Sides">The last is the one that runs fastest in the file.</param>
/// <param name="Type">Complex if I and Q alternate.</param>
/// <param name="Open">Gives the numbers in the file's order, from the element with this index.</param>
internal sealed record StoredArray(string[] Scope, string Leaf, long[] Sides, SampleType Type, Func<long, Stream> Open)
{
    public const int MaxCount = 10_000;
    public const int MaxDepth = 16;
    public const int MaxDeflateRatio = 1100;

    /// <summary>The imaginary parts, where the file keeps them apart.</summary>
    public StoredArray? Imaginary { get; init; }

    public string? Unit { get; init; }

    public string Name => string.Join('.', Scope.Append(Leaf));

    public bool IsScalar => Sides.All(side => side == 1);

    public long LongestSide => Sides.DefaultIfEmpty(1).Max();

    public static StoredArray Scalar(string[] scope, string leaf, SampleType type, byte[] bytes) =>
        new(scope, leaf, [], type, _ => new MemoryStream(bytes));

    public static InvalidDataException TooMany(string path) =>
        new($"{path} has more than {MaxCount} variables, or nests them more than {MaxDepth} deep.");

    public double FirstValue(string path) =>
        new StreamSource(Open(0), Type, Type.IsComplex ? 2 : 1, samples: 1, path).ExactValues(0).First();

    public CaptureInfo ToCapture(string format, string path)
    {
        var shape = ArrayShape.Of(Sides, Leaf.Length > 0 ? $"{Name} in {path}" : path);
        int rows = shape.IsPlanar ? shape.Channels : 1;
        int width = shape.Channels / rows * (Type.IsComplex ? 2 : 1);
        StreamSource Row(int row) => new(Open(row * shape.Samples), Type, width, shape.Samples, path);
        var real = new CaptureInfo(format, path, Type, shape.Channels, SampleRate: null)
        {
            Samples = shape.Samples,
            Source = () => MergedSource.Open([.. Enumerable.Repeat(width, rows)], Row, shape.Samples),
            ExactValues = channel => Row(shape.IsPlanar ? channel : 0).ExactValues(shape.IsPlanar ? 0 : channel),
        };
        if (Imaginary?.ToCapture(format, path) is not { } imaginary)
        {
            return real;
        }

        int channels = real.Channels;
        CaptureInfo both = real with
        {
            Channels = 2 * channels,
            Source = () =>
                MergedSource.Open([channels, channels], part => (part == 0 ? real : imaginary).Open(), real.Samples),
        };
        int[] paired = [.. Enumerable.Range(0, channels).SelectMany(channel => new[] { channel, channels + channel })];
        return (channels == 1 ? both : ChannelChoice.ByPlace(both, paired)).AsIqPairs();
    }
}
