using System.Globalization;
using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Matlab;

/// <summary>A numeric array at the top of a MAT file. It is only described if it is chosen.</summary>
internal sealed record MatVariable(string Name, long[] Sides, Func<ArrayShape, CaptureInfo> Describe)
{
    public bool IsScalar => Sides.All(side => side == 1);

    public CaptureInfo ToCapture(string path) => Describe(ArrayShape.Of(Sides, $"{Name} in {path}"));
}

/// <summary>Chooses the samples and the rate among a MAT file's variables.</summary>
internal static class MatFile
{
    public const string Format = "mat";
    public const int HeaderBytes = 128;
    public const int MaxVariables = 10_000;

    private static readonly string[] RateNames = ["fs", "samplerate", "samprate", "samplingrate", "samplingfrequency"];
    private static readonly string[] IntervalNames = ["tinterval", "xinc", "dt", "sampleinterval"];

    public static bool Matches(ReadOnlySpan<byte> start) =>
        start.Length >= HeaderBytes
        && start.StartsWith("MATLAB "u8)
        && start[124..HeaderBytes] is [0, 1 or 2, 0x49, 0x4D] or [1 or 2, 0, 0x4D, 0x49];

    public static CaptureInfo Describe(FileStream file, string path, ReadHints hints)
    {
        var header = new byte[HeaderBytes];
        file.ReadExactly(header);
        MatVariable[] variables =
            header[124] + header[125] == 2
                ? Hdf5Variables.List(path)
                : [.. new Level5Variables(path, isBigEndian: header[126] == 'M').List(file.Length)];
        MatVariable[] arrays = [.. variables.Where(variable => !variable.IsScalar && !variable.Sides.Contains(0))];
        string known = string.Join(
            ", ",
            arrays.Take(12).Select(array => $"{array.Name} ({string.Join('x', array.Sides.Reverse().Take(4))})")
        );
        MatVariable[] chosen =
            hints.Names.Length > 0
                ? Array.ConvertAll(hints.Names, name =>
                    variables.FirstOrDefault(variable => variable.Name == name)
                    ?? throw new InvalidDataException($"{path} has no numeric variable '{name}'. It has: {known}.")
                )
            : arrays.Length == 1 ? arrays
            : throw new InvalidDataException(
                arrays.Length == 0
                    ? $"{path} has no numeric array outside structs and cells. "
                        + "Save the samples as a variable of their own."
                    : $"{path} has several arrays: {known}. Choose with --variable, as in --variable {arrays[0].Name}."
            );

        double[] rates =
        [
            .. variables
                .Where(variable => variable.IsScalar)
                .Take(64)
                .Select(scalar => RateOf(scalar, path))
                .Where(rate => rate is > 0 and < 1e15)
                .Distinct(),
        ];
        bool agree = rates.Length > 0 && rates.Max() / rates.Min() < 1.0001;
        CaptureInfo info = MergedSource.Join(Array.ConvertAll(chosen, variable => variable.ToCapture(path)));
        return info with
        {
            SampleRate = agree ? rates[0] : null,
            Notes =
                rates.Length > 0 && !agree
                    ? [.. info.Notes, "Its variables give different sample rates. Give --rate."]
                    : info.Notes,
        };
    }

    private static double RateOf(MatVariable scalar, string path)
    {
        string name = scalar.Name.Replace("_", "", StringComparison.Ordinal);
        bool isRate = RateNames.Contains(name, StringComparer.OrdinalIgnoreCase);
        if (!isRate && !IntervalNames.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            return 0;
        }

        using ISampleSource source = scalar.ToCapture(path).Open();
        Span<float> value = stackalloc float[2];
        source.Read(value, out _);

        // Through the shortest text, so that a float's 1e-9 is the double's.
        double exact = double.Parse(value[0].ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return isRate ? exact : 1 / exact;
    }
}
