using System.Numerics;
using System.Runtime.InteropServices;
using FsoLink.Dsp;
using FsoLink.Dsp.Spectra;

namespace FsoLink.Benchmarks;

/// <summary>
/// Complex single-precision transforms: ours a vector's width at a time, FFTW's one at a time by its measured plan.
/// </summary>
internal static partial class FftBenchmark
{
    private const string Library = "libfftw3f.so.3";
    private const int Repeats = 256;

    public static void Run()
    {
        foreach (int length in new[] { 128, 1024 })
        {
            var fft = new Fft(length, Vector<float>.Count);
            var work = new AlignedFloats(2 * length * Vector<float>.Count);
            nint input = fftwf_malloc(8 * length);
            nint output = fftwf_malloc(8 * length);
            nint plan = fftwf_plan_dft_1d(length, input, output, sign: -1, flags: 0);
            float[] signal = new float[2 * length];
            new VectorRandom(1).FillGaussian(signal);
            Marshal.Copy(signal, 0, input, signal.Length);
            fftwf_execute(plan);
            float[] spectrum = new float[2 * length];
            Marshal.Copy(output, spectrum, 0, spectrum.Length);
            CheckAgainst(spectrum, signal, fft, work.Span);

            // Ours works in place, and only zeros would not overflow. No instruction is faster or slower for them.
            work.Span.Clear();
            double[] rates = Meter.Rates(
                () => Repeat(() => fftwf_execute(plan)),
                () =>
                    Repeat(() => fft.Forward(work.Span, work.Span[(length * Vector<float>.Count)..]))
                    * Vector<float>.Count
            );
            Console.WriteLine(
                $"  {length, 5} points: FFTW {1e9 / rates[0], 6:0} ns, ours {1e9 / rates[1], 6:0} ns, "
                    + $"{rates[0] / rates[1]:0.00} times FFTW's time"
            );
        }
    }

    // FFTW's values have their real and imaginary parts in turn. Ours takes the signal in its first lane.
    private static void CheckAgainst(float[] spectrum, float[] signal, Fft fft, Span<float> work)
    {
        int Place(int value) => (value % 2 * fft.Length + value / 2) * Vector<float>.Count;
        for (int value = 0; value < signal.Length; value++)
        {
            work[Place(value)] = signal[value];
        }

        fft.Forward(work, work[(work.Length / 2)..]);
        for (int value = 0; value < spectrum.Length; value++)
        {
            Meter.Check(Math.Abs(work[Place(value)] - spectrum[value]) < 1e-3, "The transform is not FFTW's.");
        }
    }

    private static double Repeat(Action transform)
    {
        for (int i = 0; i < Repeats; i++)
        {
            transform();
        }

        return Repeats;
    }

    [LibraryImport(Library)]
    private static partial nint fftwf_malloc(nint bytes);

    [LibraryImport(Library)]
    private static partial nint fftwf_plan_dft_1d(int length, nint input, nint output, int sign, uint flags);

    [LibraryImport(Library)]
    private static partial void fftwf_execute(nint plan);
}
