using System.Numerics;
using System.Text.Json;
using FsoLink.Captures;
using FsoLink.Captures.Files;
using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace FsoLink.Experiments.Ber.Drive;

/// <summary>
/// A link's response as the tester, a calibration or a network analyser measured it, and its inverse.
/// </summary>
[Experimental("FsoLinkInternal")]
public static class MeasuredResponse
{
    private const int MostRows = 100_000;
    private const int MostJsonBytes = 16 << 20;
    private const int ReachSymbols = 15;
    private const int Steps = 256;

    /// <summary>Taps a symbol apart that flatten the response up to half the symbol rate.</summary>
    /// <param name="path">Rows of frequency, gain in dB and perhaps phase in degrees, or a calibration's JSON.</param>
    /// <param name="symbolRate">For frequencies in hertz. Those that stay under 1 are over the symbol rate.</param>
    /// <param name="mostBoostDb">The inverse lifts no frequency by more than this over the strongest.</param>
    /// <param name="note">Is told what was assumed in reading the file.</param>
    public static float[] PreEmphasis(string path, double symbolRate, double mostBoostDb, Action<string> note)
    {
        double[][] rows = [.. Read(path, note).DistinctBy(row => row[0]).OrderBy(row => row[0])];
        if (rows.Length < 3 || rows[0][0] < 0 || rows.Any(row => !row.All(double.IsFinite) || Math.Abs(row[1]) > 300))
        {
            throw new InvalidDataException(
                $"{path} needs three rows or more of frequency, gain in dB and perhaps phase in degrees, "
                    + "in that order and with a number in every cell."
            );
        }

        bool isPulse = rows[^1][0] <= 1;
        double[] frequencies = [.. rows.Select(row => isPulse ? row[0] : row[0] / symbolRate)];
        if (frequencies[^1] < 0.4)
        {
            throw new InvalidDataException(
                $"{path} ends at {frequencies[^1]:0.###} of the symbol rate, and must reach 0.4. "
                    + "Measure further, or lower --symbol-rate."
            );
        }

        double[] phases = Unwrapped(rows);
        LinearSpline gainDb = LinearSpline.InterpolateSorted(frequencies, [.. rows.Select(row => row[1])]);
        LinearSpline phase = LinearSpline.InterpolateSorted(
            frequencies,
            isPulse ? phases : WithoutDelay(frequencies, phases)
        );
        Complex At(double frequency)
        {
            double known = Math.Clamp(frequency, frequencies[0], frequencies[^1]);
            return Complex.FromPolarCoordinates(Math.Pow(10, gainDb.Interpolate(known) / 20), phase.Interpolate(known));
        }

        // Sampling once a symbol folds what a pulse has above half the symbol rate back below it.
        bool isFolded = isPulse && frequencies[^1] > 0.5;
        Complex Sampled(double frequency) =>
            At(frequency)
            + (
                isFolded
                    ? Complex.Conjugate(At(1 - frequency))
                        * Math.Min(1, frequency / Math.Max(1e-9, 1 - frequencies[^1]))
                    : 0
            );
        return Invert(Sampled, mostBoostDb);
    }

    private static float[] Invert(Func<double, Complex> response, double mostBoostDb)
    {
        double[] frequencies = [.. Enumerable.Range(0, Steps).Select(step => (step + 0.5) / (2 * Steps))];
        Complex[] gains = [.. frequencies.Select(response)];
        double peak = gains.Max(gain => gain.Magnitude);
        double mostBoost = Math.Pow(10, mostBoostDb / 20);
        Complex[] inverse =
        [
            .. gains.Select(gain =>
                Complex.FromPolarCoordinates(Math.Min(peak / gain.Magnitude, mostBoost), -gain.Phase)
            ),
        ];
        double Tap(int delay) =>
            inverse
                .Zip(frequencies, (gain, frequency) =>
                    (gain * Complex.FromPolarCoordinates(1, Math.Tau * frequency * delay)).Real
                )
                .Average();
        return [.. Enumerable.Range(-ReachSymbols, 2 * ReachSymbols + 1).Select(delay => (float)Tap(delay))];
    }

    private static double[] Unwrapped(double[][] rows)
    {
        double phase = 0;
        return
        [
            .. rows.Select(row =>
                phase += Math.IEEERemainder(double.DegreesToRadians(row.ElementAtOrDefault(2)) - phase, Math.Tau)
            ),
        ];
    }

    // An analyser's phase includes the cables' delay and the link's polarity, and neither is distortion.
    private static double[] WithoutDelay(double[] frequencies, double[] phases)
    {
        int count = Math.Max(2, frequencies.Count(frequency => frequency <= 0.5));
        double polarity = Math.PI * Math.Round(Fit.Line(frequencies[..count], phases[..count]).A / Math.PI);
        double slope = (phases[count - 1] - polarity) / frequencies[count - 1];
        return [.. phases.Zip(frequencies, (phase, frequency) => phase - polarity - slope * frequency)];
    }

    private static IEnumerable<double[]> Read(string path, Action<string> note)
    {
        if (Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase))
        {
            return ReadCalibration(path);
        }

        CaptureInfo file = CaptureFormats.Describe(path, new ReadHints { TimeColumn = 0, KeepsUnits = true });
        file.Notes.ToList().ForEach(text => note($"{path}: {text}"));
        if (file.ValuesPerSample is not (2 or 3) || file.Samples > MostRows)
        {
            throw new InvalidDataException(
                $"{path} has {file.ValuesPerSample} columns and {file.Samples:n0} rows. A response has "
                    + $"frequency, gain in dB and perhaps phase in degrees, in at most {MostRows:n0} rows."
            );
        }

        using ISampleSource source = file.Open();
        var values = new float[file.Samples * file.ValuesPerSample];
        int rows = source.Fill(values, file.ValuesPerSample);
        return values.Select(value => (double)value).Chunk(file.ValuesPerSample).Take(rows);
    }

    private static IEnumerable<double[]> ReadCalibration(string path)
    {
        static double Number(JsonElement point, string name) =>
            point.ValueKind == JsonValueKind.Object
            && point.TryGetProperty(name, out JsonElement value)
            && value.ValueKind == JsonValueKind.Number
                ? value.GetDouble()
                : double.NaN;
        return
            JsonFile.ReadObject(path, MostJsonBytes).TryGetProperty("response", out JsonElement points)
            && points.ValueKind == JsonValueKind.Array
            ? points.EnumerateArray().Select(point => new[] { Number(point, "frequency"), Number(point, "gainDb") })
            : throw new InvalidDataException($"{path} has no \"response\", as 'fsolink calibrate --json' prints.");
    }
}
