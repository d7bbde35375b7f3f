using System.Globalization;
using System.Numerics;
using FsoLink.Coding;
using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;
using FsoLink.Experiments.Studies;
using FsoLink.Modem;
using FsoLink.Modem.Formats.Version1;
using FsoLink.Modem.Schemes.Ofdm;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog.Channels;
using FsoLink.Runtime.Catalog.Formats;

namespace FsoLink.Experiments.Illustrations;

/// <summary>
/// An OFDM signal at several places on its way, through an ideal modulator. Frames' heads are left out.
/// </summary>
internal static class OfdmSignals
{
    private const int Frames = 16;
    private const int DrivePoints = 512;
    private const int ConstellationPoints = 1500;
    private const double SpectrumDepthDb = 80;

    public static Finding Drive(Experiment experiment, Curve curve)
    {
        (LinkParts parts, OfdmScheme scheme) = Ofdm(curve);
        (double scale, string unit) = parts.SampleRate >= 1e9 ? (1e9, "ns") : (1e6, "us");
        Complex[] samples = Sent(parts, scheme, experiment.Rule.Seed).First();
        (double, double)[] points =
        [
            .. samples
                .Skip(scheme.Grid.Settings.EdgeSamples)
                .Take(DrivePoints)
                .Select((sample, index) => (index * scale / parts.SampleRate, sample.Real)),
        ];
        return new Finding([
            new Series(
                new Panel(
                    curve.Name,
                    $"Time ({unit})",
                    scheme.Field is null ? "Intensity over its mean" : "Field, in phase"
                ),
                null,
                points
            ),
        ]);
    }

    public static Finding Spectrum(Experiment experiment, Curve curve, bool isDetected)
    {
        (LinkParts parts, OfdmScheme scheme) = Ofdm(curve);
        (double scale, string unit) = parts.SampleRate >= 1e9 ? (1e9, "GHz") : (1e6, "MHz");
        var spectrum = new Spectrum();
        var block = new SampleBlock(new SampleLayout(1, IsComplex: !isDetected), scheme.FrameSamples);
        foreach (Complex[] frame in Sent(parts, scheme, experiment.Rule.Seed))
        {
            block.Length = frame.Length;
            for (int i = 0; i < frame.Length; i++)
            {
                Complex field = scheme.Field is null ? Math.Sqrt(Math.Max(0, frame[i].Real)) : frame[i];
                block.Plane(0)[i] = (float)(isDetected ? field.Magnitude * field.Magnitude : field.Real);
                block.Plane(block.Layout.Planes - 1)[i] = isDetected ? block.Plane(0)[i] : (float)field.Imaginary;
            }

            for (
                int first = 0;
                first + Dsp.Spectra.Spectrum.Length <= frame.Length;
                first += Dsp.Spectra.Spectrum.Length / 2
            )
            {
                spectrum.Add(block, first);
            }
        }

        var panel = new Panel(
            curve.Name,
            isDetected ? $"Frequency ({unit})" : $"From the optical carrier ({unit})",
            "Power per bin (dB)"
        );
        return new Finding([
            new Series(
                panel,
                null,
                [
                    .. spectrum.Points.Select(point =>
                        (point.Frequency * parts.SampleRate / scale, Math.Max(point.Db, -SpectrumDepthDb))
                    ),
                ]
            ),
        ]);
    }

    /// <summary>At symbol fidelity and the curve's first point, with no correction for the fades.</summary>
    public static Finding Constellation(Experiment experiment, Curve curve)
    {
        (LinkParts parts, OfdmScheme scheme) = Ofdm(curve);
        double snrDb = curve.Points is [var point, ..]
            ? experiment.SnrDb(point, parts)
            : parts.Profile.Get(ChannelKeys.Snr);
        int bits = scheme.Grid.BitsPerSymbol * OfdmTransform.BatchSize;
        var link = new OfdmSymbolLink(new OfdmGrid(scheme.Grid.Settings, bits));
        var body = new ulong[PackedBits.Words(bits)];
        var fades = new float[link.Fades];
        var cells = new List<(Complex Sent, Complex Received)>();
        for (ulong draw = 0; draw < 8 * Frames; draw++)
        {
            ulong seed = VectorRandom.DeriveSeed(experiment.Rule.Seed, draw);
            new SplitMix64(seed).Fill(body);
            parts
                .Channel.Fades(
                    parts.Channel.Fading(parts.SampleRate, stepsPerSymbol: 1),
                    CodedModulation.Of(parts).Modulation.Symbols,
                    blockDelaySteps: null,
                    seed
                )
                .Fill(fades);
            cells.AddRange(link.Cells(body, fades, Math.Pow(10, snrDb / 10), new VectorRandom(~seed)));
        }

        double evm = Math.Sqrt(
            cells.Sum(cell => Math.Pow((cell.Received - cell.Sent).Magnitude, 2))
                / cells.Sum(cell => Math.Pow(cell.Sent.Magnitude, 2))
        );
        (double, double)[] shown =
        [
            .. cells
                .Where((_, index) => index % (cells.Count / ConstellationPoints | 1) == 0)
                .Select(cell => (cell.Received.Real, cell.Received.Imaginary)),
        ];
        return new Finding(
            [new Series(new Panel(curve.Name, "I", "Q") { Reach = 2.5 }, null, shown, IsDots: true)],
            ["Curve", "SNR (dB)", "EVM (%)"],
            [
                curve.Name,
                snrDb.ToString("0.0", CultureInfo.InvariantCulture),
                (100 * evm).ToString("0.0", CultureInfo.InvariantCulture),
            ]
        );
    }

    private static (LinkParts Parts, OfdmScheme Scheme) Ofdm(Curve curve) =>
        new LinkParts(curve.Profile)
            is { Format: Version1Design { Coding.Symbols: OfdmSymbolModel, Scheme: OfdmScheme scheme } } parts
            ? (parts, scheme)
            : throw new SettingsException(
                $"Curve '{curve.Name}' measures {curve.Measure}, so it needs an OFDM profile."
            );

    // The field, or where the drive sets the intensity, that.
    private static IEnumerable<Complex[]> Sent(LinkParts parts, OfdmScheme scheme, ulong seed)
    {
        IModulator modulator = scheme.CreateModulator();
        var frame = new SampleBlock(scheme.DriveLayout, scheme.FrameSamples);
        var body = new ulong[PackedBits.Words(Version1Design.Of(parts).Body.BodyBits)];
        (double zero, double unit) = scheme.Field is { } field
            ? (field.Bias, field.FieldPerUnitDrive)
            : (scheme.PeakIntensity / 2, scheme.PeakIntensity / 2);
        frame.Length = scheme.FrameSamples;
        for (int number = 0; number < Frames; number++)
        {
            new SplitMix64(VectorRandom.DeriveSeed(seed, (ulong)number)).Fill(body);
            modulator.Modulate(FrameHeader.For(number, isIdle: false, carriesStream: false), body, frame);
            yield return
            [
                .. Enumerable
                    .Range(scheme.SyncHeader.Samples, frame.Length - scheme.SyncHeader.Samples)
                    .Select(i => new Complex(
                        zero + unit * frame.Plane(0)[i],
                        frame.Layout.IsComplex ? unit * frame.Plane(1)[i] : 0
                    )),
            ];
        }
    }
}
