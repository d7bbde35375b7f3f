namespace FsoLink.Captures.Arrays;

/// <summary>An array of samples as NumPy or MATLAB stores it. Its longer side is time.</summary>
/// <param name="Samples">Per channel.</param>
/// <param name="Channels">The shorter side.</param>
/// <param name="IsPlanar">Each channel lies whole before the next.</param>
internal readonly record struct ArrayShape(long Samples, int Channels, bool IsPlanar)
{
    /// <summary>The last side is the one that runs fastest in the file.</summary>
    public static ArrayShape Of(IEnumerable<long> sides, string name) =>
        sides.Where(side => side != 1).ToArray() switch
        {
            var all when all.Any(side => side is < 0 or > 1L << 48) => throw new InvalidDataException(
                $"{name} has a side whose length cannot be."
            ),
            var all when all.Contains(0) => new(0, 1, false),
            [] => new(1, 1, false),
            [var length] => new(length, 1, false),
            [var slow, var fast] when Math.Min(slow, fast) <= CaptureInfo.MaxChannels => new(
                Math.Max(slow, fast),
                (int)Math.Min(slow, fast),
                slow < fast
            ),
            var all => throw new InvalidDataException(
                $"{name} is {string.Join(" x ", all.Take(8))}. Allowed: "
                    + $"a vector, or a matrix with up to {CaptureInfo.MaxChannels} channels on its shorter side."
            ),
        };
}
